package gait

import (
	"slices"
	"time"
)

// Stride runs from one heel contact of a foot to its next, through all five phases.
type Stride struct {
	Start     time.Duration
	Durations [PhaseCount]time.Duration
}

// Duration is the stride time.
func (s Stride) Duration() time.Duration {
	return s.Durations[HeelContact] + s.Durations[MidStance] + s.Durations[PushOff] + s.Swing()
}

// Swing is the time that the foot was in the air.
func (s Stride) Swing() time.Duration { return s.Durations[InitialSwing] + s.Durations[TerminalSwing] }

// StrideFinder assembles the events of one leg into strides as they come.
type StrideFinder struct {
	stride Stride
	last   Event
	isOpen bool
}

// Add takes the next event and reports the stride that it completes, if any.
func (f *StrideFinder) Add(e Event) (Stride, bool) {
	f.isOpen = f.isOpen && e.Phase == f.last.Phase.Next()
	f.stride.Durations[f.last.Phase] = e.Time - f.last.Time
	f.last = e
	if e.Phase != HeelContact {
		return Stride{}, false
	}
	stride, isWhole := f.stride, f.isOpen
	f.stride, f.isOpen = Stride{Start: e.Time}, true
	return stride, isWhole
}

// Strides returns the whole strides of one leg.
func Strides(events []Event, side Side) []Stride {
	var finder StrideFinder
	var strides []Stride
	for _, e := range events {
		if e.Side != side {
			continue
		}
		if s, ok := finder.Add(e); ok {
			strides = append(strides, s)
		}
	}
	return strides
}

// MedianStrideTime returns zero when there are no strides.
func MedianStrideTime(strides []Stride) time.Duration {
	if len(strides) == 0 {
		return 0
	}
	times := make([]time.Duration, len(strides))
	for i, s := range strides {
		times[i] = s.Duration()
	}
	slices.Sort(times)
	return (times[(len(times)-1)/2] + times[len(times)/2]) / 2
}

// Cadence gives steps per minute, two to each stride of median length. It is
// zero when there are no strides.
func Cadence(strides []Stride) float64 {
	median := MedianStrideTime(strides)
	if median <= 0 {
		return 0
	}
	return 2 / median.Minutes()
}
