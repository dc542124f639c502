// The subpackages are tested here, as they share their inputs and scikit-learn's answers.
package learn_test

import (
	"context"
	_ "embed"
	"encoding/json"
	"errors"
	"math"
	"reflect"
	"runtime"
	"slices"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/learn/cluster"
	"github.com/ambula-rehab/ambula/internal/learn/factor"
)

//go:embed testdata/expected.json
var expectedJSON []byte

type answers struct {
	PCA                                   factor.PCA
	Varimax, KaiserVarimax, Mixing, Swing [][]float64
	VAF, LinearMargins                    []float64
	Clusters                              cluster.Clusters
	Predicted                             map[string][]int
	Confusion                             learn.Confusion
	BalancedAccuracy                      float64
}

var expected = sync.OnceValue(func() (a answers) {
	if err := json.Unmarshal(expectedJSON, &a); err != nil {
		panic(err)
	}
	return a
})

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// noise is even from 0 to 1, raised to a power.
func noise(rows, columns, seed int, power float64) [][]float64 {
	m := learn.Matrix(rows, columns)
	for k := range rows * columns {
		i := k + 1000*seed
		m[k/columns][k%columns] = math.Pow(float64((i*i%10007*i+7*i)%10007)/10007, power)
	}
	return m
}

func near(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(want) == 0 || !floats.EqualApprox(got, want, tolerance) {
		t.Errorf("%s:\n got %.7g\nwant %.7g", what, got, want)
	}
}

// steady checks what every long method promises: one result for any number of
// cores, and none once it is cancelled.
func steady[T any](t *testing.T, run func(context.Context) (T, error)) T {
	t.Helper()
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	alone := must(run(t.Context()))
	runtime.GOMAXPROCS(5)
	if !reflect.DeepEqual(alone, must(run(t.Context()))) {
		t.Error("the result depends on the number of cores")
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := run(cancelled); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled, it gave %v", err)
	}
	return alone
}

func TestEachHandsAPanicToItsCaller(t *testing.T) {
	defer func() {
		if cause := recover(); cause != "task 3" {
			t.Errorf("recovered %v", cause)
		}
	}()
	_ = learn.Each(t.Context(), 9, func(i int) error {
		if i == 3 {
			panic("task 3")
		}
		return nil
	})
}

func TestFoldsKeepPeopleTogether(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		people := append(rapid.SliceOf(rapid.IntRange(0, 12)).Draw(t, "people"), 0, 1)
		labels := rapid.SliceOfN(rapid.IntRange(0, 3), len(people), len(people)).Draw(t, "labels")
		k := rapid.IntRange(2, len(slices.Compact(slices.Sorted(slices.Values(people))))).Draw(t, "k")
		var tested []int
		for _, fold := range must(learn.Folds(people, labels, k, rapid.Uint64().Draw(t, "seed"))) {
			trained := learn.Pick(people, fold.Train)
			if len(fold.Test) == 0 || len(fold.Test)+len(fold.Train) != len(people) ||
				slices.ContainsFunc(fold.Test, func(i int) bool { return slices.Contains(trained, people[i]) }) {
				t.Fatalf("fold %v", fold)
			}
			tested = append(tested, fold.Test...)
		}
		if slices.Sort(tested); len(tested) != len(people) || len(slices.Compact(tested)) != len(people) {
			t.Fatalf("tested %v", tested)
		}
	})
}

func TestFoldsSpreadEachClass(t *testing.T) {
	var people, labels []int
	for i := range 40 {
		people, labels = append(people, i/2), append(labels, min(i/10, 1))
	}
	folds := must(learn.Folds(people, labels, 5, 1))
	for _, fold := range folds {
		if got := learn.Pick(labels, fold.Test); !slices.Equal(got, []int{0, 0, 1, 1, 1, 1, 1, 1}) {
			t.Errorf("a fold tests %v", got)
		}
	}
	if reflect.DeepEqual(folds, must(learn.Folds(people, labels, 5, 2))) {
		t.Error("another seed gave the same folds")
	}
	if _, err := learn.Folds(people, labels, 21, 1); err == nil {
		t.Error("20 people made 21 folds")
	}
}

func TestConfusionMatchesScikitLearn(t *testing.T) {
	_, truth := rings(150, 8)
	c := learn.NewConfusion(3, truth, expected().Predicted["kNN"])
	if !reflect.DeepEqual(c, expected().Confusion) {
		t.Errorf("got %v", c)
	}
	near(t, "balanced accuracy", []float64{c.BalancedAccuracy()}, []float64{expected().BalancedAccuracy}, 1e-12)
	small := learn.Confusion{{5, 1}, {2, 2}}
	near(t, "accuracy and chance", []float64{small.Accuracy().Value, small.Chance()}, []float64{0.7, 0.6}, 1e-12)
}

func TestKMeansMatchesScikitLearn(t *testing.T) {
	blobs := noise(90, 2, 6, 1)
	for i, example := range blobs {
		floats.AddConst(0.8*float64(i%3), example)
	}
	got := steady(t, func(ctx context.Context) (cluster.Clusters, error) { return cluster.KMeans{K: 3}.Fit(ctx, blobs) })
	want := expected().Clusters
	near(t, "centres and inertia", append(slices.Concat(got.Centres...), got.Inertia), append(slices.Concat(want.Centres...), want.Inertia), 1e-9)
	if _, err := (cluster.KMeans{K: 3}).Fit(t.Context(), [][]float64{{1}, {1}, {2}}); err == nil {
		t.Error("two values made three clusters")
	}
}
