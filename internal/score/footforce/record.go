// Package footforce holds a walk as the total force under each foot, cut into
// cycles, and derives virtual walks from real ones. Its values never change once
// they are made, and are safe for concurrent use.
package footforce

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Foot indexes what each foot has.
type Foot int

// The feet.
const (
	Left Foot = iota
	Right
)

// Phase is a part of a cycle, which starts as the left foot lands.
type Phase int

// The phases, in order. In the two loadings, both feet are on the ground.
const (
	LeftLoading Phase = iota
	LeftSupport
	RightLoading
	RightSupport
	phases
)

// Points is how many values a phase has for each foot, both its ends included.
const Points = 21

// RateHz is the rate of the forces that this package makes.
const RateHz = 100

// Forces is the evenly sampled force under each foot, with NaN in gaps.
type Forces struct {
	RateHz float64
	Feet   [2][]float64
}

// Cycle is one stride of both feet.
type Cycle struct {
	Seconds [phases]float64
	// Force is in body weights.
	Force [2][phases][Points]float64
}

// Record is the steady cycles of a walk.
type Record struct {
	Cycles []Cycle
	// Mean is the mean of each of their values.
	Mean Cycle
	// Irregular counts the cycles that were left out, such as turns and stops.
	Irregular int
}

// Other returns the other foot.
func (f Foot) Other() Foot { return 1 - f }

func (f Foot) String() string { return [...]string{"left", "right"}[f] }

// Loading is the phase in which the foot takes the weight.
func (f Foot) Loading() Phase { return Phase(2 * f) }

// Support is the phase in which the foot stands alone, and the other swings.
func (f Foot) Support() Phase { return Phase(2*f + 1) }

// Duration is the stride time in seconds.
func (c *Cycle) Duration() float64 { return floats.SumCompensated(c.Seconds[:]) }

// At returns a foot's force at so many seconds into the cycle.
func (c *Cycle) At(f Foot, seconds float64) float64 {
	p := LeftLoading
	for ; p < RightSupport && seconds > c.Seconds[p]; p++ {
		seconds -= c.Seconds[p]
	}
	return between(c.Force[f][p][:], seconds/c.Seconds[p]*(Points-1))
}

// between reads values at a fractional index, which is held to their ends.
func between(values []float64, at float64) float64 {
	at = min(max(at, 0), float64(len(values)-1))
	i := min(int(at), len(values)-2)
	return values[i] + (at-float64(i))*(values[i+1]-values[i])
}

func meanOf(cycles []Cycle) (mean Cycle) {
	share := 1 / float64(len(cycles))
	for i := range cycles {
		floats.AddScaled(mean.Seconds[:], share, cycles[i].Seconds[:])
		for f := range mean.Force {
			for p := range phases {
				floats.AddScaled(mean.Force[f][p][:], share, cycles[i].Force[f][p][:])
			}
		}
	}
	return mean
}

func duration(cycles []Cycle) (seconds float64) {
	for i := range cycles {
		seconds += cycles[i].Duration()
	}
	return seconds
}

// Join lays cycles end to end, at RateHz.
func Join(cycles []Cycle) Forces {
	return resample(cycles, int(math.Ceil(duration(cycles)*RateHz)), 1.0/RateHz)
}

func resample(cycles []Cycle, count int, stepS float64) Forces {
	forces := Forces{RateHz, [2][]float64{make([]float64, count), make([]float64, count)}}
	at, start, length := 0, 0.0, cycles[0].Duration()
	for i := range count {
		for float64(i)*stepS > start+length && at < len(cycles)-1 {
			at, start, length = at+1, start+length, cycles[at+1].Duration()
		}
		for f := range forces.Feet {
			forces.Feet[f][i] = cycles[at].At(Foot(f), float64(i)*stepS-start)
		}
	}
	return forces
}
