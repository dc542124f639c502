// Package labels reads what comes with recorded walks: labelled events or
// steps, and the index that says whose walk each file is. docs/gait.md
// describes these files.
package labels

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/gait/evaluate"
)

// MaxRows is the most that a file of labels or an index may have.
const MaxRows = 100_000

// The labels of NAME.csv are in NAME.events.csv or NAME.steps.csv.
const (
	eventsSuffix = ".events.csv"
	stepsSuffix  = ".steps.csv"
)

// BySide holds the labels of each foot.
type BySide [gait.SideCount]evaluate.Labels

// Of returns one foot's labels. Those without a side belong to a walk's only foot.
func (b *BySide) Of(side gait.Side, isOnlyFoot bool) evaluate.Labels {
	for _, labels := range b {
		if isOnlyFoot && side == gait.Unstated && !labels.IsEmpty() {
			return labels
		}
	}
	if isOnlyFoot && b[side].IsEmpty() {
		return b[gait.Unstated]
	}
	return b[side]
}

// ReadBeside reads the labels that lie beside a walk. There may be none.
func ReadBeside(walkPath string) (b BySide, err error) {
	for _, suffix := range []string{eventsSuffix, stepsSuffix} {
		path := stem(walkPath) + suffix
		if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
			continue
		}
		return b, table.ReadFile(path, b.Read)
	}
	return b, nil
}

// stem is a path without its extension, or its two if the last is .gz.
func stem(path string) string {
	path = strings.TrimSuffix(path, ".gz")
	return strings.TrimSuffix(path, filepath.Ext(path))
}

// Read adds a table of events (time_s, event) or of steps (start_s, end_s). Either may have a side.
func (b *BySide) Read(r *table.Reader) error {
	times, events := r.Find(table.TimeKeys...), r.Find("event", "label")
	starts, ends, sides := r.Find("start"), r.Find("end"), r.Find("side", "foot")
	isEvents := len(times) == 1 && len(events) == 1
	if !isEvents && (len(starts) != 1 || len(ends) != 1) {
		return fmt.Errorf("its columns are %s; labels need time_s and event, or start_s and end_s", table.List(r.Columns()))
	}
	return eachRow(r, func() (err error) {
		side := gait.Unstated
		if len(sides) > 0 {
			if side, err = parseSide(r.Text(sides[0])); err != nil {
				return r.CellError(sides[0], errors.New("is not a side; use left or right"))
			}
		}
		if isEvents {
			return b.addEvent(r, side, times[0], events[0])
		}
		return b.addStep(r, side, starts[0], ends[0])
	})
}

func eachRow(r *table.Reader, read func() error) error {
	for rows := 0; r.Next(); rows++ {
		if rows == MaxRows {
			return fmt.Errorf("it has over %d rows; check that it is the right file", MaxRows)
		}
		if err := read(); err != nil {
			return err
		}
	}
	return r.Err()
}

// otherNames are those that gait laboratories use.
var otherNames = map[string]gait.Phase{
	"toe_off": gait.InitialSwing, "foot_off": gait.InitialSwing, "final_contact": gait.InitialSwing,
	"heel_strike": gait.HeelContact, "foot_strike": gait.HeelContact, "initial_contact": gait.HeelContact,
	"heel_off": gait.PushOff, "foot_flat": gait.MidStance, "mid_swing": gait.TerminalSwing,
}

var wordBreaks = strings.NewReplacer(" ", "_", "-", "_")

func (b *BySide) addEvent(r *table.Reader, side gait.Side, timeColumn, event table.Column) error {
	at, err := readTime(r, timeColumn)
	if err != nil {
		return err
	}
	name := wordBreaks.Replace(strings.ToLower(r.Text(event)))
	phase, isKnown := otherNames[name]
	if !isKnown {
		if phase, err = gait.ParsePhase(name); err != nil {
			return r.CellError(event, errors.New("is not a gait event; use heel_contact, mid_stance, push_off, toe_off or terminal_swing"))
		}
	}
	b[side].Events = append(b[side].Events, gait.Event{Time: at, Side: side, Phase: phase})
	return nil
}

func (b *BySide) addStep(r *table.Reader, side gait.Side, start, end table.Column) (err error) {
	var step evaluate.Span
	if step.From, err = readTime(r, start); err != nil {
		return err
	}
	if step.Until, err = readTime(r, end); err != nil {
		return err
	}
	if step.Until <= step.From {
		return r.CellError(end, errors.New("is not after the step's start; check the row"))
	}
	b[side].Steps = append(b[side].Steps, step)
	return nil
}

func readTime(r *table.Reader, c table.Column) (time.Duration, error) {
	seconds, err := r.Number(c)
	if c.Unit == table.Milliseconds {
		seconds /= 1000
	}
	if err == nil && !(math.Abs(seconds) < 4e9) {
		err = r.CellError(c, errors.New("is not a time; give seconds on the walk's own clock"))
	}
	if err != nil {
		return 0, err
	}
	return gait.Seconds(seconds), nil
}

func parseSide(text string) (gait.Side, error) {
	switch text = strings.ToLower(text); text {
	case "l":
		return gait.Left, nil
	case "r":
		return gait.Right, nil
	default:
		return gait.ParseSide(text)
	}
}
