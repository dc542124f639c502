// Package fit finds the parameters of a model, within bounds: Swarm searches the
// whole range, and LeastSquares refines a start that is near.
//
// A model may answer NaN where it has no value; such parameters count as worst.
// Package learn states what holds for seeds, contexts and concurrency.
package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ambula-rehab/ambula/internal/learn"
)

// Bound is the range of one parameter. Equal ends fix it.
type Bound struct{ Min, Max float64 }

func (b Bound) clamp(v float64) float64 { return min(max(v, b.Min), b.Max) }

// Solution is the best parameters found, with their cost.
type Solution struct {
	Parameters []float64
	Cost       float64
	// Converged is false if the iterations ran out while the cost still fell.
	Converged bool
}

// Swarm is particle swarm optimisation with the constriction of Clerc and Kennedy.
// Each particle follows the best of itself and its two neighbours in a ring, which
// is slower than following the best of all, but is caught less by local minima.
type Swarm struct {
	// Particles is 40 if zero.
	Particles int
	// MaxIterations is 500 if zero. The search ends sooner once a fifth of them
	// pass without the cost falling by a millionth.
	MaxIterations int
	Seed          uint64
	// Progress, if set, is told of each iteration.
	Progress func(done, most int)
}

type particle struct {
	position, velocity []float64
	best               Solution
}

const constriction, pull = 0.7298, 2.05

// Minimise searches finite bounds. It calls cost from several goroutines at once,
// with parameters that cost must neither keep nor change.
func (s Swarm) Minimise(ctx context.Context, cost func(parameters []float64) float64, bounds []Bound) (Solution, error) {
	if s.Particles < 0 || s.MaxIterations < 0 {
		return Solution{}, errors.New("a swarm's particles and iterations must be positive")
	}
	for i, b := range bounds {
		if width := b.Max - b.Min; !(width >= 0) || math.IsInf(width, 0) {
			return Solution{}, fmt.Errorf("parameter %d is bounded by %g and %g; a swarm needs finite bounds, the lower first", i+1, b.Min, b.Max)
		}
	}
	random, swarm := learn.Random(s.Seed, 0), make([]particle, cmp.Or(s.Particles, 40))
	for i := range swarm {
		p := &swarm[i]
		for _, b := range bounds {
			at, towards := b.Min+random.Float64()*(b.Max-b.Min), b.Min+random.Float64()*(b.Max-b.Min)
			p.position, p.velocity = append(p.position, at), append(p.velocity, (towards-at)/2)
		}
		p.best = Solution{Parameters: slices.Clone(p.position), Cost: math.Inf(1)}
	}

	var best Solution
	most, record, recordAt := cmp.Or(s.MaxIterations, 500), math.Inf(1), 0
	for iteration := 0; iteration < most && !best.Converged; iteration++ {
		err := learn.Each(ctx, len(swarm), func(i int) error {
			if p, c := &swarm[i], cost(swarm[i].position); c < p.best.Cost {
				p.best.Cost = c
				copy(p.best.Parameters, p.position)
			}
			return nil
		})
		if err != nil {
			return Solution{}, err
		}
		if best = leader(swarm...); best.Cost+1e-6*math.Abs(best.Cost) < record {
			record, recordAt = best.Cost, iteration
		}
		best.Converged = iteration-recordAt > max(most/5, 20)
		for i, p := range swarm {
			p.move(leader(p, swarm[(i+1)%len(swarm)], swarm[(i+len(swarm)-1)%len(swarm)]).Parameters, bounds, random)
		}
		if s.Progress != nil {
			s.Progress(iteration+1, most)
		}
	}
	if math.IsInf(best.Cost, 1) {
		return Solution{}, errors.New("the model has no value wherever the swarm looked; check its bounds")
	}
	return best, nil
}

func leader(particles ...particle) Solution {
	return slices.MinFunc(particles, func(a, b particle) int { return cmp.Compare(a.best.Cost, b.best.Cost) }).best
}

func (p particle) move(leader []float64, bounds []Bound, random *rand.Rand) {
	for j, at := range p.position {
		p.velocity[j] = constriction * (p.velocity[j] + pull*random.Float64()*(p.best.Parameters[j]-at) + pull*random.Float64()*(leader[j]-at))
		free := at + p.velocity[j]
		if p.position[j] = bounds[j].clamp(free); p.position[j] != free {
			p.velocity[j] /= -2 // or particles would gather at the wall
		}
	}
}
