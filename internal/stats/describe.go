package stats

import (
	"math"

	"gonum.org/v1/gonum/stat"
)

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// Present returns a copy of the values without those that are NaN or infinite.
func Present(values []float64) []float64 {
	present := make([]float64, 0, len(values))
	for _, v := range values {
		if finite(v) {
			present = append(present, v)
		}
	}
	return present
}

// Mean returns the arithmetic mean.
func Mean(values []float64) float64 { return stat.Mean(Present(values), nil) }

// SD returns the sample standard deviation, with n−1 degrees of freedom.
func SD(values []float64) float64 {
	present := Present(values)
	if len(present) < 2 {
		return math.NaN()
	}
	return stat.StdDev(present, nil)
}

// CV returns the coefficient of variation: SD over the mean's size, as a share.
func CV(values []float64) float64 { return ratio(SD(values), math.Abs(Mean(values))) }

// Median returns the middle value.
func Median(values []float64) float64 { return Quantile(Present(values), 0.5) }

// Correlation returns Pearson's r over the pairs in which both values are present.
func Correlation(a, b []float64) float64 {
	var x, y []float64
	for i := range min(len(a), len(b)) {
		if finite(a[i]) && finite(b[i]) {
			x, y = append(x, a[i]), append(y, b[i])
		}
	}
	if len(x) < 2 {
		return math.NaN()
	}
	return stat.Correlation(x, y, nil)
}

// ratio is NaN, not infinite, where there is nothing to divide by.
func ratio(above, below float64) float64 {
	if below == 0 {
		return math.NaN()
	}
	return above / below
}
