package paper

import "math"

const (
	// points is the length of the paper's derivative.
	points = 5
	// turnShare is how far back from its extreme a signal has to be.
	turnShare = 0.05
)

// signal holds a sensor's last points, and its extremes in the present phase.
type signal struct {
	recent          [points]float64 // oldest first
	lowest, highest float64
}

func (s *signal) add(value float64) {
	copy(s.recent[:], s.recent[1:])
	s.recent[points-1] = value
	s.lowest, s.highest = min(s.lowest, value), max(s.highest, value)
}

func (s *signal) now() float64 { return s.recent[points-1] }

func (s *signal) forgetExtremes() { s.lowest, s.highest = s.now(), s.now() }

// slope is that of the least-squares line through the points, per frame.
func (s *signal) slope() float64 {
	return (2*(s.recent[4]-s.recent[0]) + s.recent[3] - s.recent[1]) / 10
}

func (s *signal) isPastMaximum() bool {
	return s.slope() < 0 && s.now() < s.highest-turnShare*math.Abs(s.highest)
}

func (s *signal) isPastMinimum() bool {
	return s.slope() > 0 && s.now() > s.lowest+turnShare*math.Abs(s.lowest)
}

func (s *signal) staysWithin(size float64) bool {
	for _, value := range s.recent {
		if math.Abs(value) >= size {
			return false
		}
	}
	return true
}
