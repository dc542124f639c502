// Package dsp filters, resamples and measures evenly sampled signals.
//
// A sample that is NaN or infinite is a gap. Each stretch between gaps is
// treated as a signal of its own, and a gap comes out as NaN: it is never filled,
// and it never spreads. Functions return new slices, leave their input as it is
// and are safe for concurrent use; a Stream belongs to one goroutine.
package dsp

import (
	"iter"
	"math"
)

func present(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// Stretches yields the bounds of each x[from:to] that lies between gaps.
func Stretches(x []float64) iter.Seq2[int, int] {
	return func(yield func(from, to int) bool) {
		for from := 0; from < len(x); from++ {
			to := from
			for to < len(x) && present(x[to]) {
				to++
			}
			if to > from && !yield(from, to) {
				return
			}
			from = to
		}
	}
}

// byStretch lets transform fill the output of each stretch, which is never empty.
func byStretch(x []float64, transform func(out, in []float64)) []float64 {
	out, done := make([]float64, len(x)), 0
	for from, to := range Stretches(x) {
		blank(out[done:from])
		transform(out[from:to], x[from:to])
		done = to
	}
	blank(out[done:])
	return out
}

func blank(x []float64) []float64 {
	for i := range x {
		x[i] = math.NaN()
	}
	return x
}
