package dsp

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
)

// Welch estimates a spectrum as the mean over tapered segments, each less its
// own mean, as scipy.signal.welch does. No segment spans a gap.
type Welch struct {
	// Segment and Overlap are in samples. Half a segment is the usual overlap.
	Segment, Overlap int
	Window           Window
	// PadTo lengthens each segment with zeros, for a finer grid of frequencies.
	// A power of two is fastest.
	PadTo int
}

// Spectrum is one-sided, from 0 Hz to half the rate.
type Spectrum struct {
	FrequenciesHz []float64
	// Density is in the signal's unit squared, per hertz.
	Density []float64
	// NoiseBandwidthHz is the window's equivalent noise bandwidth.
	NoiseBandwidthHz float64
	Segments         int
}

// Spectrum fails if no stretch of x holds a whole segment.
func (w Welch) Spectrum(x []float64, rateHz float64) (Spectrum, error) {
	if w.Segment < 2 || w.Overlap < 0 || w.Overlap >= w.Segment || !(rateHz > 0) {
		return Spectrum{}, fmt.Errorf("segments of %d samples that overlap by %d, at %g Hz, give no spectrum", w.Segment, w.Overlap, rateHz)
	}
	var starts []int
	for from, to := range Stretches(x) {
		for ; to-from >= w.Segment; from += w.Segment - w.Overlap {
			starts = append(starts, from)
		}
	}
	if len(starts) == 0 {
		return Spectrum{}, fmt.Errorf("the spectrum needs %g s without a gap; use shorter segments", float64(w.Segment)/rateHz)
	}

	size, weights := max(w.Segment, w.PadTo), w.Window.Weights(w.Segment)
	fft, tapered, bins := fourier.NewFFT(size), make([]float64, size), make([]complex128, size/2+1)
	s := Spectrum{FrequenciesHz: make([]float64, len(bins)), Density: make([]float64, len(bins)), Segments: len(starts)}
	for _, start := range starts {
		segment := x[start : start+w.Segment]
		mean := total(segment) / float64(w.Segment)
		for i, v := range segment {
			tapered[i] = (v - mean) * weights[i]
		}
		for i, bin := range fft.Coefficients(bins, tapered) {
			s.Density[i] += real(bin)*real(bin) + imag(bin)*imag(bin)
		}
	}
	energy := floats.Dot(weights, weights)
	s.NoiseBandwidthHz = rateHz * energy / math.Pow(total(weights), 2)
	for i := range s.Density {
		s.FrequenciesHz[i] = float64(i) * rateHz / float64(size)
		s.Density[i] /= rateHz * energy * float64(len(starts))
		if i > 0 && 2*i < size {
			s.Density[i] *= 2 // for the negative frequency
		}
	}
	return s, nil
}

// Power returns the spectrum in the signal's unit squared: a sine's peak is its
// mean square.
func (s Spectrum) Power() []float64 {
	return floats.ScaleTo(make([]float64, len(s.Density)), s.NoiseBandwidthHz, s.Density)
}

// BandPower integrates the density, joined by straight lines, over a band. The
// powers of adjoining bands add up to that of the whole.
func (s Spectrum) BandPower(lowHz, highHz float64) (power float64) {
	for i := 1; i < len(s.Density); i++ {
		left, right := s.FrequenciesHz[i-1], s.FrequenciesHz[i]
		if from, to := max(left, lowHz), min(right, highHz); from < to {
			share := ((from+to)/2 - left) / (right - left)
			power += (to - from) * (s.Density[i-1] + share*(s.Density[i]-s.Density[i-1]))
		}
	}
	return power
}
