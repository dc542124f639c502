package dsp

import "gonum.org/v1/gonum/floats"

// Derivative returns the change per second by central differences, and by
// one-sided ones at the ends, as numpy.gradient does. A lone sample has none.
func Derivative(x []float64, rateHz float64) []float64 {
	return byStretch(x, func(out, in []float64) {
		for i := range in {
			before, after := max(i-1, 0), min(i+1, len(in)-1)
			out[i] = (in[after] - in[before]) * rateHz / float64(after-before)
		}
	})
}

// Integral returns the running integral over seconds, by trapezoids. Each
// stretch starts from zero.
func Integral(x []float64, rateHz float64) []float64 {
	return byStretch(x, func(out, in []float64) {
		for i := 1; i < len(in); i++ {
			out[i] = out[i-1] + (in[i-1]+in[i])/(2*rateHz)
		}
	})
}

// Centre takes the mean off.
func Centre(x []float64) []float64 { return byStretch(x, centre) }

func centre(out, in []float64) {
	copy(out, in)
	floats.AddConst(-total(in)/float64(len(in)), out)
}

// Detrend takes off the straight line that fits best.
func Detrend(x []float64) []float64 {
	return byStretch(x, func(out, in []float64) {
		if centre(out, in); len(in) == 1 {
			return
		}
		n := float64(len(in))
		var moment float64
		for i, v := range out {
			moment += (float64(i) - (n-1)/2) * v
		}
		slope := moment * 12 / (n * (n*n - 1))
		for i := range out {
			out[i] -= (float64(i) - (n-1)/2) * slope
		}
	})
}

// total stands in for floats.Sum, whose rounding depends on where a slice lies in memory.
func total(x []float64) (sum float64) {
	for _, v := range x {
		sum += v
	}
	return sum
}
