package activity

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/ambula-rehab/ambula/internal/score/activity/timeline"
	"github.com/ambula-rehab/ambula/internal/stats"
)

const (
	// leastPresent is the share of a second's samples, or of an epoch's seconds, that it needs.
	leastPresent = 0.8
	quietSeconds = 10
	// mostNoiseG is above the noise of phones and activity monitors, and below the slowest walk.
	mostNoiseG = 0.02
	// unwornG is the spread below which a device counts as lying still.
	unwornG = 0.013
)

// spreads returns for each second the root of the mean of the axes' variances, and NaN in a gap.
func (m *motion) spreads() []float64 {
	spreads := make([]float64, m.seconds())
	for second := range spreads {
		var sum float64
		for axis := range m.axes {
			all := m.second(axis, second)
			if present := stats.Present(all); float64(len(present)) < leastPresent*float64(len(all)) {
				sum = math.NaN()
			} else if slices.Min(present) < slices.Max(present) {
				sum += stat.Variance(present, nil)
			}
		}
		spreads[second] = math.Sqrt(sum / 3)
	}
	return spreads
}

// quietest returns the mean spread of the stillest stretch, or NaN if none is
// still enough to be noise. A device that sleeps repeats a sample, which is no measure of it.
func quietest(spreads []float64) float64 {
	least := math.Inf(1)
	for from := 0; from+quietSeconds <= len(spreads); from++ {
		if stretch := spreads[from : from+quietSeconds]; slices.Min(stretch) > 0 {
			least = min(least, stat.Mean(stretch, nil))
		}
	}
	if least > mostNoiseG {
		return math.NaN()
	}
	return least
}

// blankUnworn makes a gap of each stretch of so many seconds or more in which
// the device lay still, and returns their sum.
func blankUnworn(spreads []float64, noiseG float64, leastSeconds int) (unworn int) {
	stillG := max(unwornG, 2*noiseG)
	for from, to := 0, 0; to <= len(spreads) && leastSeconds > 0; to++ {
		if to < len(spreads) && !(spreads[to] >= stillG) {
			continue
		}
		// A short gap does not end a stretch, and does not count towards it.
		if still := len(stats.Present(spreads[from:to])); still >= leastSeconds {
			unworn += still
			for second := from; second < to; second++ {
				spreads[second] = math.NaN()
			}
		}
		from = to + 1
	}
	return unworn
}

// trace is the Activity Index in g for each step of a clock, and NaN where there is none.
type trace struct {
	timeline.Clock
	index []float64
}

// newTrace takes the device's noise off the spreads, as Bai and others do.
func newTrace(m *motion, spreads []float64, noiseG float64) trace {
	t := trace{timeline.Clock{Zero: m.zero, StartS: m.startS, StepS: 1, Steps: len(spreads)}, make([]float64, len(spreads))}
	for second, spread := range spreads {
		t.index[second] = math.Sqrt(max(spread*spread-noiseG*noiseG, 0))
	}
	return t
}

// epochs averages a trace of seconds over whole epochs.
func (t trace) epochs(seconds int) trace {
	long := trace{Clock: t.Clock, index: make([]float64, t.Steps/seconds)}
	long.StepS, long.Steps = float64(seconds), len(long.index)
	for epoch := range long.index {
		present := stats.Present(t.index[epoch*seconds : (epoch+1)*seconds])
		if long.index[epoch] = stats.Mean(present); float64(len(present)) < leastPresent*float64(seconds) {
			long.index[epoch] = math.NaN()
		}
	}
	return long
}
