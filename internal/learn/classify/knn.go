package classify

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/ambula-rehab/ambula/internal/learn"
)

// KNN lets the nearest examples vote.
type KNN struct {
	// K is how many vote. Zero means 5.
	K int
}

// Neighbours is what KNN keeps: all its examples, standardised.
type Neighbours struct {
	K        int         `json:"k"`
	Examples [][]float64 `json:"examples"`
	Labels   []int       `json:"labels"`
}

// Train implements Trainer.
func (k KNN) Train(ctx context.Context, examples [][]float64, labels []int) (Model, error) {
	if k.K < 0 {
		return Model{}, fmt.Errorf("kNN needs one neighbour or more, not %d", k.K)
	}
	m, scaled, err := begin(ctx, examples, labels)
	if err != nil {
		return Model{}, err
	}
	m.Neighbours = &Neighbours{min(cmp.Or(k.K, 5), len(labels)), scaled, slices.Clone(labels)}
	return m, nil
}

func (n *Neighbours) fits(features, classes int) bool {
	return n.K >= 1 && n.K <= len(n.Labels) && len(n.Examples) == len(n.Labels) && allWide(n.Examples, features) && allBelow(n.Labels, classes)
}

func (n *Neighbours) score(scores, scaled []float64) {
	type neighbour struct {
		distance float64
		label    int
	}
	nearest := make([]neighbour, 0, n.K+1)
	for i, example := range n.Examples {
		distance, at := learn.SquaredDistance(scaled, example), len(nearest)
		for at > 0 && distance < nearest[at-1].distance {
			at--
		}
		if at < n.K {
			nearest = slices.Insert(nearest, at, neighbour{distance, n.Labels[i]})[:min(len(nearest)+1, n.K)]
		}
	}
	for _, near := range nearest {
		scores[near.label]++
	}
}
