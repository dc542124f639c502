package tracking

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/learn/fit"
	"github.com/ambula-rehab/ambula/internal/stats"
)

// The ranges that are searched. The gain is that of operator and plant together.
const (
	minGain, maxGain             = 0.02, 200
	minCornerRadS, maxCornerRadS = 0.02, 100
	maxDelayS                    = 1
)

// model is the operator that fits a task best.
type model struct {
	operator
	// cost is the paper's criterion: the mean absolute difference of the two outputs.
	cost float64
	// halves are fitted to one half of the task each.
	halves                     [2]operator
	vafPercent, heldOutPercent float64
}

// part is the scored samples of some trials, from an index of each on.
type part struct {
	trials []*trial
	from   int
}

func (p part) samples() (count int) {
	for _, tr := range p.trials {
		count += len(tr.target) - p.from
	}
	return count
}

// halves parts several trials into the odd and the even ones, and a single one in the middle.
func (t *task) halves() (halves [2]part) {
	if len(t.trials) > 1 {
		for i, tr := range t.trials {
			halves[i%2] = part{append(halves[i%2].trials, tr), t.skip}
		}
		return halves
	}
	first := *t.trials[0]
	first.target = first.target[:(t.skip+len(first.target))/2]
	return [2]part{{[]*trial{&first}, t.skip}, {t.trials, len(first.target)}}
}

func (t *task) fit(ctx context.Context, job *analysis.Job, by method) (model, error) {
	runs := map[method]int{refined: 3, paper: 10}[by]
	m, whole, halves := model{cost: math.Inf(1)}, part{t.trials, t.skip}, t.halves()
	for i, p := range append(halves[:], slices.Repeat([]part{whole}, runs)...) {
		h, cost, err := t.search(ctx, p, by, job.Random(uint64(i)).Uint64(), func(done, most int) {
			job.Progress((float64(i)+float64(done)/float64(most))/float64(len(halves)+runs), "searching for the operator")
		})
		switch {
		case err != nil:
			return m, err
		case i < len(halves):
			m.halves[i] = h
		case i == len(halves) || cost < m.cost:
			m.operator, m.cost = h, cost
		}
	}
	m.vafPercent = vaf(t.predict(m.operator, whole))
	seenFirst, madeFirst := t.predict(m.halves[1], halves[0])
	seenSecond, madeSecond := t.predict(m.halves[0], halves[1])
	m.heldOutPercent = vaf(append(seenFirst, seenSecond...), append(madeFirst, madeSecond...))
	return m, nil
}

// search runs one swarm. It moves over the logarithms of gain and corners, which span decades.
func (t *task) search(ctx context.Context, p part, by method, seed uint64, progress func(done, most int)) (operator, float64, error) {
	corner := fit.Bound{Min: math.Log(minCornerRadS), Max: math.Log(maxCornerRadS)}
	bounds := []fit.Bound{{Min: math.Log(minGain), Max: math.Log(maxGain)}, {Min: 1 / t.rateHz, Max: maxDelayS}, corner}
	if t.plant.kind == lagging || t.plant.kind == integrator {
		bounds = append(bounds, corner)
	}
	operatorOf := func(x []float64) operator {
		h := operator{gain: math.Exp(x[0]) / t.plant.gain, delayS: x[1], lagRadS: math.Inf(1), leadRadS: math.Inf(1)}
		if t.plant.kind != integratorLag {
			h.lagRadS = math.Exp(x[2])
		}
		if t.plant.kind != direct {
			h.leadRadS = math.Exp(x[len(x)-1])
		}
		return h
	}
	swarm := fit.Swarm{Particles: 10 * len(bounds), MaxIterations: 100 * len(bounds), Seed: seed, Progress: progress}
	cost := func(x []float64) float64 {
		l, sum := newLoop(operatorOf(x), t.plant, t.rateHz), 0.0
		for _, tr := range p.trials {
			sum += l.run(tr, p.from, nil)
		}
		return sum / float64(p.samples())
	}
	if by == refined {
		swarm.MaxIterations /= 4
	}
	best, err := swarm.Minimise(ctx, cost, bounds)
	if err != nil {
		return operator{}, 0, err
	}
	if by == paper || best.Cost == 0 {
		return operatorOf(best.Parameters), best.Cost, nil
	}
	// Gain, lead and lag trade off along a narrow valley, down which a swarm only creeps.
	near, err := fit.LeastSquares(ctx, func(out, x []float64) {
		seen, made := t.predict(operatorOf(x), p)
		for i, miss := range floats.SubTo(out, made, seen) {
			// Its square is the miss's size, rounded off at zero.
			out[i] = miss / math.Sqrt(math.Abs(miss)+best.Cost/10)
		}
	}, p.samples(), best.Parameters, bounds)
	if err != nil {
		return operator{}, 0, err
	}
	if near.Cost = cost(near.Parameters); near.Cost < best.Cost {
		best = near
	}
	return operatorOf(best.Parameters), best.Cost, nil
}

// predict returns the real output and an operator's, over the scored samples of a part.
func (t *task) predict(h operator, p part) (seen, made []float64) {
	l := newLoop(h, t.plant, t.rateHz)
	seen, made = make([]float64, 0, p.samples()), make([]float64, 0, p.samples())
	for _, tr := range p.trials {
		out := make([]float64, len(tr.target))
		l.run(tr, p.from, out)
		seen, made = append(seen, tr.output[p.from:len(out)]...), append(made, out[p.from:]...)
	}
	return seen, made
}

// vaf is the share of a signal's variance that a model accounts for, in percent. A worse model than none has 0.
func vaf(seen, made []float64) float64 {
	if share := 1 - math.Pow(floats.Distance(seen, made, 2)/stats.SD(seen), 2)/float64(len(seen)-1); share > 0 {
		return 100 * share
	}
	return 0
}
