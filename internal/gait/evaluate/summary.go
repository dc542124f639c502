package evaluate

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/stats"
)

// Reference says what a trial was scored against.
type Reference string

// The references.
const (
	ByLabels  Reference = "labels"
	ByOffline Reference = "offline"
)

// Key names the trials that are summed up together.
type Key struct {
	// Set names walks that belong together, such as those of one clinic.
	Set       string
	Reference Reference
	Method    gait.Method
}

// Result sums up one method on one set.
type Result struct {
	Key
	Tally
	Feet   int
	People []Person
}

// Person sums up one method on one person's walks.
type Person struct {
	Name string
	Tally
}

// Results are in the order of their sets, references and methods.
type Results []Result

// Add adds the tally of one foot.
func (rs *Results) Add(key Key, person string, t Tally) {
	i, isKnown := slices.BinarySearchFunc(*rs, key, func(r Result, k Key) int {
		return cmp.Or(cmp.Compare(r.Set, k.Set), cmp.Compare(r.Reference, k.Reference),
			slices.Index(gait.Methods[:], r.Method)-slices.Index(gait.Methods[:], k.Method))
	})
	if !isKnown {
		*rs = slices.Insert(*rs, i, Result{Key: key})
	}
	r := &(*rs)[i]
	r.Feet++
	r.Add(t)
	i, isKnown = slices.BinarySearchFunc(r.People, person, func(p Person, name string) int { return cmp.Compare(p.Name, name) })
	if !isKnown {
		r.People = slices.Insert(r.People, i, Person{Name: person})
	}
	r.People[i].Add(t)
}

// FoundPercent is the share of the swings that were found. Like the other figures, it is NaN if it cannot be had.
func (t Tally) FoundPercent() float64 { return percent(t.Found, t.Swings) }

// FalsePercent counts false contacts per hundred swings.
func (t Tally) FalsePercent() float64 { return percent(t.False[gait.HeelContact], t.Swings) }

// LiftedPercent is the share of the toe-offs before which tibialis anterior was on.
func (t Tally) LiftedPercent() float64 { return percent(len(t.LeadsMS), t.ToeOffs) }

// LeadMS is the median time for which it had been on by then.
func (t Tally) LeadMS() float64 { return stats.Quantile(t.LeadsMS, 0.5) }

// ErrorMS is an event's median error. Late is positive.
func (t Tally) ErrorMS(phase gait.Phase) float64 { return stats.Quantile(t.ErrorsMS[phase], 0.5) }

// AbsoluteErrorMS is the median size of an event's error.
func (t Tally) AbsoluteErrorMS(phase gait.Phase) float64 {
	sizes := make([]float64, len(t.ErrorsMS[phase]))
	for i, e := range t.ErrorsMS[phase] {
		sizes[i] = math.Abs(e)
	}
	return stats.Quantile(sizes, 0.5)
}

// WilcoxonP tests, across a person's steps, whether an event is found at the reference's time.
func (p Person) WilcoxonP(phase gait.Phase) float64 { return wilcoxonP(p.ErrorsMS[phase]) }

// MeanErrorsMS gives an event's mean error for each person who has one.
func (r Result) MeanErrorsMS(phase gait.Phase) []float64 {
	var means []float64
	for _, p := range r.People {
		if errors := p.ErrorsMS[phase]; len(errors) > 0 {
			means = append(means, stat.Mean(errors, nil))
		}
	}
	return means
}

// WilcoxonP tests the same across people, by their mean errors, as Vendrame et al. do.
func (r Result) WilcoxonP(phase gait.Phase) float64 { return wilcoxonP(r.MeanErrorsMS(phase)) }

func wilcoxonP(errors []float64) float64 {
	test, err := stats.Wilcoxon(errors, make([]float64, len(errors)))
	if err != nil || len(errors) < 2 {
		return math.NaN()
	}
	return test.P
}

func percent(part, whole int) float64 {
	if whole == 0 {
		return math.NaN()
	}
	return 100 * float64(part) / float64(whole)
}
