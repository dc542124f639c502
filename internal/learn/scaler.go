package learn

import "math"

// Scaler standardises features to a mean of 0 and a standard deviation of 1.
type Scaler struct {
	Means  []float64 `json:"means"`
	Scales []float64 `json:"scales"`
}

// FitScaler measures each column of the examples, as scikit-learn's
// StandardScaler does. A constant column gets a scale of 1.
func FitScaler(examples [][]float64) (Scaler, error) {
	width, err := Width(examples)
	if err != nil {
		return Scaler{}, err
	}
	s, n := Scaler{make([]float64, width), make([]float64, width)}, float64(len(examples))
	for _, example := range examples {
		for j, v := range example {
			s.Means[j] += v / n
		}
	}
	for _, example := range examples {
		for j, v := range example {
			s.Scales[j] += (v - s.Means[j]) * (v - s.Means[j]) / n
		}
	}
	for j, variance := range s.Scales {
		if s.Scales[j] = math.Sqrt(variance); s.Scales[j] <= 1e-15*n*math.Abs(s.Means[j]) {
			s.Scales[j] = 1
		}
	}
	return s, nil
}

// Apply standardises examples that are as wide as those it was fitted to.
func (s Scaler) Apply(examples ...[]float64) [][]float64 {
	scaled := Matrix(len(examples), len(s.Means))
	for i, example := range examples {
		for j := range scaled[i] {
			scaled[i][j] = (example[j] - s.Means[j]) / s.Scales[j]
		}
	}
	return scaled
}
