package dsp

import (
	"fmt"
	"slices"
)

// Linear joins the points x, y by straight lines, and reads them at other
// places. It gives NaN beyond the ends and in gaps. It fails unless x rises.
func Linear(x, y, at []float64) ([]float64, error) {
	if err := checkKnots(x, y); err != nil {
		return nil, err
	}
	return interpolate(x, y, nil, at), nil
}

// Spline is Linear with a not-a-knot cubic spline, the default of SciPy and MATLAB.
func Spline(x, y, at []float64) ([]float64, error) {
	if err := checkKnots(x, y); err != nil {
		return nil, err
	}
	bends := make([]float64, len(y))
	for from, to := range Stretches(y) {
		fitSpline(bends[from:to], x[from:to], y[from:to])
	}
	return interpolate(x, y, bends, at), nil
}

// ToPoints reads y at n even steps from its first sample to its last, along
// straight lines, as when a stride is put on a scale of 0 to 100%. It does not
// filter, so y must be smooth at the new step.
func ToPoints(y []float64, n int) []float64 {
	x, at := make([]float64, len(y)), make([]float64, max(n, 0))
	for i := range x {
		x[i] = float64(i)
	}
	for i := range at {
		at[i] = float64(i*(len(y)-1)) / float64(max(n-1, 1))
	}
	return interpolate(x, y, nil, at)
}

func checkKnots(x, y []float64) error {
	if len(x) != len(y) {
		return fmt.Errorf("cannot interpolate %d values at %d places", len(y), len(x))
	}
	for i, v := range x {
		if !present(v) || i > 0 && v <= x[i-1] {
			return fmt.Errorf("cannot interpolate: point %d is at %g, but each must come after the one before", i+1, v)
		}
	}
	return nil
}

// interpolate takes the second derivative at each point, or nil for straight lines.
func interpolate(x, y, bends, at []float64) []float64 {
	values := blank(make([]float64, len(at)))
	for k, place := range at {
		i, exact := slices.BinarySearch(x, place)
		switch {
		case i == len(x) || !present(y[i]):
		case exact:
			values[k] = y[i]
		case i > 0 && present(y[i-1]):
			step := x[i] - x[i-1]
			share := (place - x[i-1]) / step
			values[k] = y[i-1] + share*(y[i]-y[i-1])
			if bends != nil {
				values[k] -= step * step / 6 * share * (1 - share) * ((2-share)*bends[i-1] + (1+share)*bends[i])
			}
		}
	}
	return values
}

// fitSpline solves for the second derivatives in linear time; gonum's not-a-knot
// spline takes a dense matrix, which a long recording cannot afford.
func fitSpline(bends, x, y []float64) {
	last := len(x) - 1
	if last < 2 {
		return
	}
	step := func(i int) float64 { return x[i+1] - x[i] }
	kink := func(i int) float64 { return 6 * ((y[i+1]-y[i])/step(i) - (y[i]-y[i-1])/step(i-1)) }
	if last == 2 {
		parabola := kink(1) / (3 * (x[2] - x[0]))
		bends[0], bends[1], bends[2] = parabola, parabola, parabola
		return
	}
	// Each end continues the cubic next to it, which leaves a tridiagonal system.
	head, tail := step(0)/step(1), step(last-1)/step(last-2)
	uppers := make([]float64, last)
	for i := 1; i < last; i++ {
		lower, diagonal, upper := step(i-1), 2*(step(i-1)+step(i)), step(i)
		switch i {
		case 1:
			lower, diagonal, upper = 0, diagonal+lower*(1+head), upper-lower*head
		case last - 1:
			lower, diagonal, upper = lower-upper*tail, diagonal+upper*(1+tail), 0
		}
		diagonal -= lower * uppers[i-1]
		uppers[i], bends[i] = upper/diagonal, (kink(i)-lower*bends[i-1])/diagonal
	}
	for i := last - 2; i >= 1; i-- {
		bends[i] -= uppers[i] * bends[i+1]
	}
	bends[0] = bends[1] + head*(bends[1]-bends[2])
	bends[last] = bends[last-1] + tail*(bends[last-1]-bends[last-2])
}
