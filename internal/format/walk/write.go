package walk

import (
	"io"
	"slices"
	"time"

	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/stim"
)

const (
	timeName = "time_s"
	sideName = "side"
)

// WriteEvents writes CSV with time_s and event, and side if there are two feet.
func WriteEvents(w io.Writer, events []gait.Event) error {
	return writeRows(w, events, []string{timeName, "event"},
		func(e gait.Event) gait.Side { return e.Side },
		func(e gait.Event) []table.Cell { return []table.Cell{eventTime(e.Time), table.Text(e.Phase.String())} })
}

// WriteStimulation writes CSV with time_s, muscle and current_ma, and side if
// there are two legs.
func WriteStimulation(w io.Writer, pulses []stim.Delivered) error {
	return writeRows(w, pulses, []string{timeName, "muscle", "current_ma"},
		func(p stim.Delivered) gait.Side { return p.Side },
		func(p stim.Delivered) []table.Cell {
			return []table.Cell{eventTime(p.Time), table.Text(string(p.Muscle)), table.Number(float64(p.Current))}
		})
}

// WriteFrames writes a plain walk that ReadFile reads back, without the sensors
// that measured nothing. Two feet share a row when they share every time;
// otherwise each frame has a row, with its side.
func WriteFrames(w io.Writer, frames []gait.Frame) error {
	var sensors []sensor
	for s := range sensorCount {
		if slices.ContainsFunc(frames, func(f gait.Frame) bool { return gait.Measured(*s.in(&f)) }) {
			sensors = append(sensors, s)
		}
	}
	names := func(sides ...gait.Side) []string {
		names := []string{timeName}
		for _, side := range sides {
			for _, s := range sensors {
				name := newFoot(side).role(s)
				if s == gyro {
					name += "_dps"
				}
				names = append(names, name)
			}
		}
		return names
	}
	cells := func(row ...gait.Frame) []table.Cell {
		cells := []table.Cell{table.Number(float64(row[0].Time.Microseconds()) / 1e6)}
		for i := range row {
			for _, s := range sensors {
				cells = append(cells, table.Number(*s.in(&row[i])))
			}
		}
		return cells
	}
	if !isPaired(frames) {
		return writeRows(w, frames, names(gait.Unstated),
			func(f gait.Frame) gait.Side { return f.Side },
			func(f gait.Frame) []table.Cell { return cells(f) })
	}
	t := table.NewWriter(w, names(gait.Left, gait.Right)...)
	for pair := range slices.Chunk(frames, 2) {
		t.Row(cells(pair...)...)
	}
	return t.Flush()
}

func isPaired(frames []gait.Frame) bool {
	for pair := range slices.Chunk(frames, 2) {
		if len(pair) < 2 || pair[0].Side != gait.Left || pair[1].Side != gait.Right || pair[0].Time != pair[1].Time {
			return false
		}
	}
	return len(frames) > 0
}

// eventTime is given to 0.1 ms.
func eventTime(at time.Duration) table.Cell { return table.Fixed(at.Seconds(), 4) }

// writeRows adds a last column for the side when the items have more than one.
func writeRows[T any](w io.Writer, items []T, names []string, side func(T) gait.Side, cells func(T) []table.Cell) error {
	hasSides := slices.ContainsFunc(items, func(item T) bool { return side(item) != side(items[0]) })
	if hasSides {
		names = append(names, sideName)
	}
	t := table.NewWriter(w, names...)
	for _, item := range items {
		row := cells(item)
		if hasSides {
			row = append(row, table.Text(side(item).String()))
		}
		t.Row(row...)
	}
	return t.Flush()
}
