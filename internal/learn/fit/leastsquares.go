package fit

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ambula-rehab/ambula/internal/learn"
)

// Residuals fills out with how far the model misses each observation. It must
// neither keep nor change the parameters.
type Residuals func(out, parameters []float64)

const (
	mostIterations = 200
	mostDamping    = 1e12
)

// LeastSquares minimises the sum of n squared residuals from a start, by the
// method of Levenberg and Marquardt with numerical derivatives. Bounds may be
// infinite, and the model is never asked beyond them.
func LeastSquares(ctx context.Context, residuals Residuals, n int, start []float64, bounds []Bound) (Solution, error) {
	if n < 1 || len(start) == 0 || len(start) != len(bounds) {
		return Solution{}, fmt.Errorf("cannot fit %d parameters with %d bounds to %d values", len(start), len(bounds), n)
	}
	p := problem{residuals: residuals, bounds: bounds, misses: make([]float64, n), spare: make([]float64, n), slopes: learn.Matrix(len(start), n)}
	for i, b := range bounds {
		if !(b.Min <= b.Max) {
			return Solution{}, fmt.Errorf("parameter %d is bounded by %g and %g; give the lower first", i+1, b.Min, b.Max)
		}
		p.Parameters = append(p.Parameters, b.clamp(start[i]))
	}
	if p.Cost = math.Inf(1); !p.accept(p.Parameters) {
		return Solution{}, errors.New("the model has no value at the start of its fit")
	}
	damping := 1e-3
	for i := 0; i < mostIterations && !p.Converged; i++ {
		if err := ctx.Err(); err != nil {
			return Solution{}, err
		}
		before, free := p.Cost, p.differentiate()
		for len(free) > 0 && damping < mostDamping && !p.accept(p.step(free, damping)) {
			damping *= 4
		}
		damping = max(damping/5, 1e-12)
		p.Converged = before-p.Cost <= 1e-12*before
	}
	return p.Solution, nil
}

// problem is a fit under way.
type problem struct {
	Solution
	residuals     Residuals
	bounds        []Bound
	misses, spare []float64
	// slopes has the residuals' derivatives by each parameter.
	slopes [][]float64
}

// accept moves to the parameters if they are better.
func (p *problem) accept(parameters []float64) bool {
	p.residuals(p.spare, parameters)
	cost := floats.Dot(p.spare, p.spare)
	if !(cost < p.Cost) {
		return false
	}
	p.Parameters, p.Cost, p.misses, p.spare = parameters, cost, p.spare, p.misses
	return true
}

// differentiate returns the parameters that matter, and do not press against a bound.
func (p *problem) differentiate() (free []int) {
	for i, at := range p.Parameters {
		b, moved := p.bounds[i], slices.Clone(p.Parameters)
		nudge := 1e-7 * max(math.Abs(at), min(b.Max-b.Min, 1))
		if b.Max-at < min(nudge, at-b.Min) {
			nudge = -nudge
		}
		moved[i] = b.clamp(at + nudge)
		p.residuals(p.slopes[i], moved)
		floats.Sub(p.slopes[i], p.misses)
		floats.Scale(1/(moved[i]-at), p.slopes[i])
		gradient := floats.Dot(p.slopes[i], p.misses)
		if !math.IsInf(gradient, 0) && (gradient > 0 && at > b.Min || gradient < 0 && at < b.Max) {
			free = append(free, i)
		}
	}
	return free
}

// step returns where the damped Gauss-Newton step leads.
func (p *problem) step(free []int, damping float64) []float64 {
	n := len(free)
	curvature, gradient, lengths := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil), make([]float64, n)
	for a, i := range free {
		lengths[a] = floats.Norm(p.slopes[i], 2) // so that the parameters' units do not matter
		gradient.SetVec(a, floats.Dot(p.slopes[i], p.misses)/lengths[a])
		curvature.SetSym(a, a, 1+damping)
		for b, j := range free[:a] {
			curvature.SetSym(a, b, floats.Dot(p.slopes[i], p.slopes[j])/(lengths[a]*lengths[b]))
		}
	}
	var cholesky mat.Cholesky
	var step mat.VecDense
	moved := slices.Clone(p.Parameters)
	if cholesky.Factorize(curvature) && cholesky.SolveVecTo(&step, gradient) == nil {
		for a, i := range free {
			moved[i] = p.bounds[i].clamp(moved[i] - step.AtVec(a)/lengths[a])
		}
	}
	return moved
}
