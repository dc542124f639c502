package signal

import (
	"math"
	"slices"
)

// Timing tells when each sample of a channel was taken.
type Timing struct {
	// RateHz is the usual rate, gaps aside. It is 0 when the file has no times,
	// as in a list of heartbeat intervals.
	RateHz float64
	// StartS is the time of the first sample.
	StartS float64
	// TimesS has each sample's time, and is nil when they are evenly spaced.
	// Channels may share it: do not change it.
	TimesS []float64
}

// Time returns the time of a sample, and NaN when the rate is unknown.
func (t Timing) Time(i int) float64 {
	switch {
	case t.TimesS != nil:
		return t.TimesS[i]
	case t.RateHz == 0:
		return math.NaN()
	}
	return t.StartS + float64(i)/t.RateHz
}

// TimingOf finds the rate of sample times, and keeps them only if they are uneven.
func TimingOf(timesS []float64) Timing {
	if len(timesS) == 0 {
		return Timing{}
	}
	t := Timing{StartS: timesS[0], TimesS: timesS}
	steps, span := usualSteps(timesS)
	if !(span > 0 && steps > 0) || math.IsInf(steps/span, 0) {
		return t
	}
	// Times are rounded in a file, so prefer a round rate that fits as well.
	t.RateHz = steps / span
	if round := math.Round(t.RateHz*10) / 10; math.Abs(round-t.RateHz)*span < 0.005 && round > 0 {
		t.RateHz = round
	}
	if t.isWithin(0.01) {
		t.TimesS = nil
	}
	return t
}

// usualSteps counts and adds up the steps that are no gap. A sample that is
// stamped late makes a long step and then an empty one, so those cancel.
func usualSteps(timesS []float64) (steps, span float64) {
	const longestDelay = 8
	usual := longStep(timesS)
	var skipped, repeated float64
	for i := 1; i < len(timesS); i++ {
		switch step := timesS[i] - timesS[i-1]; {
		case step == 0:
			repeated++
		case math.Abs(step) <= 1.5*usual:
			steps, span = steps+1, span+step
		case step > 0 && step <= longestDelay*usual:
			skipped += math.Round(step/usual) - 1
		}
	}
	return steps + max(0, repeated-skipped), span
}

// longStep is the 90th percentile of the steps forward. Unlike the median, it
// holds for radios that deliver samples in bursts.
func longStep(timesS []float64) float64 {
	const most = 1 << 16
	var steps []float64
	for i := 1; i < len(timesS) && len(steps) < most; i++ {
		if step := timesS[i] - timesS[i-1]; step > 0 {
			steps = append(steps, step)
		}
	}
	if len(steps) == 0 {
		return 0
	}
	slices.Sort(steps)
	return steps[(len(steps)-1)*9/10]
}

// isWithin reports whether every time is within a share of a step of the even grid.
func (t Timing) isWithin(share float64) bool {
	for i, at := range t.TimesS {
		if math.Abs((at-t.StartS)*t.RateHz-float64(i)) > share {
			return false
		}
	}
	return true
}

// GapS is the longest step that is no gap: one lost sample is bridged.
func (t Timing) GapS() float64 { return 2.5 * max(longStep(t.TimesS), 1/t.RateHz) }

// Gaps counts the places where more than one sample in a row was not recorded.
func (t Timing) Gaps() int {
	gaps, longest := 0, t.GapS()
	for i := 1; i < len(t.TimesS); i++ {
		if t.TimesS[i]-t.TimesS[i-1] > longest {
			gaps++
		}
	}
	return gaps
}

// Restart returns the first sample at which time falls back by more than
// jitter, as when trials follow each other in one table, or 0 if there is none.
func (t Timing) Restart() int {
	const jitterS = 0.1
	tolerance := max(t.GapS(), jitterS)
	for i := 1; i < len(t.TimesS); i++ {
		if fall := t.TimesS[i-1] - t.TimesS[i]; fall > tolerance || fall > 0 && i > 2 && t.TimesS[i] <= t.StartS {
			return i
		}
	}
	return 0
}

// Equal reports whether two timings put every sample at the same time.
func (t Timing) Equal(other Timing) bool {
	isShared := len(t.TimesS) > 0 && len(t.TimesS) == len(other.TimesS) && &t.TimesS[0] == &other.TimesS[0]
	return t.RateHz == other.RateHz && t.StartS == other.StartS && (isShared || slices.Equal(t.TimesS, other.TimesS))
}
