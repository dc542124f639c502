// Package factor explains many variables by a few components: PCA with varimax,
// non-negative factorisation, and independent components.
//
// PCA takes a row for each example. NMF and ICA take a row for each channel, as
// recordings hold them. Package learn states what holds for seeds, contexts and
// concurrency.
package factor

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/ambula-rehab/ambula/internal/learn"
)

// PCA holds principal components, the greatest first.
type PCA struct {
	// Scaler centres the features, and scales them if they were standardised.
	Scaler learn.Scaler `json:"scaler"`
	// Components are unit vectors, each with its largest entry positive.
	Components [][]float64 `json:"components"`
	// Variances are those of the scores, with n−1 degrees of freedom.
	Variances []float64 `json:"variances"`
	// Shares are the parts of the total variance.
	Shares []float64 `json:"shares"`
}

// FitPCA finds all components of the examples. With standardise they are those
// of the correlations, so that the features' units do not matter.
func FitPCA(examples [][]float64, standardise bool) (PCA, error) {
	scaler, err := learn.FitScaler(examples)
	if err != nil {
		return PCA{}, fmt.Errorf("PCA: %w", err)
	}
	if !slices.ContainsFunc(examples, func(e []float64) bool { return !slices.Equal(e, examples[0]) }) {
		return PCA{}, errors.New("PCA needs examples that differ")
	}
	for j := range scaler.Scales {
		// With n−1 here too, each feature's variance is 1 and loadings are correlations.
		if scaler.Scales[j] *= math.Sqrt(float64(len(examples)) / float64(len(examples)-1)); !standardise {
			scaler.Scales[j] = 1
		}
	}
	var found stat.PC
	if !found.PrincipalComponents(dense(scaler.Apply(examples...)), nil) {
		return PCA{}, errors.New("PCA found no solution")
	}
	var vectors mat.Dense
	found.VectorsTo(&vectors)
	p := PCA{Scaler: scaler, Components: rowsOf(vectors.T()), Variances: found.VarsTo(nil)}
	p.Shares = floats.ScaleTo(make([]float64, len(p.Variances)), 1/floats.SumCompensated(p.Variances), p.Variances)
	for _, component := range p.Components {
		floats.Scale(leadingSign(component), component)
	}
	return p, nil
}

// Scores returns an example's coordinates along the first k components.
func (p PCA) Scores(example []float64, k int) []float64 {
	scaled, scores := p.Scaler.Apply(example)[0], make([]float64, min(k, len(p.Components)))
	for i := range scores {
		scores[i] = floats.Dot(p.Components[i], scaled)
	}
	return scores
}

// Loadings returns the first k components, each times its standard deviation.
func (p PCA) Loadings(k int) [][]float64 {
	loadings := learn.Matrix(min(k, len(p.Components)), len(p.Scaler.Means))
	for i, row := range loadings {
		floats.ScaleTo(row, math.Sqrt(p.Variances[i]), p.Components[i])
	}
	return loadings
}

// leadingSign is the sign of the entry of greatest size.
func leadingSign(v []float64) float64 { return math.Copysign(1, slices.Max(v)+slices.Min(v)) }

func dense(rows [][]float64) *mat.Dense {
	return mat.NewDense(len(rows), len(rows[0]), slices.Concat(rows...))
}

func rowsOf(m mat.Matrix) [][]float64 {
	rows := learn.Matrix(m.Dims())
	for i, row := range rows {
		mat.Row(row, i, m)
	}
	return rows
}
