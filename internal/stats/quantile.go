package stats

import (
	"math"
	"slices"
)

// Quantile returns the value below which the share p of values lies, by linear
// interpolation as in numpy.quantile. The values need no order and are left as
// they are. It is NaN if there are none, if one is NaN, or if p is outside 0 to 1.
func Quantile(values []float64, p float64) float64 {
	if len(values) == 0 || !(p >= 0 && p <= 1) || slices.ContainsFunc(values, math.IsNaN) {
		return math.NaN()
	}
	sorted := slices.Clone(values)
	slices.Sort(sorted)
	rank, share := math.Modf(p * float64(len(sorted)-1))
	below := sorted[int(rank)]
	if share == 0 {
		return below
	}
	return below + share*(sorted[int(rank)+1]-below)
}
