package activity

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/score/activity/timeline"
	"github.com/ambula-rehab/ambula/internal/stats"
)

const (
	// Every recording is brought to one rate, so that a model serves any sensor.
	featureRateHz   = 25
	window, hop     = 64, 32
	samplesPerCycle = 2.4
	// floorG keeps a sensor's own noise from shaping the features of a still window.
	floorG = 0.005

	plainFeatures, informedFeatures = 66, 70

	// A walk is so many windows in a row whose vertical spread is above walkingG.
	walkingG, walkingRun = 0.07, 4
	// The upright direction needs leastWalking windows, and is found anew after mostWalking.
	leastWalking, mostWalking = 8, 256
)

// bandEdges are bins of a window's spectrum, which are 0.39 Hz apart.
var bandEdges = []int{1, 3, 7, 11, 15, 21}

type vector [3]float64

func (v vector) dot(w vector) float64 { return v[0]*w[0] + v[1]*w[1] + v[2]*w[2] }
func (v vector) length() float64      { return math.Sqrt(v.dot(v)) }

func (v vector) less(w vector, times float64) vector {
	return vector{v[0] - times*w[0], v[1] - times*w[1], v[2] - times*w[2]}
}

func (v vector) unit() vector { return vector{}.less(v, -1/max(v.length(), 1e-9)) }

// angle is in radians, between unit vectors.
func (v vector) angle(w vector) float64 { return math.Acos(min(max(v.dot(w), -1), 1)) }

func medianDirection(directions []vector) (median vector) {
	values := make([]float64, len(directions))
	for axis := range median {
		for i, d := range directions {
			values[i] = d[axis]
		}
		median[axis] = stats.Median(values)
	}
	return median.unit()
}

// windows describes a recording to a recogniser. A step of its clock is the middle half of a window.
type windows struct {
	timeline.Clock
	timeline.Sequence
	// upright is the direction of gravity in walking, if the sequence is informed.
	upright vector
}

// labels leaves out each window that is not wholly within one span.
func (w windows) labels(spans []span) []string { return labelSteps(w.Clock, spans, w.StepS/2) }

func (m *motion) describe(ctx context.Context, bandHz float64) (w windows, err error) {
	if !m.hasGravity {
		return w, fmt.Errorf("%s: it has no gravity, which tells the postures apart; export the raw acceleration, or check --unit", m.path)
	} else if m.rateHz < samplesPerCycle*bandHz {
		return w, fmt.Errorf("%s: its rate of %.3g Hz is too low for a model of movement up to %g Hz; train one with --band %.1f", m.path, m.rateHz, bandHz, math.Floor(10*m.rateHz/samplesPerCycle)/10)
	}
	filter, err := dsp.LowPass(4, bandHz, featureRateHz)
	var axes [3][]float64
	var rateHz float64
	for axis := 0; axis < len(axes) && err == nil; axis++ {
		if axes[axis], rateHz, err = dsp.Resample(dsp.Bridge(m.axes[axis], int(m.rateHz/10)), m.rateHz, featureRateHz); err == nil {
			axes[axis], err = filter.ZeroPhase(axes[axis]), ctx.Err()
		}
	}
	if err != nil {
		return w, fmt.Errorf("%s: %w", m.path, err)
	}
	w.Clock = timeline.Clock{Zero: m.zero, StartS: m.startS + hop/2/rateHz, StepS: hop / rateHz, Steps: max(len(axes[0])/hop-1, 0)}
	w.Features = make([][]float64, w.Steps)
	d, isWalking, isEmpty := describer{spectra: dsp.NewPeriodogram(window, dsp.Hann, featureRateHz)}, make([]bool, w.Steps), true
	for step := range w.Features {
		if x, y, z := axes[0][step*hop:][:window], axes[1][step*hop:][:window], axes[2][step*hop:][:window]; !floats.HasNaN(x) && !floats.HasNaN(y) && !floats.HasNaN(z) {
			w.Features[step], isWalking[step] = d.describe(x, y, z)
			isEmpty = false
		}
	}
	if isEmpty {
		return w, fmt.Errorf("%s: it has no %g s without a gap, which a class needs; record for longer", m.path, float64(window)/featureRateHz)
	}
	w.addLean(isWalking)
	return w, ctx.Err()
}

// describer has the room that describing a window takes.
type describer struct {
	spectra *dsp.Periodogram
	// parts are the movement along x, y and z, along gravity, and across it.
	parts [5][window]float64
}

// describe starts a window's features with the direction of gravity.
func (d *describer) describe(x, y, z []float64) (row []float64, isWalking bool) {
	const vertical, level = 3, 4
	mean := vector{stat.Mean(x, nil), stat.Mean(y, nil), stat.Mean(z, nil)}
	down := mean.unit()
	for i := range window {
		move := vector{x[i], y[i], z[i]}.less(mean, 1)
		along := move.dot(down)
		for part, value := range [...]float64{move[0], move[1], move[2], along, move.less(down, along).length()} {
			d.parts[part][i] = value
		}
	}
	floats.AddConst(-stat.Mean(d.parts[level][:], nil), d.parts[level][:])
	isWalking = stat.PopStdDev(d.parts[vertical][:], nil) > walkingG
	row = append(make([]float64, 0, informedFeatures), down[:]...)
	for part := range d.parts {
		row = d.addShape(row, d.parts[part][:])
	}
	// How two parts move together, and which of them leads.
	for _, pair := range [...][2]int{{0, 1}, {0, 2}, {1, 2}, {vertical, level}} {
		const lag = 2
		a, b := d.parts[pair[0]][:], d.parts[pair[1]][:]
		row = append(row, floats.Dot(a, b)/window, (floats.Dot(a[lag:], b[:window-lag])-floats.Dot(a[:window-lag], b[lag:]))/(window-lag))
	}
	return row, isWalking
}

// addShape adds a part's size, and then scales it to 1 and adds its shape, which is much the same in a slow walk and a brisk one.
func (d *describer) addShape(row, part []float64) []float64 {
	size := math.Hypot(stat.PopStdDev(part, nil), floorG)
	floats.Scale(1/size, part)
	var skew, change, changeSquared, changeCubed float64
	for i, v := range part {
		if skew += v * v * v / window; i > 0 {
			step := v - part[i-1]
			change, changeSquared, changeCubed = change+math.Abs(step)/(window-1), changeSquared+step*step/(window-1), changeCubed+step*step*step/(window-1)
		}
	}
	row = append(row, math.Log(size), slices.Min(part), slices.Max(part), skew, change, changeCubed/math.Pow(changeSquared+0.01, 1.5))
	density := d.spectra.Of(part).Density
	for band, from := range bandEdges[:len(bandEdges)-1] {
		row = append(row, math.Sqrt(floats.Sum(density[from:bandEdges[band+1]])))
	}
	return row
}

// addLean adds how far each window leans from upright, which is how the sensor
// stood in the walks nearby. Sitting differs from standing by less than two
// people's ways to wear it, so this tells them apart where the tilt alone cannot.
func (w *windows) addLean(isWalking []bool) {
	var steps []int
	var downs []vector
	for from, to := 0, 0; to <= len(isWalking); to++ {
		if to < len(isWalking) && isWalking[to] {
			continue
		}
		for step := from; step < to && to-from >= walkingRun; step++ {
			steps, downs = append(steps, step), append(downs, vector(w.Features[step]))
		}
		from = to + 1
	}
	if w.IsInformed = len(steps) >= leastWalking; !w.IsInformed {
		return
	}
	w.upright = medianDirection(downs)
	blocks := (len(steps) + mostWalking - 1) / mostWalking
	for block, step := 0, 0; block < blocks; block++ {
		from, to, end := block*len(steps)/blocks, (block+1)*len(steps)/blocks, w.Steps
		if to < len(steps) {
			end = (steps[to-1] + steps[to]) / 2
		}
		for upright := medianDirection(downs[from:to]); step < end; step++ {
			if row := w.Features[step]; row != nil {
				lean := vector(row).less(upright, 1)
				w.Features[step] = append(row, lean[0], lean[1], lean[2], math.Sqrt(vector(row).angle(upright)))
			}
		}
	}
}
