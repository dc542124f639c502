package dsp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// span returns the bounds of the window of so many samples around sample i of n.
func span(i, width, n int) (from, to int) {
	width = max(width, 1)
	return max(i-width/2, 0), min(i+(width-1)/2+1, n)
}

// MovingMean averages a centred window of so many samples. An even window has
// its extra sample before the centre, and all are cut short at the ends.
func MovingMean(x []float64, width int) []float64 {
	return byStretch(x, func(out, in []float64) {
		var sum float64
		var left, right int
		for i := range in {
			from, to := span(i, width, len(in))
			if i%max(width, 1) == 0 { // afresh, so that rounding errors do not pile up
				sum, left, right = total(in[from:to]), from, to
			}
			if left < from {
				sum -= in[left]
			}
			if right < to {
				sum += in[right]
			}
			out[i], left, right = sum/float64(to-from), from, to
		}
	})
}

// MovingRMS is the root mean square over the windows of MovingMean.
func MovingRMS(x []float64, width int) []float64 {
	rms := MovingMean(floats.MulTo(make([]float64, len(x)), x, x), width)
	for i, v := range rms {
		rms[i] = math.Sqrt(max(v, 0))
	}
	return rms
}

// MovingMedian is the median over the windows of MovingMean.
func MovingMedian(x []float64, width int) []float64 {
	var sorted []float64
	return byStretch(x, func(out, in []float64) {
		left, right := span(0, width, len(in))
		sorted = append(sorted[:0], in[:right]...)
		slices.Sort(sorted)
		for i := range in {
			from, to := span(i, width, len(in))
			if left < from {
				at, _ := slices.BinarySearch(sorted, in[left])
				sorted = slices.Delete(sorted, at, at+1)
			}
			if right < to {
				at, _ := slices.BinarySearch(sorted, in[right])
				sorted = slices.Insert(sorted, at, in[right])
			}
			out[i], left, right = (sorted[(len(sorted)-1)/2]+sorted[len(sorted)/2])/2, from, to
		}
	})
}
