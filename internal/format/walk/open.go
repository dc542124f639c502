package walk

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/format/signalfile"
	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/signal"
)

// ReadFile reads a plain walk, or finds one in any other signal file. An error
// names the file, the place and the cure.
func ReadFile(path string, o Options) (Walk, error) {
	o, reversed := o.withoutSigns()
	w, err := readFile(path, o)
	if err != nil {
		return Walk{}, input.Named(path, err)
	}
	w = w.oriented(reversed).withDeadFootNamed()
	for i, warning := range w.Warnings {
		w.Warnings[i] = path + ": " + warning
	}
	return w, nil
}

func readFile(path string, o Options) (Walk, error) {
	f, err := input.Open(path)
	if err != nil {
		return Walk{}, err
	}
	defer f.Close()
	fileOptions := signalfile.Options{RateHz: o.RateHz, Decimal: o.Decimal, Sheet: o.Sheet}
	if !signalfile.IsTable(f) {
		rec, err := signalfile.Decode(f, fileOptions)
		if err != nil {
			return Walk{}, err
		}
		return fromRecording(rec, o)
	}
	tableOptions := fileOptions.TableOptions()
	tableOptions.MayLackNames = len(o.Columns) > 0
	t, err := table.Open(f, tableOptions)
	if err != nil {
		return Walk{}, err
	}
	if isPlain(t, o) {
		return read(t, o)
	}
	fileOptions.Columns = o.Columns
	rec, err := signalfile.FromTable(t, fileOptions)
	if err != nil {
		return Walk{}, err
	}
	return fromRecording(rec, o.byName(t))
}

// isPlain reports whether each row of a table is a frame as it stands. It is
// not when there is no one time column, or a sensor must be made from others.
func isPlain(t *table.Reader, o Options) bool {
	l, err := findLayout(t, o)
	if times := t.Find(table.TimeKeys...); err != nil && (len(times) > 1 || len(times) == 0 && o.RateHz > 0) {
		return false
	}
	var outline signal.Recording
	for _, c := range t.Columns() {
		outline.Channels = append(outline.Channels, &signal.Channel{Name: c.Name, Unit: c.Unit})
	}
	hasGyro := slices.ContainsFunc(l.feet, func(f foot) bool { return f.columns[gyro] != nil })
	if !hasGyro && l.side == nil && len(findTriads(outline.Channels)) > 0 {
		return false
	}
	return err == nil || !slices.ContainsFunc([]gait.Side{gait.Unstated, gait.Left, gait.Right}, func(side gait.Side) bool {
		return findTotal(&outline, newFoot(side)) != nil
	})
}

// byName replaces the numbers of columns, since a recording counts only its channels.
func (o Options) byName(t *table.Reader) Options {
	o.Columns = maps.Clone(o.Columns)
	for role, choice := range o.Columns {
		if c, err := t.Choose(choice); err == nil {
			if o.Columns[role] = c.ChannelName(); c.Unit != "" {
				o.Columns[role] += ":" + string(c.Unit)
			}
		}
	}
	return o
}

// withoutSigns takes the minus from in front of a gyroscope's name, and tells for which sides.
func (o Options) withoutSigns() (_ Options, reversed [gait.SideCount]bool) {
	o.Columns = maps.Clone(o.Columns)
	for given, choice := range o.Columns {
		for side := range gait.SideCount {
			if name, ok := strings.CutPrefix(choice, "-"); ok && signal.KeyOf(given) == newFoot(side).role(gyro) {
				o.Columns[given], reversed[side] = name, true
			}
		}
	}
	return o, reversed
}

// oriented reverses the gyroscopes that the user said to, and warns of one that
// then looks upside down: it would put the stimulation in the wrong phase.
func (w Walk) oriented(reversed [gait.SideCount]bool) Walk {
	const sureEvidence, enoughFrames = 0.5, 60_000
	var values [gait.SideCount][]float64
	var first, last [gait.SideCount]gait.Frame
	for i := range w.Frames {
		f := &w.Frames[i]
		if reversed[f.Side] || reversed[gait.Unstated] {
			f.GyroDPS = -f.GyroDPS
		}
		if values[f.Side] == nil {
			first[f.Side] = *f
		}
		if len(values[f.Side]) < enoughFrames {
			values[f.Side], last[f.Side] = append(values[f.Side], f.GyroDPS), *f
		}
	}
	for side := range gait.SideCount {
		rateHz := float64(len(values[side])) / (last[side].Time - first[side].Time).Seconds()
		if len(values[side]) > 0 && slices.ContainsFunc(values[side], func(dps float64) bool { return max(dps, -dps) > 3*minWalkingDPS }) && swingEvidence(values[side], rateHz) < -sureEvidence {
			w.Warnings = append(w.Warnings, strings.Join(strings.Fields("the "+side.String()+" gyroscope seems negative in mid-swing; if so, reverse it with a minus before its name in --column"), " "))
		}
	}
	return w
}

// withDeadFootNamed warns of a foot whose readings never change while the other's do.
func (w Walk) withDeadFootNamed() Walk {
	const fewestFrames = 100
	var (
		first      [gait.SideCount]gait.Frame
		counts     [gait.SideCount]int
		hasChanged [gait.SideCount]bool
	)
	for _, f := range w.Frames {
		if counts[f.Side]++; counts[f.Side] == 1 {
			first[f.Side] = f
		}
		for s := sensor(0); s < sensorCount && !hasChanged[f.Side]; s++ {
			hasChanged[f.Side] = cmp.Compare(*s.in(&f), *s.in(&first[f.Side])) != 0
		}
	}
	for _, side := range []gait.Side{gait.Left, gait.Right} {
		if counts[side] >= fewestFrames && !hasChanged[side] && hasChanged[side.Other()] {
			w.Warnings = append(w.Warnings, fmt.Sprintf("the %v foot's readings never change, so only the %v has strides; check that insole", side, side.Other()))
		}
	}
	return w
}
