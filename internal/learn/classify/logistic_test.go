package classify

import (
	"math"
	"testing"
)

// With one feature that is 0 or 1 and no penalty, the fit is each group's share.
func TestLogisticFindsTheShares(t *testing.T) {
	m, err := Logistic{C: 1e9}.Train(t.Context(), [][]float64{{0}, {0}, {0}, {0}, {1}, {1}, {1}}, []int{0, 0, 0, 1, 0, 1, 1})
	if err != nil || m.Validate() != nil {
		t.Fatal(err, m.Validate())
	}
	for x, want := range []float64{1.0 / 4, 2.0 / 3} {
		if got, _ := m.Scores([]float64{float64(x)}); math.Abs(got[1]-want) > 1e-6 {
			t.Errorf("at %d the score is %v, want %v", x, got[1], want)
		}
	}
}
