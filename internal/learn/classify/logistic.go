package classify

import (
	"cmp"
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Logistic is logistic regression of two classes with an L2 penalty, fitted by
// Newton's method. Its model is a Network of one layer.
type Logistic struct {
	// C is the inverse of the penalty, as in scikit-learn. Zero means 1.
	C float64
	// Balanced makes a rare class weigh as much as a common one.
	Balanced bool
}

// Train implements Trainer.
func (l Logistic) Train(ctx context.Context, examples [][]float64, labels []int) (Model, error) {
	const mostSteps, tolerance = 100, 1e-8
	m, scaled, err := begin(ctx, examples, labels)
	if err != nil {
		return Model{}, err
	} else if m.Classes != 2 || !(l.C >= 0) {
		return Model{}, errors.New("logistic regression needs two classes and a positive C")
	}
	n, costs := len(scaled[0]), classWeights(labels, 2, l.Balanced)
	floats.Scale(cmp.Or(l.C, 1), costs)
	weights, x := make([]float64, n+1), make([]float64, n+1)
	x[n] = 1 // for the bias
	for range mostSteps {
		gradient, hessian := make([]float64, n+1), make([]float64, (n+1)*(n+1))
		for k := range n {
			gradient[k], hessian[k*(n+2)] = weights[k], 1
		}
		for i, example := range scaled {
			copy(x, example)
			p, cost := 1/(1+math.Exp(-floats.Dot(weights, x))), costs[labels[i]]
			floats.AddScaled(gradient, cost*(p-float64(labels[i])), x)
			for k, v := range x {
				floats.AddScaled(hessian[k*(n+2):(k+1)*(n+1)], cost*p*(1-p)*v, x[k:])
			}
		}
		var factors mat.Cholesky
		var step mat.VecDense
		if !factors.Factorize(mat.NewSymDense(n+1, hessian)) || factors.SolveVecTo(&step, mat.NewVecDense(n+1, gradient)) != nil {
			return Model{}, errors.New("logistic regression does not converge; lower C")
		}
		// A long step can overshoot where the classes are far apart.
		length := step.Norm(2)
		if floats.AddScaled(weights, -1/max(1, length/2), step.RawVector().Data); length < tolerance || ctx.Err() != nil {
			break
		}
	}
	m.Network = &Network{Layers: []Layer{{make([]float64, n+1), weights}}}
	return m, ctx.Err()
}
