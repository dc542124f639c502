package dsp

import (
	"math"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
)

// FastLength returns the least length from n on that has no prime factor above
// 13. A transform of a prime length takes time by the square of that length.
func FastLength(n int) int {
	for n = max(n, 1); ; n++ {
		rest := n
		for _, prime := range []int{2, 3, 5, 7, 11, 13} {
			for rest%prime == 0 {
				rest /= prime
			}
		}
		if rest == 1 {
			return n
		}
	}
}

// Periodogram takes the spectra of many segments of one length, scaled as
// Welch's are. It belongs to one goroutine.
type Periodogram struct {
	fft              *fourier.FFT
	weights, tapered []float64
	bins             []complex128
	scale            float64
	spectrum         Spectrum
}

// NewPeriodogram prepares for segments of at least two samples, which it pads to a FastLength.
func NewPeriodogram(length int, window Window, rateHz float64) *Periodogram {
	size, weights := FastLength(length), window.Weights(length)
	energy, bins := floats.Dot(weights, weights), size/2+1
	return &Periodogram{
		fft: fourier.NewFFT(size), weights: weights, tapered: make([]float64, size), bins: make([]complex128, bins), scale: 1 / (rateHz * energy),
		spectrum: Spectrum{
			FrequenciesHz: floats.Span(make([]float64, bins), 0, float64(bins-1)*rateHz/float64(size)), Density: make([]float64, bins),
			NoiseBandwidthHz: rateHz * energy / math.Pow(total(weights), 2), Segments: 1,
		},
	}
}

// Of returns the spectrum of the segment with which x starts. The next call overwrites its Density.
func (p *Periodogram) Of(x []float64) Spectrum {
	x = x[:len(p.weights)]
	mean := total(x) / float64(len(x))
	for i, v := range x {
		p.tapered[i] = (v - mean) * p.weights[i]
	}
	for i, bin := range p.fft.Coefficients(p.bins, p.tapered) {
		p.spectrum.Density[i] = p.scale * (real(bin)*real(bin) + imag(bin)*imag(bin))
		if i > 0 && 2*i < len(p.tapered) {
			p.spectrum.Density[i] *= 2 // for the negative frequency
		}
	}
	return p.spectrum
}

// Between returns the part of a spectrum from the bin nearest to lowHz up to,
// but without, the bin nearest to highHz. It shares the whole's slices.
func (s Spectrum) Between(lowHz, highHz float64) Spectrum {
	bin := func(hz float64) int {
		return int(min(max(math.Round((hz-s.FrequenciesHz[0])/s.StepHz()), 0), float64(len(s.Density))))
	}
	from := bin(lowHz)
	to := max(from, bin(highHz))
	s.FrequenciesHz, s.Density = s.FrequenciesHz[from:to], s.Density[from:to]
	return s
}

// StepHz is the distance between bins, and NaN with fewer than two.
func (s Spectrum) StepHz() float64 {
	if len(s.FrequenciesHz) < 2 {
		return math.NaN()
	}
	return s.FrequenciesHz[1] - s.FrequenciesHz[0]
}

// MeanHz is the spectrum's centre of gravity, and NaN if it has no power.
func (s Spectrum) MeanHz() float64 { return floats.Dot(s.FrequenciesHz, s.Density) / total(s.Density) }

// EdgeHz is the frequency below which a share of the power lies: for 0.5, the
// median frequency. It is NaN if there is no power.
func (s Spectrum) EdgeHz(share float64) float64 {
	rest := share * total(s.Density)
	for i, density := range s.Density {
		if density > 0 && rest <= density {
			return max(0, s.FrequenciesHz[i]+(rest/density-0.5)*s.StepHz())
		}
		rest -= density
	}
	return math.NaN()
}

// PeakHz is the frequency of the highest local maximum, and NaN if there is none.
func (s Spectrum) PeakHz() float64 {
	peakHz, height := math.NaN(), 0.0
	for _, p := range Peaks(s.Density, PeakRule{}) {
		if p.Height > height {
			peakHz, height = s.FrequenciesHz[p.Index], p.Height
		}
	}
	return peakHz
}
