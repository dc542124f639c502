// Package filter smooths and resamples the samples of a picture or a volume.
// Lengths are in the millimetres of the grid. Beyond its edge, the last sample
// is taken to go on. Results are new slices.
package filter

import (
	"math"
	"slices"

	"github.com/ambula-rehab/ambula/internal/volume"
)

// Gaussian blurs with a kernel that is cut off at three standard deviations.
func Gaussian(grid volume.Grid, samples []float32, sigmaMM float64) []float32 {
	from, to := slices.Clone(samples), make([]float32, len(samples))
	stride := 1
	for axis, n := range grid.Size {
		if kernel := bell(sigmaMM/grid.SpacingMM[axis], n); len(kernel) > 1 {
			convolve(to, from, kernel, n, stride)
			from, to = to, from
		}
		stride *= n
	}
	return from
}

func bell(sigma float64, n int) []float32 {
	reach := int(min(3*sigma+0.5, float64(n-1)))
	kernel, sum := make([]float32, 2*reach+1), float32(0)
	for k := range kernel {
		d := float64(k-reach) / sigma
		kernel[k] = float32(math.Exp(-d * d / 2))
		sum += kernel[k]
	}
	for k := range kernel {
		kernel[k] /= sum
	}
	return kernel
}

// convolve adds shifted runs of samples, so that it reads memory in order along any axis.
func convolve(to, from, kernel []float32, n, stride int) {
	clear(to)
	for first := 0; first < len(to); first += n * stride {
		out, in := to[first:first+n*stride], from[first:first+n*stride]
		for k, weight := range kernel {
			shift := (k - len(kernel)/2) * stride
			addScaled(out[max(-shift, 0):len(out)-max(shift, 0)], in[max(shift, 0):], weight)
			for at := 0; at < -shift; at += stride {
				addScaled(out[at:at+stride], in, weight)
			}
			for at := len(out) - shift; at < len(out); at += stride {
				addScaled(out[at:at+stride], in[len(in)-stride:], weight)
			}
		}
	}
}

func addScaled(out, in []float32, weight float32) {
	for i, v := range in[:len(out)] {
		out[i] += weight * v
	}
}

// Median takes the middle of three neighbours along each axis in turn. It
// removes specks and keeps edges, at a small part of a full median's cost.
func Median(grid volume.Grid, samples []float32) []float32 {
	from, to := slices.Clone(samples), make([]float32, len(samples))
	stride := 1
	for _, n := range grid.Size {
		copy(to, from)
		for first := 0; first < len(to); first += n * stride {
			for i := first + stride; i < first+(n-1)*stride; i++ {
				low, high := from[i-stride], from[i+stride]
				to[i] = min(max(from[i], min(low, high)), max(low, high))
			}
		}
		from, to = to, from
		stride *= n
	}
	return from
}

// Slope returns the length of the gradient, per millimetre, by central differences.
func Slope(grid volume.Grid, samples []float32) []float32 {
	slopes := make([]float32, len(samples))
	stride := 1
	for axis, n := range grid.Size {
		scale := float32(0.5 / grid.SpacingMM[axis])
		for first := 0; first < len(samples) && n > 1; first += n * stride {
			end := first + n*stride
			for i := first; i < end; i++ {
				before, after := i-stride, i+stride
				if before < first {
					before = i
				}
				if after >= end {
					after = i
				}
				d := (samples[after] - samples[before]) * scale
				slopes[i] += d * d
			}
		}
		stride *= n
	}
	for i, s := range slopes {
		slopes[i] = float32(math.Sqrt(float64(s)))
	}
	return slopes
}
