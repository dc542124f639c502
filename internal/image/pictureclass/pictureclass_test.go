package pictureclass

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/learn/classify"
	"github.com/ambula-rehab/ambula/internal/stats"
)

// noise has features that tell nothing of the class, and so many copies of each example.
func noise(people, copies, features int) (e examples) {
	random := learn.Random(1, 0)
	for person := range people {
		row := make([]float64, features)
		for j := range row {
			row[j] = random.NormFloat64()
		}
		for range copies {
			e.rows, e.labels, e.groups = append(e.rows, row), append(e.labels, person%2), append(e.groups, person)
		}
	}
	return e
}

func accuracy(t *testing.T, e examples, recipes ...Recipe) float64 {
	t.Helper()
	tried, err := Plan{Folds: 5, Repeats: 2}.test(t.Context(), e, recipes, 1, func() {})
	if err != nil {
		t.Fatal(err)
	}
	_, accuracies := evaluation{collection: &collection{examples: e, classes: []string{"a", "b"}}}.outcomes(tried)
	return stats.Mean(accuracies)
}

// Selecting from all examples first is the classic leak, and finds a signal in noise.
func TestSelectionStaysInsideTheFolds(t *testing.T) {
	e, recipe := noise(60, 1, 1000), Recipe{Best: 20, Trainer: classify.SVM{}}
	if got := accuracy(t, e, recipe); got > 68 {
		t.Errorf("noise is classed at %.0f%%", got)
	}
	leaky, err := recipe.fit(t.Context(), e.rows, e.labels)
	if err != nil {
		t.Fatal(err)
	}
	if e.rows = leaky.reduce(e.rows...); accuracy(t, e, recipe) < 80 {
		t.Error("the test cannot tell a leak")
	}
}

func TestGroupsAreHeldOutWhole(t *testing.T) {
	e, recipe := noise(60, 3, 5), Recipe{Trainer: classify.KNN{K: 1}}
	if got := accuracy(t, e, recipe); got > 68 {
		t.Errorf("copies are classed at %.0f%%", got)
	}
	if e.groups = upTo(len(e.rows)); accuracy(t, e, recipe) < 90 {
		t.Error("the test cannot tell a leak")
	}
}

func TestTheBetterRecipeIsChosen(t *testing.T) {
	e := noise(40, 1, 6)
	for i, row := range e.rows {
		row[0] += 10 * float64(e.labels[i])
	}
	p, chosen, err := e.train(t.Context(), []Recipe{{Skip: 1, Trainer: classify.KNN{}}, {Components: 4, Trainer: classify.SVM{}}}, 1)
	if err != nil || chosen != 1 {
		t.Fatal(chosen, err)
	}
	content, _ := json.Marshal(p)
	var read pipeline
	if err := json.Unmarshal(content, &read); err != nil || !read.fits(6) || read.fits(5) {
		t.Fatalf("the stored pipeline is misjudged: %v", err)
	}
	if read.PCA.Components[1] = nil; read.fits(6) {
		t.Error("a damaged component passes")
	}
}

func TestPeopleAndLookAlikesChainIntoGroups(t *testing.T) {
	c := &collection{hasPeople: true}
	for i, angle := range []float64{0, 1, 2, 1.1, 3} {
		c.pictures = append(c.pictures, picture{person: fmt.Sprint(i % 3), Specimen: Specimen{Look: []float64{5 * math.Cos(angle), 5 * math.Sin(angle)}}})
	}
	if err := c.group(t.Context(), 0.9); err != nil || !slices.Equal(c.groups, []int{0, 0, 2, 0, 0}) {
		t.Error(c.groups, err)
	}
}
