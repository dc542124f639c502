package cyclogram

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/learn/factor"
)

// mostRows bounds the samples that components are found from. More would not change them.
const mostRows = 50_000

// axes are the first two principal components of a leg's signals, after varimax.
type axes struct {
	scaler learn.Scaler
	// loadings are the correlations of each signal with a component, and weights
	// make its scores, of unit variance, from the standardised signals.
	loadings, weights [2][]float64
	// kept counts the components that were rotated.
	kept int
}

func fitAxes(l *leg) (axes, error) {
	var rows [][]float64
	step := 1 + (l.strides[len(l.strides)-1].end-l.strides[0].land)/mostRows
	for _, s := range l.strides {
		for i := s.land; i < s.end; i += step {
			row := make([]float64, len(l.signals))
			for j, values := range l.signals {
				row[j] = values[i]
			}
			rows = append(rows, row)
		}
	}
	pca, err := factor.FitPCA(rows, true)
	if err != nil || len(pca.Variances) < 2 || pca.Variances[1] < 1e-6 {
		return axes{}, errors.New("its signals all move as one, and make no loop; choose others with --channel")
	}
	a := axes{scaler: pca.Scaler, kept: 2}
	for a.kept < len(pca.Variances) && pca.Variances[a.kept] > 1 { // Kaiser's rule
		a.kept++
	}
	rotated, rotation := factor.Varimax(pca.Loadings(a.kept), true)
	for i := range a.weights {
		a.loadings[i], a.weights[i] = rotated[i], make([]float64, len(l.signals))
		for j, share := range rotation[i] {
			floats.AddScaled(a.weights[i], share/math.Sqrt(pca.Variances[j]), pca.Components[j])
		}
	}
	return a, nil
}

func (a axes) scores(component int, signals [][]float64) []float64 {
	scores := make([]float64, len(signals[0]))
	for j, values := range signals {
		weight := a.weights[component][j] / a.scaler.Scales[j]
		floats.AddScaled(scores, weight, values)
		floats.AddConst(-weight*a.scaler.Means[j], scores)
	}
	return scores
}

// percent is a component's share of the signals' variance.
func (a axes) percent(component int) float64 {
	return 100 * floats.Dot(a.loadings[component], a.loadings[component]) / float64(len(a.loadings[component]))
}

func (a axes) isOrderDoubtful() bool { return math.Abs(a.percent(0)-a.percent(1)) < 0.1*a.percent(0) }

// match gives the components the signs, and if allowed the order, that make them most like another leg's.
func (a *axes) match(other axes, maySwap bool) {
	likeness := func(own, theirs int) float64 { return math.Abs(floats.Dot(a.loadings[own], other.loadings[theirs])) }
	if maySwap && likeness(0, 1)+likeness(1, 0) > likeness(0, 0)+likeness(1, 1) {
		a.loadings[0], a.loadings[1], a.weights[0], a.weights[1] = a.loadings[1], a.loadings[0], a.weights[1], a.weights[0]
	}
	for i := range a.loadings {
		if floats.Dot(a.loadings[i], other.loadings[i]) < 0 {
			floats.Scale(-1, a.loadings[i])
			floats.Scale(-1, a.weights[i])
		}
	}
}

// reordered returns the components for the same signals in another order, with no scaler.
func (a axes) reordered(order []int) axes {
	b := axes{kept: a.kept}
	for i := range a.loadings {
		b.loadings[i], b.weights[i] = learn.Pick(a.loadings[i], order), learn.Pick(a.weights[i], order)
	}
	return b
}
