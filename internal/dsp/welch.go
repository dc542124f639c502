package dsp

import (
	"fmt"
	"math"
	"math/bits"
	"math/cmplx"
	"slices"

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
	taper := func(into []float64, start int) {
		segment := x[start : start+len(weights)]
		mean := total(segment) / float64(len(segment))
		for i, v := range segment {
			into[i] = (v - mean) * weights[i]
		}
	}
	sum := sumPowers
	if bits.OnesCount(uint(size)) == 1 && len(starts) > 1 {
		sum = sumPowersInPairs
	}
	s := Spectrum{FrequenciesHz: make([]float64, size/2+1), Density: sum(size, starts, taper), Segments: len(starts)}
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

// sumPowers adds up the squared transforms of the segments, from 0 Hz to half the rate.
func sumPowers(size int, starts []int, taper func(into []float64, start int)) []float64 {
	fft, tapered, bins, sums := fourier.NewFFT(size), make([]float64, size), make([]complex128, size/2+1), make([]float64, size/2+1)
	for _, start := range starts {
		taper(tapered, start)
		for i, bin := range fft.Coefficients(bins, tapered) {
			sums[i] += real(bin)*real(bin) + imag(bin)*imag(bin)
		}
	}
	return sums
}

// sumPowersInPairs is sumPowers for a power of two, and takes less than half the time. Two
// segments go through one transform, as its real and imaginary parts: the mean
// of its powers at f and −f is the sum of theirs. Bins are put in order once, at the end.
func sumPowersInPairs(size int, starts []int, taper func(into []float64, start int)) []float64 {
	first, second, scrambled := make([]float64, size), make([]float64, size), make([]float64, size)
	pair, turns := make([]complex128, size), make([][3]complex128, size/4)
	for i := range turns {
		turn := cmplx.Rect(1, -2*math.Pi*float64(i)/float64(size))
		turns[i] = [3]complex128{turn, turn * turn, turn * turn * turn}
	}
	for two := range slices.Chunk(starts, 2) {
		if taper(first, two[0]); len(two) == 2 {
			taper(second, two[1])
		} else {
			clear(second)
		}
		for i := range pair {
			pair[i] = complex(first[i], second[i])
		}
		transformScrambled(pair, turns)
		for i, bin := range pair {
			scrambled[i] += real(bin)*real(bin) + imag(bin)*imag(bin)
		}
	}
	at := func(bin int) float64 { return scrambled[bits.Reverse(uint(bin%size))>>bits.LeadingZeros(uint(size-1))] }
	sums := make([]float64, size/2+1)
	for bin := range sums {
		sums[bin] = (at(bin) + at(size-bin)) / 2
	}
	return sums
}

// transformScrambled is the radix-4 transform by decimation in frequency (Gentleman
// and Sande, 1966). It leaves each bin at its number with the bits reversed.
func transformScrambled(x []complex128, turns [][3]complex128) {
	span := len(x)
	for stride := 1; span > 4; span, stride = span/4, stride*4 {
		for rest, n := x, span/4; len(rest) > 0; rest = rest[span:] {
			a, b, c, d := rest[:n], rest[n:][:n], rest[2*n:][:n], rest[3*n:][:n]
			for i := range a {
				turn := &turns[i*stride]
				p, q, r, s := butterfly(a[i], b[i], c[i], d[i])
				a[i], b[i], c[i], d[i] = p, q*turn[1], r*turn[0], s*turn[2]
			}
		}
	}
	for ; span == 4 && len(x) >= 4; x = x[4:] {
		x[0], x[1], x[2], x[3] = butterfly(x[0], x[1], x[2], x[3])
	}
	for ; span == 2 && len(x) >= 2; x = x[2:] {
		x[0], x[1] = x[0]+x[1], x[0]-x[1]
	}
}

// butterfly returns bins 0, 2, 1 and 3 of four values.
func butterfly(a, b, c, d complex128) (_, _, _, _ complex128) {
	a, b, c, d = a+c, b+d, a-c, b-d
	d = complex(imag(d), -real(d))
	return a + b, a - b, c + d, c - d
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
