package pictureclass

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/learn/classify"
	"github.com/ambula-rehab/ambula/internal/learn/factor"
)

// Recipe is one way from features to a class. All its steps learn from the
// training side of a fold alone.
type Recipe struct {
	// Name tells it from the others in the report.
	Name string
	// Skip drops so many features from the start.
	Skip int
	// Best keeps so many of the rest, by their F ratio between the classes. Zero keeps all.
	Best int
	// Components replaces them by so many principal components. Zero does not.
	Components int
	Trainer    classify.Trainer
}

// pipeline is a recipe that has been trained.
type pipeline struct {
	Columns    []int          `json:"columns"`
	PCA        *factor.PCA    `json:"pca,omitempty"`
	Classifier classify.Model `json:"classifier"`
}

func (r Recipe) fit(ctx context.Context, examples [][]float64, labels []int) (p pipeline, err error) {
	p.Columns = upTo(len(examples[0]))[r.Skip:]
	if r.Best > 0 && r.Best < len(p.Columns) {
		shares := explained(examples, labels)
		slices.SortStableFunc(p.Columns, func(a, b int) int { return cmp.Compare(shares[b], shares[a]) })
		p.Columns = p.Columns[:r.Best]
	}
	if r.Components > 0 {
		pca, err := factor.FitPCA(p.reduce(examples...), true)
		if err != nil {
			return p, err
		}
		pca.Components = pca.Components[:min(r.Components, len(pca.Components))]
		p.PCA = &pca
	}
	p.Classifier, err = r.Trainer.Train(ctx, p.reduce(examples...), labels)
	return p, err
}

func (p pipeline) reduce(examples ...[]float64) [][]float64 {
	reduced := make([][]float64, len(examples))
	for i, example := range examples {
		if reduced[i] = learn.Pick(example, p.Columns); p.PCA != nil {
			reduced[i] = p.PCA.Scores(reduced[i], len(p.PCA.Components))
		}
	}
	return reduced
}

func (p pipeline) scores(example []float64) ([]float64, error) {
	return p.Classifier.Scores(p.reduce(example)[0])
}

// fits reports whether a pipeline from a file can take so many features.
func (p pipeline) fits(features int) bool {
	width := len(p.Columns)
	if width == 0 || slices.Min(p.Columns) < 0 || slices.Max(p.Columns) >= features {
		return false
	}
	if p.PCA != nil {
		if got, err := learn.Width(append([][]float64{p.PCA.Scaler.Means, p.PCA.Scaler.Scales}, p.PCA.Components...)); err != nil || got != width || slices.Min(p.PCA.Scaler.Scales) <= 0 {
			return false
		}
		width = len(p.PCA.Components)
	}
	return p.Classifier.Validate() == nil && len(p.Classifier.Scaler.Means) == width
}

// explained is the share of each feature's variance that lies between the
// classes. It ranks features as their F ratio does.
func explained(examples [][]float64, labels []int) []float64 {
	width, classes := len(examples[0]), slices.Max(labels)+1
	sums, counts, means, shares := learn.Matrix(classes, width), make([]float64, classes), make([]float64, width), make([]float64, width)
	for i, example := range examples {
		floats.Add(sums[labels[i]], example)
		floats.AddScaled(means, 1/float64(len(examples)), example)
		counts[labels[i]]++
	}
	for j, mean := range means {
		total := 1e-12
		for _, example := range examples {
			total += (example[j] - mean) * (example[j] - mean)
		}
		for class, n := range counts {
			shares[j] += n * math.Pow(sums[class][j]/max(n, 1)-mean, 2) / total
		}
	}
	return shares
}

func upTo(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}

// examples has a row, a class and a group for each picture. A group is never split.
type examples struct {
	rows           [][]float64
	labels, groups []int
}

func (e examples) pick(some []int) examples {
	return examples{learn.Pick(e.rows, some), learn.Pick(e.labels, some), learn.Pick(e.groups, some)}
}

func (e examples) groupCount() int {
	return len(slices.Compact(slices.Sorted(slices.Values(e.groups))))
}

const innerFolds = 4

// train fits the recipe that does best in a cross-validation of its own, or the
// first of several. It also returns which that was.
func (e examples) train(ctx context.Context, recipes []Recipe, seed uint64) (pipeline, int, error) {
	rights := make([]float64, len(recipes))
	if len(recipes) > 1 {
		folds, err := learn.Folds(e.groups, e.labels, min(innerFolds, e.groupCount()), seed)
		if err != nil {
			return pipeline{}, 0, err
		}
		for _, fold := range folds {
			if err := e.try(ctx, recipes, fold, rights); err != nil {
				return pipeline{}, 0, err
			}
		}
	}
	best := floats.MaxIdx(rights)
	p, err := recipes[best].fit(ctx, e.rows, e.labels)
	return p, best, err
}

// try adds to each recipe's count of the examples that it classed rightly.
func (e examples) try(ctx context.Context, recipes []Recipe, fold learn.Fold, rights []float64) error {
	known := e.pick(fold.Train)
	if slices.Min(known.labels) == slices.Max(known.labels) {
		return nil
	}
	for k, recipe := range recipes {
		p, err := recipe.fit(ctx, known.rows, known.labels)
		if err != nil {
			return err
		}
		for _, i := range fold.Test {
			if scores, err := p.scores(e.rows[i]); err == nil && floats.MaxIdx(scores) == e.labels[i] {
				rights[k]++
			}
		}
	}
	return nil
}
