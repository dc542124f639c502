package tablesignal

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/signal"
)

// WriteEvents writes CSV with time_s, duration_s and event.
func WriteEvents(w io.Writer, events []signal.Event) error {
	out := table.NewWriter(w, timeName, "duration_s", "event")
	for _, e := range events {
		out.Row(timeCell(e.TimeS), timeCell(e.DurationS), table.Text(e.Label))
	}
	return out.Flush()
}

// ReadEvents reads a table with a row for each event, such as WriteEvents
// writes, or a BIDS events file. A side goes in front of the label. Times with
// no unit are seconds, as BIDS has them.
func ReadEvents(path string) (events []signal.Event, err error) {
	err = table.ReadFile(path, func(t *table.Reader) error {
		events, err = readEvents(t)
		return err
	})
	return events, err
}

func readEvents(t *table.Reader) ([]signal.Event, error) {
	times := t.Find(slices.Concat(table.TimeKeys, []string{"onset"})...)
	labels := t.Find(slices.Concat(eventKeys, []string{"label", "trial_type", "description", "value"})...)
	if len(times) != 1 || len(labels) != 1 {
		return nil, fmt.Errorf("its columns are %s; a table of events needs one named time_s and one named event", table.List(t.Columns()))
	}
	var clocks []*table.Clock
	for _, c := range append(times, t.Find("duration")...) {
		clock, err := t.Clock(c)
		if err != nil {
			return nil, err
		}
		clocks = append(clocks, clock)
	}
	labels = append(t.Find("side"), labels...)
	var events []signal.Event
	for t.Next() {
		var seconds [2]float64
		for i, clock := range clocks[:min(len(clocks), len(seconds))] {
			var err error
			if seconds[i], err = clock.Seconds(); err != nil {
				return nil, err
			}
		}
		e := signal.Event{TimeS: seconds[0]}
		if seconds[1] > 0 {
			e.DurationS = seconds[1]
		}
		if !(math.Abs(e.TimeS)+e.DurationS < signal.MaxTimeS) {
			return nil, t.CellError(times[0], errors.New("is missing or past the limit of time; correct it, or remove its row"))
		}
		for _, c := range labels {
			e.Label = strings.TrimSpace(e.Label + " " + t.Text(c))
		}
		if events = append(events, e); len(events) > signal.MaxEvents {
			return nil, signal.ErrTooManyEvents
		}
	}
	return events, t.Err()
}
