package offline

import (
	"math"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
)

const (
	// forwardDPS is the rate above which the leg turns forward.
	forwardDPS = 3
	// leastUsualDegrees and leastUsualDPS keep fidgeting from being taken for a walk.
	leastUsualDegrees = 8
	leastUsualDPS     = 35
	// Two turns of humpDegrees are humps of one swing when little time and no landing lies between.
	humpDegrees = 4
	humpPause   = 250 * time.Millisecond
	landingDPS  = 40
	// deadDPS is more than the noise of a gyroscope, and less than any step gives.
	deadDPS = 5
)

// lobe is a turn forward, from its first reading to the first after it.
type lobe struct {
	first, end int
	degrees    float64
}

func (t trace) lobes() []lobe {
	var lobes []lobe
	for i := 0; i < len(t.values); i++ {
		if t.values[i] <= forwardDPS {
			continue
		}
		l := lobe{first: i}
		for ; t.values[i] > forwardDPS && t.isJoined(i+1); i++ {
			l.degrees += t.values[i] * (t.times[i+1] - t.times[i]).Seconds()
		}
		l.end = i
		if n := len(lobes) - 1; n >= 0 && t.areHumps(lobes[n], l) {
			lobes[n].end, lobes[n].degrees = l.end, lobes[n].degrees+l.degrees
		} else if l.degrees > 1 {
			lobes = append(lobes, l)
		}
	}
	return lobes
}

func (t trace) areHumps(a, b lobe) bool {
	return min(a.degrees, b.degrees) > humpDegrees && t.times[b.first]-t.times[a.end] < humpPause &&
		t.values[t.lowest(a.end, b.first)] > -landingDPS
}

func stepsByRotation(t trace) []Step {
	lobes := t.lobes()
	var sizes []float64
	for _, l := range lobes {
		if l.degrees > leastUsualDegrees && t.values[t.highest(l.first, l.end)] > leastUsualDPS {
			sizes = append(sizes, l.degrees)
		}
	}
	if len(sizes) == 0 {
		return nil
	}
	usual := usualSize(sizes)
	var steps []Step
	landed := 0
	for _, l := range lobes {
		if l.degrees < leastSize*usual {
			continue
		}
		isAfterLanding := func(i int) bool { return i >= landed }
		toeOff := t.lowest(t.back(l.first, 300*time.Millisecond, isAfterLanding), l.first)
		flat := t.flatAfter(l.end)
		step := Step{Size: l.degrees / usual, IsCut: t.isCut(l.first, l.end)}
		step.Times[gait.PushOff] = t.times[t.pushOffBefore(toeOff, landed)]
		step.Times[gait.InitialSwing] = t.times[toeOff]
		step.Times[gait.TerminalSwing] = t.times[t.highest(l.first, l.end)]
		step.Times[gait.HeelContact] = t.times[l.end]
		step.Times[gait.MidStance] = t.times[flat]
		steps, landed = append(steps, step), flat
	}
	return steps
}

// pushOffBefore finds where the turn back has gained a seventh of its speed
// over that of mid-stance, which for a shank is not zero.
func (t trace) pushOffBefore(toeOff, landed int) int {
	start := t.back(toeOff, time.Second, func(i int) bool { return i >= landed })
	slowest := min(0, t.values[t.highest(start, toeOff)])
	begun := slowest + (t.values[toeOff]-slowest)/7
	return t.back(toeOff, time.Second, func(i int) bool { return i >= start && t.values[i] < begun })
}

// flatAfter finds where the landing's turn back has lost four fifths of the speed that it loses.
func (t trace) flatAfter(contact int) int {
	deepest := t.lowest(contact, t.on(contact, 220*time.Millisecond, always))
	slowest := min(0, t.values[t.highest(deepest, t.on(deepest, 200*time.Millisecond, always))])
	eased := slowest + (t.values[deepest]-slowest)/5
	last := t.on(deepest, 200*time.Millisecond, func(i int) bool { return t.values[i] < eased })
	if t.isJoined(last + 1) {
		last++
	}
	return last
}

// isReversed compares how the rotation goes from its fastest one way to its
// fastest the other. From push-off to swing is the quickest change of a stride,
// and the slowest moment is followed by a turn back, so over a walk the rate
// rises in a few steep steps and falls in many gentle ones.
func (t trace) isReversed() bool {
	const lag = 300 * time.Millisecond
	var cubes, sizes float64
	later := 0
	for i := range t.values {
		for later < len(t.times)-1 && t.times[later]-t.times[i] < lag {
			later++
		}
		change := t.values[later] - t.values[i]
		cubes, sizes = cubes+change*change*change, sizes+math.Abs(change*change*change)
	}
	return cubes < -0.16*sizes && len(stepsByRotation(t)) > 2
}

func (t trace) negate() {
	for i := range t.values {
		t.values[i] = -t.values[i]
	}
}

// moves reports whether the readings between two times show a gyroscope that works.
func (t trace) moves(from, to time.Duration) bool {
	if len(t.times) == 0 {
		return false
	}
	first, last := t.at(from), t.at(to)
	return first < last && t.values[t.highest(first, last)]-t.values[t.lowest(first, last)] > 2*deadDPS
}
