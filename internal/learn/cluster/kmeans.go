// Package cluster groups examples that lie near each other.
//
// Package learn states what holds for seeds, contexts and concurrency.
package cluster

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/learn"
)

const mostIterations = 300

// KMeans is Lloyd's method from k-means++ starts. It does not standardise.
type KMeans struct {
	K int
	// Restarts is how many starts are tried. Zero means 10.
	Restarts int
	Seed     uint64
}

// Clusters is the best grouping found.
type Clusters struct {
	// Centres are in the order of their first feature.
	Centres [][]float64 `json:"centres"`
	// Inertia sums the examples' squared distances from their centres.
	Inertia float64 `json:"inertia"`
}

// Fit fails if fewer than K examples differ.
func (k KMeans) Fit(ctx context.Context, examples [][]float64) (Clusters, error) {
	if _, err := learn.Width(examples); err != nil {
		return Clusters{}, fmt.Errorf("k-means: %w", err)
	}
	if k.K < 1 || k.Restarts < 0 {
		return Clusters{}, fmt.Errorf("k-means needs one cluster and one start or more, not %d and %d", k.K, k.Restarts)
	}
	tries := make([]Clusters, cmp.Or(k.Restarts, 10))
	err := learn.Each(ctx, len(tries), func(i int) error {
		if tries[i].Centres = spread(examples, k.K, learn.Random(k.Seed, i)); len(tries[i].Centres) < k.K {
			return fmt.Errorf("only %d examples differ, too few for %d clusters", len(tries[i].Centres), k.K)
		}
		tries[i].settle(ctx, examples)
		return nil
	})
	if err != nil {
		return Clusters{}, err
	}
	best := slices.MinFunc(tries, func(a, b Clusters) int { return cmp.Compare(a.Inertia, b.Inertia) })
	slices.SortFunc(best.Centres, slices.Compare)
	return best, nil
}

// Nearest returns the index of the centre that is nearest to the example.
func (c Clusters) Nearest(example []float64) int {
	nearest, least := 0, math.Inf(1)
	for i, centre := range c.Centres {
		if distance := learn.SquaredDistance(centre, example); distance < least {
			nearest, least = i, distance
		}
	}
	return nearest
}

// spread draws each centre with odds of its squared distance from those before.
func spread(examples [][]float64, k int, random *rand.Rand) (centres [][]float64) {
	distances := slices.Repeat([]float64{math.Inf(1)}, len(examples))
	for next := random.IntN(len(examples)); len(centres) < k && next >= 0; {
		centre, total := slices.Clone(examples[next]), 0.0
		centres, next = append(centres, centre), -1
		for i, example := range examples {
			distances[i] = min(distances[i], learn.SquaredDistance(centre, example))
			if total += distances[i]; random.Float64()*total < distances[i] {
				next = i
			}
		}
	}
	return centres
}

func (c *Clusters) settle(ctx context.Context, examples [][]float64) {
	members := slices.Repeat([]int{-1}, len(examples))
	for iteration := 0; ctx.Err() == nil; iteration++ {
		sums, sizes, moved := learn.Matrix(len(c.Centres), len(examples[0])), make([]float64, len(c.Centres)), false
		c.Inertia = 0
		for i, example := range examples {
			nearest := c.Nearest(example)
			moved, members[i] = moved || nearest != members[i], nearest
			c.Inertia += learn.SquaredDistance(c.Centres[nearest], example)
			floats.Add(sums[nearest], example)
			sizes[nearest]++
		}
		if !moved || iteration == mostIterations {
			return
		}
		for i, size := range sizes {
			if size > 0 {
				floats.ScaleTo(c.Centres[i], 1/size, sums[i])
			}
		}
	}
}
