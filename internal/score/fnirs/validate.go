package fnirs

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/learn/classify"
	"github.com/ambula-rehab/ambula/internal/signal"
	"github.com/ambula-rehab/ambula/internal/stats"
)

const (
	maxFolds, leastTrials = 10, 4
	tellingPairs          = 4
	// cost is the paper's k, the SVM's C.
	cost = 0.5
)

// sample is a window with its origin. A trial's number is its own in the whole study.
type sample struct {
	person, trial int
	rateHz        float64
	// hbo has the samples of each of its cohort's pairs after each filter, and levels their means.
	hbo    [][][]float64
	levels [][]float64
}

// cohort is the samples that are split among themselves: one person's, or everybody's.
type cohort struct {
	from, to int
	folds    []learn.Fold
}

// study is all that the classifier is tested on.
type study struct {
	people  []*person
	samples []sample
	classes []int
	cohorts []cohort
	isPaper bool
}

func (p *person) hasEnoughTrials() bool {
	var counts [2]int
	for _, t := range p.trials {
		for _, w := range t.windows {
			counts[w.class]++
		}
	}
	return min(counts[0], counts[1]) >= leastTrials
}

// sharedPairs gives, for each person, the indices of the long pairs that all have.
func sharedPairs(people []*person) [][]int {
	shared := make([][]int, len(people))
	for _, wanted := range people[0].long {
		var found []int
		for _, p := range people {
			found = append(found, slices.IndexFunc(p.long, func(other *pair) bool { return signal.KeyOf(other.name) == signal.KeyOf(wanted.name) }))
		}
		for i := 0; i < len(found) && !slices.Contains(found, -1); i++ {
			shared[i] = append(shared[i], found[i])
		}
	}
	return shared
}

func (r *runner) newStudy(people []*person, seed uint64) (*study, error) {
	s := &study{people: people, isPaper: r.isPaper()}
	if r.holdOut == "person" {
		shared := sharedPairs(people)
		if len(shared[0]) == 0 {
			return nil, errors.New("no long pair is sound in every recording; use one montage, or --hold-out block")
		}
		for i := range people {
			s.add(i, shared[i])
		}
		return s, s.divide(0, func(x sample) int { return x.person }, seed)
	}
	for i := range people {
		from := len(s.samples)
		s.add(i, sharedPairs(people[i : i+1])[0])
		if err := s.divide(from, func(x sample) int { return x.trial }, seed); err != nil {
			return nil, err
		}
	}
	return s, nil
}

func (s *study) add(person int, pairs []int) {
	for _, t := range s.people[person].trials {
		number := len(s.samples)
		for _, w := range t.windows {
			x := sample{person: person, trial: number, rateHz: s.people[person].rateHz, levels: learn.Matrix(len(filters), len(pairs))}
			for f, rows := range w.hbo {
				x.hbo = append(x.hbo, learn.Pick(rows, pairs))
				for i, row := range x.hbo[f] {
					x.levels[f][i] = stats.Mean(row)
				}
			}
			s.samples, s.classes = append(s.samples, x), append(s.classes, w.class)
		}
	}
}

// divide makes a cohort of the samples from one on, whose folds keep each unit whole.
func (s *study) divide(from int, unit func(sample) int, seed uint64) error {
	var units []int
	for _, x := range s.samples[from:] {
		units = append(units, unit(x))
	}
	folds, err := learn.Folds(units, s.classes[from:], min(maxFolds, len(slices.Compact(slices.Clone(units)))), seed)
	s.cohorts = append(s.cohorts, cohort{from, len(s.samples), folds})
	return err
}

// weights says how much each pair adds to the one signal that is described. The
// paper takes their mean. We take those whose level best parts the classes on
// the training side, with their sign, so that left and right do not cancel.
func (s *study) weights(filter int, samples []sample, classes, train []int) []float64 {
	pairs := len(samples[0].levels[filter])
	if s.isPaper {
		return slices.Repeat([]float64{1 / float64(pairs)}, pairs)
	}
	effects, order := make([]float64, pairs), make([]int, pairs)
	for pair := range pairs {
		var n, sum, squares [2]float64
		for _, i := range train {
			level, class := samples[i].levels[filter][pair], classes[i]
			n[class], sum[class], squares[class] = n[class]+1, sum[class]+level, squares[class]+level*level
		}
		within := squares[0] - sum[0]*sum[0]/n[0] + squares[1] - sum[1]*sum[1]/n[1]
		order[pair], effects[pair] = pair, (sum[0]/n[0]-sum[1]/n[1])/math.Sqrt(max(within, 1e-300))
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(math.Abs(effects[b]), math.Abs(effects[a])) })
	weights, kept := make([]float64, pairs), min(tellingPairs, pairs)
	for _, pair := range order[:kept] {
		weights[pair] = math.Copysign(1/float64(kept), effects[pair])
	}
	return weights
}

func (x sample) features(filter int, weights []float64) []float64 {
	mixed := make([]float64, len(x.hbo[filter][0]))
	for pair, weight := range weights {
		if weight != 0 {
			floats.AddScaled(mixed, weight, x.hbo[filter][pair])
		}
	}
	return features(mixed, x.rateHz)
}

// predict classes each sample by a model, and a choice of pairs, that have not seen its fold.
func (s *study) predict(ctx context.Context, filter int, allClasses []int) ([]int, error) {
	predicted := make([]int, len(s.samples))
	for _, c := range s.cohorts {
		samples, classes := s.samples[c.from:c.to], allClasses[c.from:c.to]
		var weights []float64
		described := make([][]float64, len(samples))
		for _, fold := range c.folds {
			if chosen := s.weights(filter, samples, classes, fold.Train); !slices.Equal(chosen, weights) {
				weights = chosen
				for i, x := range samples {
					described[i] = x.features(filter, weights)
				}
			}
			rows := described
			if s.isPaper {
				rows = cubic(described, fold.Train)
			}
			model, err := classify.SVM{Linear: true, C: cost, Balanced: true}.Train(ctx, learn.Pick(rows, fold.Train), learn.Pick(classes, fold.Train))
			for k := 0; k < len(fold.Test) && err == nil; k++ {
				predicted[c.from+fold.Test[k]], err = model.Predict(rows[fold.Test[k]])
			}
			if err != nil {
				return nil, fmt.Errorf("%s: %w", s.people[samples[0].person].name, err)
			}
		}
	}
	return predicted, nil
}

// accuracies gives each person's balanced accuracy, in per cent.
func (s *study) accuracies(classes, predicted []int) []float64 {
	confusions, percents := make([]learn.Confusion, len(s.people)), make([]float64, len(s.people))
	for i := range confusions {
		confusions[i] = learn.Confusion{{0, 0}, {0, 0}}
	}
	for i, x := range s.samples {
		confusions[x.person][classes[i]][predicted[i]]++
	}
	for i, c := range confusions {
		percents[i] = 100 * c.BalancedAccuracy()
	}
	return percents
}

// shuffled deals the classes anew: between a trial's task and its rest, or else
// among a person's trials.
func (s *study) shuffled(random *rand.Rand) []int {
	classes := slices.Clone(s.classes)
	hasRest := s.samples[0].trial == s.samples[1].trial
	for from := 0; from < len(classes); {
		first, to := s.samples[from], from+1
		for to < len(classes) && s.samples[to].person == first.person && (!hasRest || s.samples[to].trial == first.trial) {
			to++
		}
		part := classes[from:to]
		random.Shuffle(len(part), func(i, j int) { part[i], part[j] = part[j], part[i] })
		from = to
	}
	return classes
}
