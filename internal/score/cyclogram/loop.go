package cyclogram

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/stats"
)

// Stance and swing are each put on a scale of their own, so that strides meet at the lift.
const stanceSteps, swingSteps = 60, 40

// loop is a stride as a path of two signals, with a point for each step and one for its end.
type loop struct {
	x, y []float64
	// stance and swing are the path's width over its height in that phase.
	stance, swing float64
}

type loops []loop

func newLoops(x, y []float64, strides []stride) loops {
	aspect := func(from, to int) float64 {
		return (floats.Max(x[from:to]) - floats.Min(x[from:to])) / (floats.Max(y[from:to]) - floats.Min(y[from:to]))
	}
	all := make(loops, len(strides))
	for i, s := range strides {
		path := func(values []float64) []float64 {
			return append(dsp.ToPoints(values[s.land:s.lift+1], stanceSteps+1)[:stanceSteps], dsp.ToPoints(values[s.lift:s.end+1], swingSteps+1)...)
		}
		all[i] = loop{path(x), path(y), aspect(s.land, s.lift), aspect(s.lift, s.end)}
	}
	return all
}

// d is the paper's measure of a loop's shape.
func (l loop) d() float64 { return l.stance / l.swing }

// area is that which the closed path encloses. Parts that turn opposite ways cancel.
func (l loop) area() (twice float64) {
	for i := range l.x {
		next := (i + 1) % len(l.x)
		twice += l.x[i]*l.y[next] - l.x[next]*l.y[i]
	}
	return math.Abs(twice) / 2
}

// distance is the root mean square over the points that stand at the same share of their phase.
func (l loop) distance(other loop) float64 {
	return math.Hypot(floats.Distance(l.x, other.x, 2), floats.Distance(l.y, other.y, 2)) / math.Sqrt(float64(len(l.x)))
}

func (all loops) each(of func(loop) float64) []float64 {
	values := make([]float64, len(all))
	for i, l := range all {
		values[i] = of(l)
	}
	return values
}

func (all loops) mean() loop {
	mean := loop{x: make([]float64, len(all[0].x)), y: make([]float64, len(all[0].x))}
	for _, l := range all {
		floats.AddScaled(mean.x, 1/float64(len(all)), l.x)
		floats.AddScaled(mean.y, 1/float64(len(all)), l.y)
	}
	return mean
}

// spread is the strides' mean distance from their mean loop.
func (all loops) spread() float64 {
	if len(all) < 2 {
		return math.NaN()
	}
	return stats.Mean(all.each(all.mean().distance))
}

// consistency is the angular component of Field-Fote and Tepavac's coefficient of
// correspondence: 1 if every stride heads the same way at every step.
func (all loops) consistency() (sum float64) {
	if len(all) < 2 {
		return math.NaN()
	}
	for i := range stanceSteps + swingSteps {
		var across, up float64
		for _, l := range all {
			sin, cos := math.Sincos(math.Atan2(l.y[i+1]-l.y[i], l.x[i+1]-l.x[i]))
			across, up = across+cos, up+sin
		}
		sum += math.Hypot(across, up) / float64(len(all))
	}
	return sum / (stanceSteps + swingSteps)
}
