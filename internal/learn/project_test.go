package learn_test

import (
	"math"
	"testing"

	"github.com/ambula-rehab/ambula/internal/learn/factor"
)

func TestProjectHoldsActivationsAtZero(t *testing.T) {
	// The first sample is 1·a + 2·b. The second would need −1·a, so it gets half of b alone.
	f := must(factor.Project(t.Context(), [][]float64{{1, 0}, {1, 1}}, [][]float64{{3, 0}, {2, 1}}))
	for k, want := range [][]float64{{1, 0}, {2, 0.5}} {
		if got := f.Activations[k]; math.Abs(got[0]-want[0])+math.Abs(got[1]-want[1]) > 1e-5 {
			t.Errorf("activation %d is %v, want %v", k, got, want)
		}
	}
	if want := 1 - 0.5/14; math.Abs(f.VAF-want) > 1e-9 {
		t.Errorf("VAF %v, want %v", f.VAF, want)
	}
	if _, err := factor.Project(t.Context(), [][]float64{{1}}, [][]float64{{1}, {2}}); err == nil {
		t.Error("projected two channels on one weight")
	}
}
