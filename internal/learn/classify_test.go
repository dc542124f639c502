package learn_test

import (
	"context"
	"encoding/json"
	"math"
	"slices"
	"testing"

	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/learn/classify"
)

var trainers = map[string]classify.Trainer{
	"kNN":          classify.KNN{},
	"RBF":          classify.SVM{C: 10},
	"balanced RBF": classify.SVM{Gamma: 0.5, Balanced: true},
	"MLP":          classify.MLP{Hidden: []int{16, 8}, Epochs: 60},
}

// rings has three classes around each other, in features of very different scales.
func rings(n, seed int) (examples [][]float64, labels []int) {
	for _, row := range noise(n, 3, seed, 1) {
		x, y, label := 2*row[0]-1, 2*row[1]-1, 0
		for _, edge := range []float64{0.35, 0.8} {
			if x*x+y*y+0.3*x >= edge {
				label++
			}
		}
		examples, labels = append(examples, []float64{x, 50*y + 9, 0.1 * (2*row[2] - 1)}), append(labels, label)
	}
	return examples, labels
}

func predictions(m classify.Model, examples [][]float64) (labels []int) {
	for _, example := range examples {
		labels = append(labels, must(m.Predict(example)))
	}
	return labels
}

func agreement(a, b []int) float64 { return learn.NewConfusion(3, a, b).Accuracy().Value }

func TestClassifiersKeepTheirContract(t *testing.T) {
	examples, labels := rings(240, 7)
	unseen, truth := rings(150, 8)
	for name, trainer := range trainers {
		t.Run(name, func(t *testing.T) {
			trained := steady(t, func(ctx context.Context) (classify.Model, error) { return trainer.Train(ctx, examples, labels) })
			var m classify.Model
			if err := json.Unmarshal(must(json.Marshal(trained)), &m); err != nil || m.Validate() != nil {
				t.Fatalf("through JSON: %v, %v", err, m.Validate())
			}
			if scores := must(m.Scores(unseen[0])); !slices.Equal(scores, must(trained.Scores(unseen[0]))) ||
				slices.Min(scores) < 0 || math.Abs(scores[0]+scores[1]+scores[2]-1) > 1e-12 {
				t.Errorf("scores %v", scores)
			}
			got, peer := predictions(m, unseen), expected().Predicted[name]
			if ours, theirs := agreement(got, truth), agreement(peer, truth); ours < theirs-0.03 {
				t.Errorf("accuracy %v, scikit-learn's %v", ours, theirs)
			}
			if name != "MLP" && !slices.Equal(got, peer) {
				t.Errorf("agrees with scikit-learn on %v", agreement(got, peer))
			}

			for _, bad := range [][]float64{{1, 2}, {1, 2, math.NaN()}} {
				if _, err := m.Predict(bad); err == nil {
					t.Errorf("classified %v", bad)
				}
			}
			if m.Classes--; m.Validate() == nil {
				t.Error("a model that lacks a class is valid")
			}
			for _, bad := range [][]int{{1, 1}, {0}, {0, -1}} {
				if _, err := trainer.Train(t.Context(), examples[:2], bad); err == nil {
					t.Errorf("trained on labels %v", bad)
				}
			}
			// A fold may lack a class, and a feature may be constant.
			few := [][]float64{{0, 7}, {0.1, 7}, {0.2, 7}, {5, 7}, {5.1, 7}, {5.2, 7}}
			if got := predictions(must(trainer.Train(t.Context(), few, []int{0, 0, 0, 2, 2, 2})), few[2:4]); !slices.Equal(got, []int{0, 2}) {
				t.Errorf("without class 1: %v", got)
			}
		})
	}
}

func TestLinearSVMHasScikitLearnsMargins(t *testing.T) {
	examples, labels := rings(240, 7)
	for i, scaled := range must(learn.FitScaler(examples)).Apply(examples...) {
		side := 0
		if scaled[0]+0.5*float64(labels[i]) > 0.6 {
			side = 1
		}
		labels[i] = side
	}
	m := must(classify.SVM{Linear: true}.Train(t.Context(), examples, labels))
	unseen, _ := rings(20, 8)
	var margins []float64
	for _, example := range unseen {
		scores := must(m.Scores(example))
		margins = append(margins, math.Log(scores[1]/scores[0])/2)
	}
	near(t, "margins", margins, expected().LinearMargins, 5e-3)
}

func TestCrossValidationByPersonGivesNoCreditForKnowingPeople(t *testing.T) {
	var examples [][]float64
	var people, labels, rows []int
	for i := range 200 {
		// Neighbouring people have opposite labels, so only a leak gets them right.
		examples, people, labels, rows = append(examples, []float64{float64(i / 10)}), append(people, i/10), append(labels, i/10%2), append(rows, i)
	}
	accuracy := func(groups []int) float64 {
		folds := must(learn.Folds(groups, labels, 20, 1))
		predicted := make([]int, len(examples))
		for _, fold := range folds {
			model := must(classify.KNN{K: 1}.Train(t.Context(), learn.Pick(examples, fold.Train), learn.Pick(labels, fold.Train)))
			for _, i := range fold.Test {
				predicted[i] = must(model.Predict(examples[i]))
			}
		}
		return agreement(labels, predicted)
	}
	if byPerson, byRow := accuracy(people), accuracy(rows); byPerson != 0 || byRow != 1 {
		t.Errorf("accuracy %v by person and %v by row", byPerson, byRow)
	}
}

func FuzzValidModelsDoNotPanic(f *testing.F) {
	examples, labels := rings(9, 7)
	for _, trainer := range []classify.Trainer{classify.KNN{}, classify.SVM{}, classify.MLP{Hidden: []int{2}}} {
		f.Add(must(json.Marshal(must(trainer.Train(f.Context(), examples, labels)))))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var m classify.Model
		if json.Unmarshal(data, &m) == nil && m.Validate() == nil {
			if class, err := m.Predict(m.Scaler.Scales); err != nil || class >= m.Classes {
				t.Errorf("class %d, %v", class, err)
			}
		}
	})
}

func BenchmarkSVM(b *testing.B) {
	examples, labels := rings(3000, 7)
	for b.Loop() {
		must(classify.SVM{C: 10}.Train(b.Context(), examples, labels))
	}
}
