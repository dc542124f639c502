package classify

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/learn/nn"
)

// SVM is a support vector machine, with a boundary for each pair of classes.
type SVM struct {
	// Linear replaces the Gaussian (RBF) kernel by the dot product.
	Linear bool
	// C is the cost of an example on the wrong side of its margin. Zero means 1.
	C float64
	// Gamma is γ in the kernel exp(−γ‖a−b‖²). Zero means 1 over the number of features.
	Gamma float64
	// Balanced makes a rare class weigh as much as a common one.
	Balanced bool
}

// Machine is what SVM learns.
type Machine struct {
	Kernel     Kernel      `json:"kernel"`
	Vectors    [][]float64 `json:"vectors"`
	Boundaries []Boundary  `json:"boundaries"`
}

// Kernel measures how alike two examples are.
type Kernel struct {
	Linear bool    `json:"linear"`
	Gamma  float64 `json:"gamma"`
}

// with returns how alike x is to each of the examples.
func (k Kernel) with(x []float64, examples ...[]float64) []float64 {
	likeness := make([]float64, len(examples))
	if k.Linear {
		nn.AddDots(likeness, x, examples, 0)
		return likeness
	}
	for i, example := range examples {
		likeness[i] = -k.Gamma * learn.SquaredDistance(example, x)
	}
	nn.Exp(likeness)
	return likeness
}

// Boundary votes for class A where Bias + Σ Weights[i]·kernel(vector Support[i], x)
// is positive, and otherwise for B.
type Boundary struct {
	A       int       `json:"a"`
	B       int       `json:"b"`
	Support []int     `json:"support"`
	Weights []float64 `json:"weights"`
	Bias    float64   `json:"bias"`
}

// Train implements Trainer.
func (s SVM) Train(ctx context.Context, examples [][]float64, labels []int) (Model, error) {
	if !(s.C >= 0 && s.Gamma >= 0) || math.IsInf(s.C+s.Gamma, 0) {
		return Model{}, fmt.Errorf("an SVM needs a positive C and gamma, not %g and %g", s.C, s.Gamma)
	}
	m, scaled, err := begin(ctx, examples, labels)
	if err != nil {
		return Model{}, err
	}
	machine := &Machine{Kernel: Kernel{s.Linear, cmp.Or(s.Gamma, 1/float64(len(scaled[0])))}}
	costs := classWeights(labels, m.Classes, s.Balanced)
	floats.Scale(cmp.Or(s.C, 1), costs)
	occurring := slices.Compact(slices.Sorted(slices.Values(labels)))
	for i, a := range occurring {
		for _, b := range occurring[i+1:] {
			machine.Boundaries = append(machine.Boundaries, Boundary{A: a, B: b})
		}
	}
	err = learn.Each(ctx, len(machine.Boundaries), func(i int) error {
		return machine.Boundaries[i].train(ctx, machine.Kernel, scaled, labels, costs)
	})
	if err != nil {
		return Model{}, err
	}
	machine.keepSupport(scaled)
	m.Machine = machine
	return m, nil
}

// train leaves the indices of examples in Support.
func (b *Boundary) train(ctx context.Context, kernel Kernel, examples [][]float64, labels []int, costs []float64) error {
	var members []int
	var lower, upper []float64
	for i, label := range labels {
		switch label {
		case b.A:
			members, lower, upper = append(members, i), append(lower, 0), append(upper, costs[label])
		case b.B:
			members, lower, upper = append(members, i), append(lower, -costs[label]), append(upper, 0)
		}
	}
	problem := newDual(kernel, learn.Pick(examples, members), lower, upper)
	if err := problem.solve(ctx); err != nil {
		return err
	}
	for i, weight := range problem.weights {
		if weight != 0 {
			b.Support, b.Weights = append(b.Support, members[i]), append(b.Weights, weight)
		}
	}
	b.Bias = problem.bias()
	return nil
}

// keepSupport stores each example that a boundary rests on, once.
func (m *Machine) keepSupport(examples [][]float64) {
	kept := map[int]int{}
	for _, b := range m.Boundaries {
		for i, example := range b.Support {
			if _, ok := kept[example]; !ok {
				kept[example] = len(m.Vectors)
				m.Vectors = append(m.Vectors, examples[example])
			}
			b.Support[i] = kept[example]
		}
	}
}

func (m *Machine) fits(features, classes int) bool {
	return len(m.Boundaries) > 0 && m.Kernel.Gamma >= 0 && allWide(m.Vectors, features) && !slices.ContainsFunc(m.Boundaries, func(b Boundary) bool {
		return len(b.Support) != len(b.Weights) || !allBelow(b.Support, len(m.Vectors)) || !allBelow([]int{b.A, b.B}, classes)
	})
}

// score counts votes. The margins add less than a vote in all, so they only
// break ties and grade the result.
func (m *Machine) score(scores, scaled []float64) {
	likeness := m.Kernel.with(scaled, m.Vectors...)
	for _, b := range m.Boundaries {
		margin := b.Bias
		for i, vector := range b.Support {
			margin += b.Weights[i] * likeness[vector]
		}
		winner, loser := b.A, b.B
		if margin <= 0 {
			winner, loser = loser, winner
		}
		doubt := 1 / (1 + math.Exp(2*math.Abs(margin))) / float64(len(scores)-1)
		scores[winner] += 1 - doubt
		scores[loser] += doubt
	}
}
