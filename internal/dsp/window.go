package dsp

import (
	"slices"

	"gonum.org/v1/gonum/dsp/window"
)

// Window is a taper for a segment of a signal.
type Window uint8

// The windows. Hann, the zero value, suits most spectra.
const (
	Hann Window = iota
	Hamming
	Blackman
	Rectangular
)

// Weights returns the periodic form of the window, as spectra need it.
func (w Window) Weights(n int) []float64 {
	weights := slices.Repeat([]float64{1}, n+1)
	switch {
	case n < 2:
	case w == Hann:
		window.Hann(weights)
	case w == Hamming:
		window.Hamming(weights)
	case w == Blackman:
		window.Blackman(weights)
	}
	return weights[:n]
}
