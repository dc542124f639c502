// Package walk reads and writes the plain walk, a table of time, pressures and
// foot rotation, finds walks in other signal files, and writes the events and
// pulses that come of one.
// docs/files.md describes these files.
package walk

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/gait"
)

// MaxFrames is the most that a walk may have: two hours of two feet at 100 Hz.
const MaxFrames = 1_500_000

const blockFrames = 1 << 12

// Options holds what a user says about a file.
type Options struct {
	// Side is the foot of a file that does not say which it is.
	Side gait.Side
	// Columns maps a role, such as "time" or "left_gyro", to a column's name or
	// number, with a unit after a colon if it is to be stated: "wy:rad/s". A minus
	// before a gyroscope's name reverses it.
	Columns map[string]string
	// RateHz, Decimal and Sheet are as in signalfile.Options.
	RateHz         float64
	Decimal, Sheet string
}

// Walk is a recording of one foot or two.
type Walk struct {
	// Frames has one frame for each row and foot, in the file's order.
	Frames []gait.Frame
	// Warnings tells of flaws that did not stop the reading. Each names the file.
	Warnings []string
}

// reading is a walk on its way out of a table.
type reading struct {
	layout
	table *table.Reader
	clock *table.Clock

	// The frames are kept in blocks until the end, since one growing slice would copy a long walk twice over.
	full      [][]gait.Frame
	frames    []gait.Frame
	timelines [gait.SideCount]timeline
	untimed   occurrences
}

func read(t *table.Reader, o Options) (Walk, error) {
	l, err := findLayout(t, o)
	if err != nil {
		return Walk{}, err
	}
	r := reading{layout: l, table: t}
	if r.clock, err = t.Clock(l.time); err != nil {
		return Walk{}, fmt.Errorf("%w; state its unit, as in %s", err, columnFlag(timeRole, l.time, table.Seconds))
	}
	for t.Next() {
		if err := r.addRow(); err != nil {
			return Walk{}, err
		}
	}
	if err := t.Err(); err != nil {
		return Walk{}, err
	}
	r.full, r.frames = nil, slices.Concat(append(r.full, r.frames)...)
	return r.finish(o.Side)
}

func (r *reading) addRow() error {
	seconds, err := r.clock.Seconds()
	if err != nil {
		return err
	}
	if len(r.full)*blockFrames+len(r.frames)+r.untimed.count+len(r.feet) > MaxFrames {
		return fmt.Errorf("line %d is past the limit of %d frames; split the walk into shorter files", r.table.Line(), MaxFrames)
	}
	if math.IsNaN(seconds) {
		r.untimed.add(r.table.Line())
		return nil
	}
	for _, foot := range r.feet {
		side, err := r.sideOfRow(foot.side)
		if err != nil {
			return err
		}
		frame := gait.EmptyFrame(gait.Seconds(seconds), side)
		for s, column := range foot.columns {
			if column == nil {
				continue
			}
			if *sensor(s).in(&frame), err = r.table.Number(*column); err != nil {
				return err
			}
		}
		if len(r.frames) == blockFrames {
			r.full, r.frames = append(r.full, r.frames), make([]gait.Frame, 0, blockFrames)
		}
		r.frames = append(r.frames, frame)
		r.timelines[side].add(seconds, r.table.Line())
	}
	return nil
}

func (r *reading) sideOfRow(otherwise gait.Side) (gait.Side, error) {
	if r.side == nil || r.table.Text(*r.side) == "" {
		return otherwise, nil
	}
	cell := strings.ToLower(r.table.Text(*r.side))
	for side, words := range sideWords {
		if slices.Contains(words, cell) {
			return gait.Side(side), nil
		}
	}
	return otherwise, r.table.CellError(*r.side, errors.New("is not a side; use left or right"))
}

// finish makes the checks that need the whole walk.
func (r *reading) finish(wanted gait.Side) (Walk, error) {
	sides := gait.Sides(r.frames)
	if r.untimed.count > len(r.frames)/len(r.feet) {
		return Walk{}, fmt.Errorf("column %s is empty in most rows, first on line %d; give each row its time", r.time, r.untimed.firstLine)
	}
	if err := checkSides(sides, wanted, errors.New("there are column names but no rows of data; export the recording again")); err != nil {
		return Walk{}, err
	}
	warnings := slices.Concat(r.warnings, r.table.Warnings(), r.untimed.warning("has no time and was left out"))
	for _, side := range sides {
		if err := r.timelines[side].check(r.time, r.clock.IsUnitStated()); err != nil {
			return Walk{}, err
		}
		for _, warning := range r.timelines[side].warnings() {
			if !slices.Contains(warnings, warning) { // two feet may share their rows
				warnings = append(warnings, warning)
			}
		}
	}
	sensorWarnings, err := settleSensors(r.frames, r.feet)
	if err != nil {
		return Walk{}, err
	}
	return Walk{Frames: r.frames, Warnings: append(warnings, sensorWarnings...)}, nil
}

func checkSides(sides []gait.Side, wanted gait.Side, ifNone error) error {
	switch {
	case len(sides) == 0:
		return ifNone
	case len(sides) == 1 && wanted != gait.Unstated && sides[0] != wanted:
		return fmt.Errorf("the file holds only the %s foot; use --side %[1]s, or another file", sides[0])
	}
	return nil
}
