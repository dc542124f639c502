package fnirs

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ambula-rehab/ambula/internal/stats"
)

// With fewer people, no signed-rank test can hold after Holm's correction for 15.
const peopleForRanks = 10

// outcome is how the classifier does after one filter.
type outcome struct {
	predicted []int
	// percents has each person's balanced accuracy.
	percents []float64
}

// comparison is of two filters, by their indices.
type comparison struct {
	a, b     int
	p, holmP float64
}

// test names the test of two filters that suits the study, and returns it.
func (s *study) test() (string, func(a, b outcome) float64) {
	switch {
	case s.isPaper && len(s.people) > 1:
		return "the paper's unpaired t test over people", func(a, b outcome) float64 { return unpairedT(a.percents, b.percents) }
	case len(s.people) >= peopleForRanks:
		return "Wilcoxon's signed-rank test over people", func(a, b outcome) float64 {
			if t, err := stats.Wilcoxon(a.percents, b.percents); err == nil && !math.IsNaN(t.P) {
				return t.P
			}
			return 1
		}
	}
	return "the sign test over trials, which speaks for these people only", s.signTest
}

// unpairedT is Student's test, which for two groups is the analysis of variance. Without any spread it shows nothing.
func unpairedT(a, b []float64) float64 {
	if anova, err := stats.OneWayANOVA(a, b); err == nil && !math.IsNaN(anova.P) {
		return anova.P
	}
	return 1
}

// signTest counts the trials in which one filter gets more windows right than the other.
func (s *study) signTest(a, b outcome) float64 {
	leads := make([]int, len(s.samples))
	for i, x := range s.samples {
		if a.predicted[i] == b.predicted[i] {
			continue
		}
		if leads[x.trial]--; a.predicted[i] == s.classes[i] {
			leads[x.trial] += 2
		}
	}
	var wins, losses float64
	for _, lead := range leads {
		if lead > 0 {
			wins++
		} else if lead < 0 {
			losses++
		}
	}
	if wins == losses {
		return 1
	}
	return min(1, 2*distuv.Binomial{N: wins + losses, P: 0.5}.CDF(min(wins, losses)))
}

func compareAll(outcomes []outcome, test func(a, b outcome) float64) (all []comparison) {
	var ps []float64
	for a := range outcomes {
		for b := a + 1; b < len(outcomes); b++ {
			ps = append(ps, test(outcomes[a], outcomes[b]))
			all = append(all, comparison{a: a, b: b, p: ps[len(ps)-1]})
		}
	}
	for i, holmP := range stats.Holm(ps) {
		all[i].holmP = holmP
	}
	return all
}
