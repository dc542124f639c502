// Package signal holds a recording as every analysis sees it, whatever file it
// came from: channels of samples in physical units, and events.
//
// All times are seconds on the recording's own clock. Errors name the channel
// and the cure; the caller adds the file. A recording is safe for concurrent
// reading once it is built.
package signal

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"
)

// Limits of a recording. An hour of 64 channels at 2 kHz has 461 million samples.
const (
	MaxChannels = 16384
	MaxSamples  = 1_000_000_000
	MaxEvents   = 1_000_000
	MaxRateHz   = 1_000_000
	MaxTimeS    = 1e12
)

// Errors for a recording past the limits.
var (
	ErrTooManyChannels = fmt.Errorf("there are more than %d channels; export the ones that you need", MaxChannels)
	ErrTooManySamples  = fmt.Errorf("there are more than %d samples in all; split the recording", MaxSamples)
	ErrTooManyEvents   = fmt.Errorf("there are more than %d events; split the recording", MaxEvents)
)

// Recording is the content of one signal file. It never holds who was recorded.
type Recording struct {
	// Format names the kind of file, such as "EDF+" or "table".
	Format string
	// Start is the wall-clock time at 0 s, or zero. Files seldom have a time
	// zone, so it is given as UTC.
	Start    time.Time
	Channels []*Channel
	// Texts are the columns of a table that hold words.
	Texts []Text
	// Events are in order of time.
	Events []Event
	// Warnings tells of flaws that did not stop the reading.
	Warnings []string

	roles map[string]*Channel
}

// Event is a marker, an annotation or a trigger.
type Event struct {
	TimeS, DurationS float64
	Label            string
}

// Text is a column of words, with one for each sample of the table's channels.
type Text struct {
	Name   string
	Values []string
}

// Warnf adds a warning.
func (r *Recording) Warnf(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

// SortEvents puts the events in order of time.
func (r *Recording) SortEvents() {
	slices.SortStableFunc(r.Events, func(a, b Event) int { return cmp.Compare(a.TimeS, b.TimeS) })
}

// Span returns the earliest time of a sample or an event, and the time at which
// the last one ends. Both are 0 when nothing has a time.
func (r *Recording) Span() (fromS, toS float64) {
	fromS, toS = math.Inf(1), math.Inf(-1)
	for _, c := range r.Channels {
		if c.RateHz > 0 && c.Len() > 0 {
			fromS, toS = min(fromS, c.Time(0)), max(toS, c.Time(c.Len()-1)+1/c.RateHz)
		}
	}
	for _, e := range r.Events {
		fromS, toS = min(fromS, e.TimeS), max(toS, e.TimeS+e.DurationS)
	}
	if fromS > toS {
		return 0, 0
	}
	return fromS, toS
}
