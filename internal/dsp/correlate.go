package dsp

import (
	"math/bits"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"
)

// CrossCorrelation returns Σ a[i+lag]·b[i] for each lag from −maxLag to maxLag,
// as scipy.signal.correlate does. Its peak lies at index maxLag+d if a follows b
// by d samples. Gaps add nothing. Centre the signals first if they have offsets.
func CrossCorrelation(a, b []float64, maxLag int) []float64 {
	maxLag = max(maxLag, 0)
	size := 1 << bits.Len(uint(max(len(a), len(b), 1)+maxLag)) // so that no lag wraps round
	fft, samples := fourier.NewFFT(size), make([]float64, size)
	transform := func(x []float64) []complex128 {
		clear(samples)
		for from, to := range Stretches(x) {
			copy(samples[from:], x[from:to])
		}
		return fft.Coefficients(nil, samples)
	}
	product := transform(a)
	for i, bin := range transform(b) {
		product[i] *= cmplx.Conj(bin)
	}
	fft.Sequence(samples, product)
	sums := make([]float64, 2*maxLag+1)
	for i := range sums {
		sums[i] = samples[(i-maxLag+size)%size] / float64(size)
	}
	return sums
}
