package pendulum

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/stats"
)

const (
	// leastSwingDeg is how far above rest a swing must rise to count.
	leastSwingDeg = 1
	// settledDeg is the most that a leg at rest moves in a second.
	settledDeg = 2
)

// trial is one drop of the leg, from its release to the next lift.
type trial struct {
	number   int
	trace    *trace
	from, to int
	// height is a first estimate of the drop, in degrees.
	height float64

	// angle is in degrees above rest, and ends soon after the leg has settled.
	angle []float64
	// turns are the indices of angle at which it turns: a bottom first.
	turns     []int
	isSettled bool
	// unseenSwings are those that the decay promises after the recording's end.
	unseenSwings float64
	parameters
	model model
	// emg is NaN where there is none.
	emg float64
}

func (t *trial) releaseS() float64 { return t.trace.Time(t.from) }

func (t *trial) lasts(seconds float64) bool { return t.to-t.from >= t.trace.samples(seconds) }

func (t *trial) fallDPS() float64 { return -floats.Min(t.trace.speed[t.from:t.to]) }

// measure finds the resting angle, and from it the seven parameters.
func (t *trial) measure(m method) {
	second := t.trace.samples(1)
	x := t.trace.Values[t.from:t.to]
	isStill := func(end int) bool {
		return floats.Max(x[end-second:end])-floats.Min(x[end-second:end]) < max(settledDeg, t.trace.noise)
	}
	// What a leg does long after it has come to rest is no part of the test.
	for end := 2 * second; end <= len(x) && m == robust; end += second / 4 {
		if isStill(end) && math.Abs(x[end-1]-x[min(len(x), end+2*second)-1]) < settledDeg {
			x = x[:min(len(x), end+2*second)]
			break
		}
	}
	t.isSettled = isStill(len(x))
	at := turns(x, t.trace.noise)
	if len(at) > 1 && x[at[0]] > x[at[1]] {
		at = at[1:]
	}
	bottom := at[0]
	// The last extreme is no turn, as nothing comes back from it.
	t.turns = at[:len(at)-1]
	rest, decay := stats.Mean(x[len(x)-second:]), math.NaN()
	if !t.isSettled && m == robust {
		rest, decay = centre(x, t.turns, rest)
	}
	t.angle = make([]float64, len(x))
	for i := range x {
		t.angle[i] = x[i] - rest
	}

	t.dropDeg, t.firstSwingDeg = t.angle[0], x[0]-x[bottom]
	t.relaxation = t.firstSwingDeg / (1.6 * t.dropDeg)
	if len(at) > 1 {
		t.reboundDeg = t.angle[at[1]]
	}
	speed := t.trace.speed[t.from : t.from+len(x)]
	if m == robust { // the healthy values are of speeds smoothed so
		speed = dsp.MovingMean(speed, t.trace.samples(paperSmoothingS)|1)
	}
	t.flexionDPS, t.extensionDPS = -floats.Min(speed), max(0, floats.Max(speed[bottom:]))
	t.countSwings(decay)
	t.balance = balance(t.angle[bottom:])
}

// centre finds the angle about which the last turns die away, by Aitken's
// extrapolation, and the share of its height that each turn keeps.
func centre(x []float64, turns []int, fallback float64) (rest, decay float64) {
	var centres, decays []float64
	for k := max(2, len(turns)-2); k < len(turns); k++ {
		a, b, c := x[turns[k-2]], x[turns[k-1]], x[turns[k]]
		centres = append(centres, (a*c-b*b)/(a+c-2*b))
	}
	for k := max(2, len(turns)-4); k < len(turns); k++ {
		decays = append(decays, math.Log((x[turns[k-1]]-x[turns[k]])/(x[turns[k-1]]-x[turns[k-2]])))
	}
	if len(centres) == 0 {
		return fallback, math.NaN()
	}
	return stats.Mean(centres), math.Exp(stats.Mean(decays))
}

// countSwings counts the tops above rest, and times the turns that follow each other freely.
func (t *trial) countSwings(decay float64) {
	var halves, samples, lastTop float64
	for k := 1; k < len(t.turns); k++ {
		if k%2 == 1 {
			if lastTop = t.angle[t.turns[k]]; lastTop > leastSwingDeg {
				t.swings++
			}
		}
		if step := t.turns[k] - t.turns[k-1]; step < t.trace.samples(longestSwingS) {
			halves, samples = halves+1, samples+float64(step)
		}
	}
	if halves > 0 {
		t.frequencyHz = halves / 2 / samples * t.trace.RateHz
	}
	if decay < 0.97 && lastTop > leastSwingDeg {
		t.unseenSwings = math.Floor(math.Log(leastSwingDeg/lastTop) / math.Log(decay*decay))
		t.swings += t.unseenSwings
	}
}

// balance is the area above rest less that below, in percent of both. A leg that
// has stopped adds nothing, so that its noise cannot outweigh its swings.
func balance(angle []float64) float64 {
	for len(angle) > 0 && math.Abs(angle[len(angle)-1]) < leastSwingDeg {
		angle = angle[:len(angle)-1]
	}
	if len(angle) == 0 {
		return 0
	}
	return 100 * floats.Sum(angle) / floats.Norm(angle, 1)
}

func (t *trial) warnOfFlaws(m method, warn warner) {
	const movingDPS = 60
	if t.trace.speed[t.from] < -movingDPS {
		warn("trial %d starts with the leg already falling, so its first swing reads too short", t.number)
	}
	switch {
	case t.isSettled:
	case m == paper || len(t.turns) < 3:
		warn("trial %d ends before the leg is at rest, so its resting angle and its count of swings are rough; record until it hangs still", t.number)
	default:
		warn("trial %d ends before the leg is at rest, so its resting angle and %.0f of its %.0f swings are estimated from their decay; record until it hangs still", t.number, t.unseenSwings, t.swings)
	}
	if t.model.fitPercent < 80 {
		warn("the model explains only %.0f%% of trial %d, so its SPAS is doubtful", t.model.fitPercent, t.number)
	}
}
