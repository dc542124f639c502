package eeg

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/format/tablesignal"
	"github.com/ambula-rehab/ambula/internal/signal"
)

var markerName = regexp.MustCompile(`^(markers?|triggers?|trig|stim|stimulus|sti|events?)_?\d*$`)

// IsMarker reports whether a channel holds the codes of stimuli.
func IsMarker(rec *signal.Recording, c *signal.Channel) bool {
	if chosen := rec.Assigned("marker"); chosen != nil {
		return c == chosen
	}
	return markerName.MatchString(c.Key())
}

// Events reads the optional input "events" of a job. Without it there are none.
func Events(job *analysis.Job) ([]signal.Event, error) {
	if len(job.Files("events")) == 0 {
		return nil, nil
	}
	path := job.File("events").Path
	events, err := tablesignal.ReadEvents(path)
	if err == nil && len(events) == 0 {
		err = fmt.Errorf("%s: there are no events; give a row to each", path)
	}
	return inOrder(events), err
}

func inOrder(events []signal.Event) []signal.Event {
	sorted := signal.Recording{Events: events}
	sorted.SortEvents()
	return slices.Compact(sorted.Events)
}

// Markers returns a recording's events, and one more wherever a column of markers
// changes to a code that is not 0. A column that the user chose stands alone.
func Markers(rec *signal.Recording) ([]signal.Event, error) {
	var events []signal.Event
	if rec.Assigned("marker") == nil {
		events = slices.Clone(rec.Events)
	}
	for _, c := range rec.Channels {
		if !IsMarker(rec, c) {
			continue
		}
		if err := c.CheckTimes(); err != nil {
			return nil, err
		}
		last := 0.0
		for i, code := range c.Values() {
			if math.IsNaN(code) {
				code = 0
			}
			if code != last && code != 0 {
				events = append(events, signal.Event{TimeS: c.Time(i), Label: strconv.FormatFloat(code, 'g', -1, 64)})
			}
			if last = code; len(events) > signal.MaxEvents {
				return nil, signal.ErrTooManyEvents
			}
		}
	}
	return inOrder(events), nil
}

// Blocks returns the stretches of a recording that are to be compared: the events
// that the user gave, or else the recording's own that last. If none of the
// user's has a duration, each lasts until the next, and the last until the end.
func Blocks(rec *signal.Recording, given []signal.Event) []signal.Event {
	isInstant := func(e signal.Event) bool { return e.DurationS <= 0 }
	if len(given) == 0 {
		return slices.DeleteFunc(slices.Clone(rec.Events), isInstant)
	}
	if lasting := slices.DeleteFunc(slices.Clone(given), isInstant); len(lasting) > 0 {
		return lasting
	}
	blocks := slices.Clone(given)
	_, endS := rec.Span()
	for i, b := range slices.Backward(blocks) {
		blocks[i].DurationS, endS = endS-b.TimeS, b.TimeS
	}
	return slices.DeleteFunc(blocks, isInstant)
}

// Within returns the bounds of the samples of a series that lie in a block.
func Within(s signal.Series, block signal.Event) (from, to int) {
	at := func(timeS float64) int {
		return int(min(max(math.Round((timeS-s.StartS)*s.RateHz), 0), float64(len(s.Values))))
	}
	return at(block.TimeS), at(block.TimeS + block.DurationS)
}
