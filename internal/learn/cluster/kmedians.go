package cluster

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/stats"
)

// KMedians is KMeans by city-block distance, which makes each centre its
// members' median, as MATLAB's kmeans does with 'distance','cityblock'.
type KMedians KMeans

// Medians is the best grouping that KMedians found.
type Medians struct {
	// Centres are in the order of their first feature.
	Centres [][]float64
	// Distance sums the examples' distances from their centres.
	Distance float64
}

// Fit fails if fewer than K examples differ.
func (k KMedians) Fit(ctx context.Context, examples [][]float64) (Medians, error) {
	if _, err := learn.Width(examples); err != nil {
		return Medians{}, fmt.Errorf("k-medians: %w", err)
	}
	if k.K < 1 || k.Restarts < 0 {
		return Medians{}, fmt.Errorf("k-medians needs one cluster and one start or more, not %d and %d", k.K, k.Restarts)
	}
	tries := make([]Medians, cmp.Or(k.Restarts, 10))
	err := learn.Each(ctx, len(tries), func(i int) error {
		if tries[i].Centres = spread(examples, k.K, learn.Random(k.Seed, i)); len(tries[i].Centres) < k.K {
			return fmt.Errorf("only %d examples differ, too few for %d clusters", len(tries[i].Centres), k.K)
		}
		for iteration := 0; iteration < mostIterations && ctx.Err() == nil && tries[i].move(examples); {
			iteration++
		}
		return nil
	})
	if err != nil {
		return Medians{}, err
	}
	best := slices.MinFunc(tries, func(a, b Medians) int { return cmp.Compare(a.Distance, b.Distance) })
	slices.SortFunc(best.Centres, slices.Compare)
	return best, nil
}

// Nearest returns the index of the centre that is nearest to the example.
func (m Medians) Nearest(example []float64) int {
	nearest, least := 0, math.Inf(1)
	for i, centre := range m.Centres {
		if distance := floats.Distance(centre, example, 1); distance < least {
			nearest, least = i, distance
		}
	}
	return nearest
}

// move puts each centre at its members' median, and reports whether any moved.
func (m *Medians) move(examples [][]float64) (hasMoved bool) {
	members := make([][][]float64, len(m.Centres))
	m.Distance = 0
	for _, example := range examples {
		nearest := m.Nearest(example)
		members[nearest] = append(members[nearest], example)
		m.Distance += floats.Distance(m.Centres[nearest], example, 1)
	}
	for i, centre := range m.Centres {
		values := make([]float64, len(members[i]))
		for feature := 0; feature < len(centre) && len(values) > 0; feature++ {
			for j, member := range members[i] {
				values[j] = member[feature]
			}
			median := stats.Median(values)
			hasMoved, centre[feature] = hasMoved || median != centre[feature], median
		}
	}
	return hasMoved
}
