package pendulum

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// A release falls by leastDropDeg in all, at leastFallDPS or more.
	leastDropDeg, leastFallDPS = 10, 30
	// stillDPS is the speed below which a leg is held or hangs.
	stillDPS = 3
	// longestSwingS is the most that a free leg takes from one turn to the next.
	longestSwingS  = 1.1
	shortestTrialS = 2
)

var (
	errTooManyTrials = fmt.Errorf("there are more than %d trials; split the recording", maxTrials)
	errNoTrial       = errors.New("no drop of the leg was found: a fall of 10° or more, then 2 s with no long gap; look at it with `ambula inspect`, and state the channel and its unit, as in --column knee=NAME:rad")
)

// turns returns where a signal turns back by at least so much, and its extremes
// before the first and after the last. Tops and bottoms alternate.
func turns(x []float64, least float64) (at []int) {
	low, high, direction := 0, 0, 0
	for i, value := range x {
		if value > x[high] {
			high = i
		}
		if value < x[low] {
			low = i
		}
		switch {
		case direction >= 0 && x[high]-value >= least:
			at, low, direction = append(at, high), i, -1
		case direction <= 0 && value-x[low] >= least:
			at, high, direction = append(at, low), i, 1
		}
	}
	if direction > 0 {
		return append(at, high)
	}
	return append(at, low)
}

// isFlexionPositive tells a drop from a lift. Only a drop rings: it swings back
// and forth at once, and stays down. Where none does, the leg ends at rest, and
// was straight when it was furthest from there.
func isFlexionPositive(traces []*trace) bool {
	var ringing, furthest float64
	for _, t := range traces {
		x, at := t.Values, turns(t.Values, t.noise)
		for k := 0; k+3 < len(at); k++ {
			move, back := x[at[k+1]]-x[at[k]], math.Abs(x[at[k+2]]-x[at[k+1]])
			isPrompt := at[k+2]-at[k+1] < t.samples(longestSwingS) && at[k+3]-at[k+2] < t.samples(longestSwingS)
			if isPrompt && back > max(4, 0.1*math.Abs(move)) && math.Abs(move) > max(leastDropDeg, math.Abs(ringing)) && (t.mean(at[k+1], 0.5, 1.5)-x[at[k]])/move > 0.4 {
				ringing = move
			}
		}
		rest := t.mean(len(x), -1, 0)
		for _, i := range at {
			if math.Abs(rest-x[i]) > math.Abs(furthest) {
				furthest = rest - x[i]
			}
		}
	}
	// A ring far smaller than the lift is only a late part of a stiff leg's fall.
	if math.Abs(ringing) > 0.5*math.Abs(furthest) {
		return ringing > 0
	}
	return furthest > 0
}

// findTrials turns the traces so that extension is up, and cuts out each drop.
func findTrials(traces []*trace, flexion string, warn warner) ([]*trial, error) {
	isReversed := flexion == "positive" || flexion == "" && isFlexionPositive(traces)
	var found, trials []*trial
	for _, t := range traces {
		if isReversed {
			floats.Scale(-1, t.Values)
			floats.Scale(-1, t.speed)
		}
		found = append(found, t.drops()...)
	}
	var highest, fastest float64
	for _, t := range found {
		if t.lasts(shortestTrialS) {
			highest, fastest = max(highest, t.height), max(fastest, t.fallDPS())
		}
	}
	for _, t := range found {
		switch {
		case t.height < highest/2:
		case !t.lasts(shortestTrialS):
			warn("the movement at %.1f s is no trial: a lift, a gap or the end follows within %d s", t.releaseS(), shortestTrialS)
		case t.fallDPS() < 0.4*fastest:
			warn("the movement at %.1f s is no trial: it is so slow that the leg seems to be lowered by hand", t.releaseS())
		default:
			trials = append(trials, t)
			t.number = len(trials)
		}
	}
	switch {
	case len(trials) == 0:
		return nil, errNoTrial
	case len(trials) > maxTrials:
		return nil, errTooManyTrials
	}
	return trials, nil
}

// drops goes through the tops of a trace. Each is a swing of the trial in hand,
// or else the leg was lifted there, and may be released.
func (t *trace) drops() (drops []*trial) {
	x, at := t.Values, turns(t.Values, t.noise)
	var open *trial
	var level float64
	for k, top := range at {
		if k > 0 && x[top] < x[at[k-1]] || k+1 < len(at) && x[top] < x[at[k+1]] {
			continue
		}
		release, falls := top, false
		if k+1 < len(at) {
			release, falls = t.release(top, at[k+1])
		}
		if open == nil {
			level = t.mean(release, 1, 2)
		}
		isSwing := k >= 2 && release-at[k-1] < t.samples(longestSwingS) && x[top]-level < 0.9*(x[at[k-2]]-level)
		if isSwing || open != nil && x[top]-level < 0.7*open.height {
			continue
		}
		if open != nil {
			open.to, open = t.lift(open.from, top, level+open.height/4), nil
			level = t.mean(release, 1, 2)
		}
		if height := x[release] - level; falls && height >= leastDropDeg && !t.maySwing(release) {
			open = &trial{trace: t, from: release, to: len(x), height: height}
			drops = append(drops, open)
		}
	}
	return drops
}

// maySwing reports a top so soon after a gap that it could be a swing's: one at which the leg is not seen held.
func (t *trace) maySwing(top int) bool {
	before := top - t.samples(0.3)
	return t.followsGap && top < t.samples(longestSwingS) && (before < 0 || math.Abs(t.Values[before]-t.Values[top]) > 3)
}

// release finds where a fall between a top and the next bottom begins.
func (t *trace) release(top, bottom int) (at int, falls bool) {
	fastest := floats.Min(t.speed[top : bottom+1])
	if fastest > -leastFallDPS || t.Values[top]-t.Values[bottom] < leastDropDeg/2 {
		return top, false
	}
	at = top + slices.IndexFunc(t.speed[top:], func(dps float64) bool { return dps <= fastest/2 })
	for at > top && t.speed[at] < -stillDPS && (t.speed[at-1] > t.speed[at] || t.speed[at] < -leastFallDPS) {
		at--
	}
	return at, true
}

// lift finds where the rise to a top begins, going back through a low angle.
func (t *trace) lift(release, top int, low float64) int {
	at := top
	for at > release && t.Values[at] > low {
		at--
	}
	for at > release && t.speed[at] > stillDPS {
		at--
	}
	return at + 1
}
