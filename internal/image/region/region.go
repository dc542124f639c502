// Package region measures a part of a flat picture: its shape, its tones and its
// texture. Lengths are in pixels. Definitions are those of scikit-image, and no
// function changes its input.
package region

import (
	"math"
	"slices"

	"github.com/ambula-rehab/ambula/internal/volume"
)

// Values returns the samples inside a mask.
func Values[T uint8 | float32](m *volume.Mask, samples []T) (values []T) {
	for i, label := range m.Labels {
		if label != 0 {
			values = append(values, samples[i])
		}
	}
	return values
}

// Sorted is values in rising order.
type Sorted []float32

// Sort returns a sorted copy.
func Sort(values []float32) Sorted {
	sorted := slices.Clone(values)
	slices.Sort(sorted)
	return sorted
}

// Quantile returns the value nearest to a share of the way up, or 0 of none.
func (s Sorted) Quantile(share float64) float32 {
	if len(s) == 0 {
		return 0
	}
	return s[int(share*float64(len(s)-1)+0.5)]
}

// Histogram counts the pixels of each grey level.
type Histogram [256]int

// Count makes the histogram of some levels.
func Count(levels []uint8) *Histogram {
	h := &Histogram{}
	for _, level := range levels {
		h[level]++
	}
	return h
}

// Otsu splits the levels from one upwards in two, with the greatest variance
// between the parts. It returns the last level of the lower part.
func (h *Histogram) Otsu(from int) int {
	var count, sum, lowCount, lowSum, best float64
	for level := from; level < len(h); level++ {
		count, sum = count+float64(h[level]), sum+float64(h[level]*level)
	}
	split := from - 1
	for level := from; level < len(h); level++ {
		lowCount, lowSum = lowCount+float64(h[level]), lowSum+float64(h[level]*level)
		if lowCount > 0 && lowCount < count {
			gap := lowSum/lowCount - (sum-lowSum)/(count-lowCount)
			if between := lowCount * (count - lowCount) * gap * gap; between > best {
				split, best = level, between
			}
		}
	}
	return split
}

// Tone describes a histogram. Kurtosis is the excess over a normal distribution's.
// A flat region has a skewness and a kurtosis of 0.
type Tone struct{ Mean, SD, Skewness, Kurtosis, EntropyBits float64 }

// Tone returns the moments of the population, and Shannon's entropy.
func (h *Histogram) Tone() (t Tone) {
	var count, sum, second, third, fourth float64
	for level, n := range h {
		count, sum = count+float64(n), sum+float64(n*level)
	}
	t.Mean = sum / max(count, 1)
	for level, n := range h {
		if n > 0 {
			p, d := float64(n)/count, float64(level)-t.Mean
			second, third, fourth = second+p*d*d, third+p*d*d*d, fourth+p*d*d*d*d
			t.EntropyBits -= p * math.Log2(p)
		}
	}
	if t.SD = math.Sqrt(second); second > 0 {
		t.Skewness, t.Kurtosis = third/second/t.SD, fourth/second/second-3
	}
	return t
}
