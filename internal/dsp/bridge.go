package dsp

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Bridge draws a straight line across each gap of up to so many samples. It is
// the one function here that fills any; gaps at the ends stay.
func Bridge(x []float64, longest int) []float64 {
	bridged, last := slices.Clone(x), 0
	for from, to := range Stretches(x) {
		if last > 0 && from-last <= longest {
			floats.Span(bridged[last-1:from+1], x[last-1], x[from])
		}
		last = to
	}
	return bridged
}
