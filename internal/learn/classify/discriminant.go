package classify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ambula-rehab/ambula/internal/learn"
)

// Discriminant is Fisher's linear discriminant analysis: each class is a
// Gaussian, and all have one covariance. Its model is a Network of one layer.
type Discriminant struct {
	// Ridge is added to each standardised feature's variance within the classes,
	// so that features may be constant or copies of each other. Zero means 0.001.
	Ridge float64
	// Balanced takes a rare class to be as likely as a common one.
	Balanced bool
}

// Train implements Trainer.
func (d Discriminant) Train(ctx context.Context, examples [][]float64, labels []int) (Model, error) {
	if !(d.Ridge >= 0) || math.IsInf(d.Ridge, 0) {
		return Model{}, fmt.Errorf("a discriminant needs a positive ridge, not %g", d.Ridge)
	}
	m, scaled, err := begin(ctx, examples, labels)
	if err != nil {
		return Model{}, err
	}
	width, total := len(scaled[0]), float64(len(scaled))
	means, sizes := learn.Matrix(m.Classes, width), make([]float64, m.Classes)
	for i, example := range scaled {
		floats.Add(means[labels[i]], example)
		sizes[labels[i]]++
	}
	for class, size := range sizes {
		if size == 0 {
			return Model{}, fmt.Errorf("cannot train with no example of class %d", class)
		}
		floats.Scale(1/size, means[class])
	}
	within := mat.NewSymDense(width, nil)
	for i, example := range scaled {
		floats.Sub(example, means[labels[i]])
		within.SymRankOne(within, 1/total, mat.NewVecDense(width, example))
	}
	for j := range width {
		within.SetSym(j, j, within.At(j, j)+cmp.Or(d.Ridge, 0.001))
	}
	var root mat.Cholesky
	isSolved, layer := root.Factorize(within), learn.Matrix(m.Classes, width+1)
	for class, unit := range layer {
		isSolved = isSolved && root.SolveVecTo(mat.NewVecDense(width, unit[:width]), mat.NewVecDense(width, means[class])) == nil
		if unit[width] = -floats.Dot(unit[:width], means[class]) / 2; !d.Balanced {
			unit[width] += math.Log(sizes[class] / total)
		}
	}
	if !isSolved {
		return Model{}, errors.New("the features are too alike for a discriminant; raise its ridge")
	}
	m.Network = &Network{Layers: []Layer{layer}}
	return m, ctx.Err()
}
