package classify_test

import (
	"math"
	"testing"

	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/learn/classify"
)

// No line parts the corners of a square by their diagonals, so each class needs two prototypes.
func TestLVQFindsTheCornersOfASquare(t *testing.T) {
	random, examples, labels := learn.Random(1, 0), [][]float64{}, []int{}
	for i := range 200 {
		x, y := i%2, i/2%2
		examples, labels = append(examples, []float64{float64(x) + 0.05*random.NormFloat64(), 100*float64(y) + 5*random.NormFloat64()}), append(labels, x^y)
	}
	model, err := classify.LVQ{Prototypes: 2, Seed: 1}.Train(t.Context(), examples, labels)
	if err != nil || len(model.Codebook.Prototypes) != 4 {
		t.Fatal(model, err)
	}
	for _, p := range model.Codebook.Prototypes {
		if math.Hypot(math.Abs(p[0])-1, math.Abs(p[1])-1) > 0.1 {
			t.Errorf("the prototype %v is at no corner", p)
		}
	}
	for i, example := range examples {
		if scores, err := model.Scores(example); err != nil || scores[labels[i]] < 0.9 {
			t.Fatalf("%v scores %v: %v", example, scores, err)
		}
	}
	if model.Codebook.Labels[0] = 2; model.Validate() == nil {
		t.Error("a prototype of no class passes")
	}
	if _, err := (classify.LVQ{LearningRate: 2}).Train(t.Context(), examples, labels); err == nil {
		t.Error("a learning rate of 2 passes")
	}
}
