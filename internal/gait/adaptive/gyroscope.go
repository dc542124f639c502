package adaptive

import (
	"math"

	"github.com/ambula-rehab/ambula/internal/gait"
)

const (
	// quickSeconds smooths the rate that times events, slowSeconds the one that judges stillness.
	quickSeconds = 0.004
	slowSeconds  = 0.025
	// A sensor that repeats a reading above frozenDPS for frozenSeconds has hung.
	frozenSeconds = 0.4
	frozenDPS     = 20
	// The bias is the reading while it stays within biasBandDPS for biasSeconds.
	biasSeconds = 1.5
	biasBandDPS = 4
	mostBiasDPS = 30
	// forwardDPS is the rate above which the leg counts as turning forward.
	forwardDPS = 3
)

// gyroscope cleans the rotation: it has no bias, and is positive in mid-swing.
type gyroscope struct {
	// rate and slow are in °/s, smoothed little and more.
	rate, slow float64
	// slope is how fast the rate rises, in °/s².
	slope float64
	// noise is the usual size of the readings' jitter, in °/s.
	noise float64
	// turn is the present turn forward, and is empty while there is none.
	turn       turn
	isReversed bool

	bias, level, anchor float64
	last, beforeLast    float64
	steady, unchanged   stopwatch
	// absent counts the seconds without a usable reading.
	absent stopwatch
}

// turn is a run of rotation in one direction.
type turn struct{ degrees, peakDPS float64 }

func (t *turn) add(dps, dt float64) { t.degrees, t.peakDPS = t.degrees+dps*dt, max(t.peakDPS, dps) }

// read takes a reading and reports whether it is usable.
func (g *gyroscope) read(dps, dt float64) bool {
	g.unchanged.run(dps == g.last, dt)
	isUsable := math.Abs(dps) <= gait.MaxGyroDPS && (g.unchanged < frozenSeconds || math.Abs(dps) < frozenDPS)
	g.absent.run(!isUsable, dt)
	if !isUsable {
		return false
	}
	followNoise(&g.noise, dps-2*g.last+g.beforeLast, dt)
	g.last, g.beforeLast = dps, g.last
	g.followBias(dps, dt)

	dps -= g.bias
	if g.isReversed {
		dps = -dps
	}
	approach(&g.slope, (dps-g.rate)/(dt+quickSeconds), dt, quickSeconds/2)
	approach(&g.rate, dps, dt, quickSeconds)
	approach(&g.slow, dps, dt, slowSeconds)
	if g.rate > forwardDPS {
		g.turn.add(g.rate, dt)
	} else {
		g.turn = turn{}
	}
	return true
}

func (g *gyroscope) followBias(dps, dt float64) {
	approach(&g.level, dps, dt, 0.1)
	g.steady.run(math.Abs(g.level-g.anchor) < biasBandDPS, dt)
	if g.steady == 0 {
		g.anchor = g.level
	}
	if g.steady > biasSeconds && math.Abs(g.level) < mostBiasDPS {
		approach(&g.bias, g.level, dt, 0.5)
	}
}

// soon is the rate that is to be expected so many seconds from now.
func (g *gyroscope) soon(seconds float64) float64 { return g.rate + g.slope*seconds }

// followNoise estimates a signal's noise from its second difference, which is
// about twice the noise. It falls faster than it rises, so that it settles on
// the quiet parts of a stride and not on the impacts.
func followNoise(noise *float64, secondDifference, dt float64) {
	size := math.Abs(secondDifference) / 2
	if *noise > 0 {
		size = min(size, 3**noise)
	}
	approach(noise, size, dt, 0.5)
}
