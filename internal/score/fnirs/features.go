package fnirs

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

var featureNames = []string{"mean_um", "slope_um_per_s", "peak_um", "variance_um2", "skewness", "kurtosis"}

// features are the paper's six, in the order of featureNames.
func features(x []float64, rateHz float64) []float64 {
	n := float64(len(x))
	mean := floats.Sum(x) / n
	var tilt, second, third, fourth float64
	for i, value := range x {
		d := value - mean
		tilt += d * (float64(i) - (n-1)/2)
		second, third, fourth = second+d*d/n, third+d*d*d/n, fourth+d*d*d*d/n
	}
	row := []float64{mean, tilt / (n * (n*n - 1) / 12) * rateHz, floats.Max(x), second * n / (n - 1), 0, 0}
	if second*second > 0 {
		row[4], row[5] = third/(second*math.Sqrt(second)), fourth/(second*second)
	}
	return row
}

// cubic scales each feature from 0 to 1 by the training rows, and returns all
// products of up to three. A linear boundary among those is a cubic one.
func cubic(rows [][]float64, train []int) [][]float64 {
	out := make([][]float64, len(rows))
	for i := range out {
		out[i] = make([]float64, len(rows[i]))
	}
	for feature := range rows[0] {
		low, high := math.Inf(1), math.Inf(-1)
		for _, i := range train {
			low, high = min(low, rows[i][feature]), max(high, rows[i][feature])
		}
		for i := 0; i < len(rows) && high > low; i++ {
			out[i][feature] = (rows[i][feature] - low) / (high - low)
		}
	}
	for i, x := range out {
		for a := range x {
			for b := a; b < len(x); b++ {
				out[i] = append(out[i], x[a]*x[b])
				for _, third := range x[b:] {
					out[i] = append(out[i], x[a]*x[b]*third)
				}
			}
		}
	}
	return out
}
