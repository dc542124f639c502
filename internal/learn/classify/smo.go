package classify

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/learn/nn"
)

const (
	// smoTolerance is how far the optimality conditions may be from holding.
	smoTolerance = 1e-3
	mostSteps    = 10_000_000
	// cachedValues bounds the kernel's cache for one boundary, to 128 MB.
	cachedValues = 16 << 20
)

// dual is an SVM's problem: signed weights, each between its bounds, that sum to zero.
type dual struct {
	kernel Kernel
	// columns hold each feature of all examples, then their squared lengths, then ones.
	examples, columns     [][]float64
	lower, upper, weights []float64
	// residuals are each example's side, ±1, less its margin without the bias.
	residuals, diagonal []float64
	rows                [][]float64
	// cached lists the rows that are held, the oldest first.
	cached []int
}

func newDual(kernel Kernel, examples [][]float64, lower, upper []float64) *dual {
	n := len(examples)
	d := &dual{
		kernel: kernel, examples: examples, lower: lower, upper: upper, rows: make([][]float64, n),
		weights: make([]float64, n), residuals: make([]float64, n), diagonal: make([]float64, n),
	}
	features := len(examples[0])
	d.columns = learn.Matrix(features+2, n)
	for i, example := range examples {
		for j, v := range example {
			d.columns[j][i] = v
		}
		d.columns[features][i], d.columns[features+1][i] = floats.Dot(example, example), 1
		d.residuals[i], d.diagonal[i] = math.Copysign(1, lower[i]+upper[i]), kernel.with(example, example)[0]
	}
	return d
}

func (d *dual) row(i int) []float64 {
	if d.rows[i] == nil {
		if len(d.cached)*len(d.rows) > cachedValues {
			d.rows[d.cached[0]], d.cached = nil, d.cached[1:]
		}
		d.rows[i], d.cached = d.likenessTo(d.examples[i]), append(d.cached, i)
	}
	return d.rows[i]
}

// likenessTo is Kernel.with for all examples, as one product: ‖a−b‖² is ‖a‖² + ‖b‖² − 2a·b.
func (d *dual) likenessTo(x []float64) []float64 {
	likeness := make([]float64, len(d.examples))
	if d.kernel.Linear {
		nn.Combine(likeness, x, d.columns, 0, math.Inf(-1))
		return likeness
	}
	gamma := d.kernel.Gamma
	weights := floats.ScaleTo(make([]float64, len(x), len(x)+2), 2*gamma, x)
	nn.Combine(likeness, append(weights, -gamma, -gamma*floats.Dot(x, x)), d.columns, 0, math.Inf(-1))
	nn.Exp(likeness)
	return likeness
}

// solve is sequential minimal optimisation: it moves weight between two examples
// at a time, the second chosen for the greatest gain, as Fan, Chen and Lin do.
func (d *dual) solve(ctx context.Context) error {
	for step := range mostSteps {
		if step%64 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		up, highest, lowest := d.extremes()
		if highest-lowest < smoTolerance {
			return nil
		}
		upRow, down, bestGain, move := d.row(up), 0, -1.0, 0.0
		for j, residual := range d.residuals {
			if slope := highest - residual; slope > 0 && d.weights[j] > d.lower[j] {
				if curvature := max(d.diagonal[up]+d.diagonal[j]-2*upRow[j], 1e-12); slope*slope > bestGain*curvature {
					down, bestGain, move = j, slope*slope/curvature, slope/curvature
				}
			}
		}
		move = min(move, d.upper[up]-d.weights[up], d.weights[down]-d.lower[down])
		d.weights[up] = min(d.weights[up]+move, d.upper[up])
		d.weights[down] = max(d.weights[down]-move, d.lower[down])
		for j, likeness := range d.row(down) {
			d.residuals[j] -= move * (upRow[j] - likeness)
		}
	}
	return errors.New("the SVM does not settle; lower its C")
}

// extremes returns the highest residual of a weight that may rise, and the lowest
// of one that may fall. At the optimum the first is not above the second.
func (d *dual) extremes() (up int, highest, lowest float64) {
	highest, lowest = math.Inf(-1), math.Inf(1)
	for i, residual := range d.residuals {
		if residual > highest && d.weights[i] < d.upper[i] {
			up, highest = i, residual
		}
		if residual < lowest && d.weights[i] > d.lower[i] {
			lowest = residual
		}
	}
	return up, highest, lowest
}

func (d *dual) bias() float64 {
	_, highest, lowest := d.extremes()
	return (highest + lowest) / 2
}
