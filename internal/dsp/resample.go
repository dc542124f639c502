package dsp

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
)

// maxFactor bounds the whole numbers by which Resample multiplies and divides the rate.
const maxFactor = 10_000

// Resample changes a signal's rate through a polyphase filter that keeps out
// aliases, as scipy.signal.resample_poly does with padtype "edge". The first
// sample keeps its time. It returns the rate that it reached, which is toHz
// unless no ratio of whole numbers up to 10,000 leads there.
func Resample(x []float64, fromHz, toHz float64) (resampled []float64, rateHz float64, err error) {
	if ratio := toHz / fromHz; !(fromHz > 0 && ratio >= 1.0/maxFactor && ratio <= maxFactor) {
		return nil, 0, fmt.Errorf("cannot resample from %g to %g Hz; the rates must be above 0, and within a factor of %d", fromHz, toHz, maxFactor)
	}
	up, down := fraction(toHz / fromHz)
	if up == down {
		return byStretch(x, func(out, in []float64) { copy(out, in) }), fromHz, nil
	}
	taps := antiAlias(up, down)
	half := len(taps) / 2
	resampled = blank(make([]float64, (len(x)*up+down-1)/down))
	for from, to := range Stretches(x) {
		for i := (from*up + down - 1) / down; i*down < to*up; i++ {
			var sum float64
			newest := (i*down + half) / up
			for tap := (i*down + half) % up; tap < len(taps); tap, newest = tap+up, newest-1 {
				sum += taps[tap] * x[min(max(newest, from), to-1)]
			}
			resampled[i] = sum
		}
	}
	return resampled, fromHz * float64(up) / float64(down), nil
}

// fraction returns the ratio in the smallest whole numbers that come nearest to it.
func fraction(ratio float64) (up, down int) {
	least := math.Inf(1)
	for below := 1.0; below <= maxFactor && least > 1e-9*ratio; below++ {
		above := math.Round(below * ratio)
		if miss := math.Abs(above/below - ratio); above >= 1 && above <= maxFactor && miss < least {
			least, up, down = miss, int(above), int(below)
		}
	}
	return up, down
}

// antiAlias is a sinc with ten zeros on each side, under a Kaiser window.
func antiAlias(up, down int) []float64 {
	const zeros, beta = 10, 5
	half := zeros * max(up, down)
	taps := make([]float64, 2*half+1)
	for i := range taps {
		place := float64(i-half) / float64(half)
		if taps[i] = besselI0(beta * math.Sqrt(1-place*place)); i != half {
			taps[i] *= math.Sin(math.Pi*zeros*place) / (math.Pi * zeros * place)
		}
	}
	floats.Scale(float64(up)/total(taps), taps)
	return taps
}

func besselI0(x float64) float64 {
	sum, term := 1.0, 1.0
	for k := 1.0; term > 1e-17*sum; k++ {
		term *= x * x / (4 * k * k)
		sum += term
	}
	return sum
}
