package learn_test

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/learn/classify"
	"github.com/ambula-rehab/ambula/internal/learn/cluster"
)

func TestSmoothIsTheSumOverAllPaths(t *testing.T) {
	const classes, steps, paths, change = 3, 4, 81, 0.1
	scores := [][]float64{{0.7, 0.2, 0.1}, {0.3, 0.6, 0.1}, {0.5, 0, 0.5}, {0.1, 0.1, 0.8}}
	want := learn.Matrix(steps, classes)
	for code := range paths {
		path, odds := [steps]int{code % 3, code / 3 % 3, code / 9 % 3, code / 27}, 1.0
		for i, class := range path {
			if odds *= scores[i][class]; i > 0 && class == path[i-1] {
				odds *= 1 - change
			} else if i > 0 {
				odds *= change / (classes - 1)
			}
		}
		for i, class := range path {
			want[i][class] += odds
		}
	}
	alone := []float64{0.4, 0.5, 0.1}
	got := learn.Smooth(slices.Concat(scores, [][]float64{nil, alone}), change)
	for i := range want {
		if floats.Scale(1/floats.Sum(want[i]), want[i]); !floats.EqualApprox(got[i], want[i], 1e-12) {
			t.Errorf("step %d is %v, want %v", i, got[i], want[i])
		}
	}
	if got[steps] != nil || !slices.Equal(got[steps+1], alone) {
		t.Errorf("after a gap: %v", got[steps:])
	}
}

// The scores are scikit-learn's, from LinearDiscriminantAnalysis(solver="lsqr").
func TestDiscriminantAgainstScikitLearn(t *testing.T) {
	examples := [][]float64{{0, 1}, {1, 3}, {2, 1}, {3, 4}, {2, 5}, {4, 3}, {5, 6}, {4, 0}, {6, 2}}
	model, err := classify.Discriminant{Ridge: 1e-12}.Train(t.Context(), examples, []int{0, 0, 0, 1, 1, 1, 1, 2, 2})
	if err != nil || model.Validate() != nil {
		t.Fatal(err, model.Validate())
	}
	if got, _ := model.Scores([]float64{3, 2}); !floats.EqualApprox(got, []float64{0.58405207, 0.31844235, 0.09750558}, 1e-7) {
		t.Errorf("the scores are %v", got)
	}
}

func TestKMediansIsNotDrawnToAStray(t *testing.T) {
	examples := [][]float64{{0, 0}, {1, 2}, {2, 1}, {20, 20}, {21, 30}, {28, 21}}
	found, err := cluster.KMedians{K: 2}.Fit(t.Context(), examples)
	if err != nil || !slices.Equal(slices.Concat(found.Centres...), []float64{1, 1, 21, 21}) || found.Distance != 22 {
		t.Errorf("found %v, %v", found, err)
	}
	if _, err := (cluster.KMedians{K: 7}).Fit(t.Context(), examples); err == nil {
		t.Error("six examples made seven clusters")
	}
}
