package learn

import "gonum.org/v1/gonum/floats"

// Smooth weighs each step's scores for some classes with those before and after
// it, by the forward-backward algorithm of a hidden Markov model. The class
// changes between two steps with a probability of change, above 0, to any other
// alike, so no order of classes is favoured. A step's scores add up to 1. A nil
// step is a gap: it stays nil, and nothing is carried across it.
func Smooth(scores [][]float64, change float64) [][]float64 {
	smoothed := make([][]float64, len(scores))
	// carry turns belief in a step into belief in its neighbour.
	carry := func(belief []float64) {
		total, each := floats.Sum(belief), change/float64(max(len(belief)-1, 1))
		for class, b := range belief {
			belief[class] = (1-change)*b/total + each*(1-b/total)
		}
	}
	sweep := func(first, step int, use func(i int, before []float64)) {
		var belief []float64
		for i := first; i >= 0 && i < len(scores); i += step {
			switch {
			case scores[i] == nil:
				belief = nil
				continue
			case belief == nil:
				belief = append(belief, scores[i]...)
			default:
				use(i, belief)
				floats.Mul(belief, scores[i])
			}
			carry(belief)
		}
	}
	for i, s := range scores {
		smoothed[i] = append(smoothed[i], s...)
	}
	weigh := func(i int, belief []float64) {
		floats.Mul(smoothed[i], belief)
		floats.Scale(1/floats.Sum(smoothed[i]), smoothed[i])
	}
	sweep(0, 1, weigh)
	sweep(len(scores)-1, -1, weigh)
	return smoothed
}
