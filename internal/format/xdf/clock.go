package xdf

import (
	"math"
	"slices"
)

// offset is a measurement of what must be added to a stream's clock.
type offset struct{ atS, addS float64 }

// epoch is the life of a stream's clock between two restarts of its computer.
type epoch struct {
	fromS, toS  float64
	addS, drift float64 // at fromS, and per second
}

func (e epoch) apply(atS float64) float64 { return atS + e.addS + e.drift*(atS-e.fromS) }

func (e epoch) distance(atS float64) float64 { return max(0, e.fromS-atS, atS-e.toS) }

// synchronise moves time stamps to the recording computer's clock.
func synchronise(timesS []float64, offsets []offset) {
	epochs := findEpochs(offsets)
	if epochs == nil {
		return
	}
	for i, at := range timesS {
		// A restarted clock may run through the same times again.
		if len(epochs) > 1 && i > 0 && epochs[0].apply(at) < timesS[i-1]-resetS {
			epochs = epochs[1:]
		}
		for len(epochs) > 1 && epochs[1].distance(at) < epochs[0].distance(at) {
			epochs = epochs[1:]
		}
		timesS[i] = epochs[0].apply(at)
	}
}

// resetS is more than a network's delay, and less than a restart takes.
const resetS = 5

func findEpochs(offsets []offset) []epoch {
	var epochs []epoch
	for len(offsets) > 0 {
		end := 1
		for end < len(offsets) && !isReset(offsets, end) {
			end++
		}
		epochs, offsets = append(epochs, fitEpoch(offsets[:end])), offsets[end:]
	}
	return epochs
}

// isReset tells a jump that lasts from one wild measurement, and from the return after one.
func isReset(offsets []offset, i int) bool {
	differs := func(a, b int) bool {
		return a < 0 || b >= len(offsets) || math.Abs(offsets[b].addS-offsets[a].addS) > resetS
	}
	return differs(i-1, i) && differs(i-1, i+1) && differs(i-2, i)
}

// fitEpoch draws a line by medians, since a busy network spoils single measurements.
func fitEpoch(offsets []offset) epoch {
	e := epoch{fromS: offsets[0].atS, toS: offsets[len(offsets)-1].atS}
	var drifts, adds []float64
	for i, half := 0, (len(offsets)+1)/2; i+half < len(offsets); i++ {
		if early, late := offsets[i], offsets[i+half]; late.atS-early.atS > 1e-3 {
			drifts = append(drifts, (late.addS-early.addS)/(late.atS-early.atS))
		}
	}
	// No quartz is off by a part in a hundred.
	if len(drifts) > 0 && math.Abs(median(drifts)) < 0.01 {
		e.drift = median(drifts)
	}
	for _, o := range offsets {
		adds = append(adds, o.addS-e.drift*(o.atS-e.fromS))
	}
	e.addS = median(adds)
	return e
}

func median(values []float64) float64 {
	slices.Sort(values)
	return (values[len(values)/2] + values[(len(values)-1)/2]) / 2
}

// removeJitter fits a line to each stretch without a break, since a device
// samples more evenly than a computer stamps. A stretch that strays far from
// its line has lost samples, and keeps its stamps.
func removeJitter(timesS []float64, rateHz float64) {
	breakS, maxJitterS := max(1, 2.5/rateHz), max(0.15, 0.5/rateHz)
	for len(timesS) > 0 {
		end := 1
		for end < len(timesS) && math.Abs(timesS[end]-timesS[end-1]) <= breakS {
			end++
		}
		stretch, first, n := timesS[:end], timesS[0], float64(end)
		timesS = timesS[end:]
		var mean, step, squares float64
		for i, at := range stretch {
			mean += (at - first) / n
			step += (at - first) * (float64(i) - (n-1)/2) / max(0.5, n*(n*n-1)/12)
		}
		line := func(i int) float64 { return first + mean + step*(float64(i)-(n-1)/2) }
		for i, at := range stretch {
			squares += (at - line(i)) * (at - line(i))
		}
		if math.Sqrt(squares/n) < maxJitterS/3 {
			for i := range stretch {
				stretch[i] = line(i)
			}
		}
	}
}
