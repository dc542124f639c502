package adaptive

import "slices"

// remembered is how many strides make a habit: enough for the median to ignore
// the two odd steps of a turn, and few enough to follow a change of pace.
const remembered = 5

// usual is the median of the last few values of something measured once a stride.
type usual struct {
	recent                  [remembered]float64 // newest first
	count                   int
	median, lowest, highest float64
}

func (u *usual) add(value float64) {
	copy(u.recent[1:], u.recent[:])
	u.recent[0] = value
	u.count = min(u.count+1, remembered)
	all := u.recent
	sorted := all[:u.count]
	slices.Sort(sorted)
	u.median = (sorted[(u.count-1)/2] + sorted[u.count/2]) / 2
	u.lowest, u.highest = sorted[0], sorted[u.count-1]
}

// seed starts from a saved value, unless that is zero.
func (u *usual) seed(value float64) {
	if value > 0 {
		u.add(value)
	}
}

// or returns the median, or a guess until there is one.
func (u *usual) or(guess float64) float64 {
	if u.count == 0 {
		return guess
	}
	return u.median
}

func clamp(value, least, most float64) float64 { return max(least, min(most, value)) }

// approach moves a smoothed value towards a reading, as a first-order filter does.
func approach(smoothed *float64, reading, dt, timeConstant float64) {
	*smoothed += (reading - *smoothed) * dt / (dt + timeConstant)
}

// stopwatch counts the seconds for which something has been true without a break.
type stopwatch float64

func (s *stopwatch) run(isTrue bool, dt float64) {
	if isTrue {
		*s += stopwatch(dt)
	} else {
		*s = 0
	}
}
