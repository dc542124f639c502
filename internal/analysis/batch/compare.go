package batch

import (
	"math"
	"slices"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/stats"
)

// Test names a statistical test.
type Test string

// The tests.
const (
	Wilcoxon    Test = "wilcoxon"
	MannWhitney Test = "mann_whitney"
	ANOVA       Test = "anova"
	Tukey       Test = "tukey"
)

// With fewer pairs than this, no two-sided signed-rank test reaches p < 0.05.
const leastUsefulPairs = 6

// Comparison is one test of one metric.
type Comparison struct {
	Metric string `json:"metric"`
	Test   Test   `json:"test"`
	// Group and Against are empty for ANOVA, which takes all the groups.
	Group   string `json:"group,omitempty"`
	Against string `json:"against,omitempty"`
	People  int    `json:"people"`
	// Statistic is W, U or F.
	Statistic Number `json:"statistic"`
	// Difference is Group less Against: Hodges and Lehmann's shift, or for Tukey that of the means.
	Difference Estimate `json:"difference"`
	// RankBiserial is for the rank tests, HedgesG for groups of different people, and EtaSquared for ANOVA.
	RankBiserial Number   `json:"rank_biserial"`
	HedgesG      Estimate `json:"hedges_g"`
	EtaSquared   Number   `json:"eta_squared"`
	P            Number   `json:"p"`
	// PHolm holds for all the tests together. Tukey's has none: it follows its ANOVA.
	PHolm Number `json:"p_holm"`
}

func newComparison(metric string, test Test, group, against string) Comparison {
	none := Number(math.NaN())
	return Comparison{
		Metric: metric, Test: test, Group: group, Against: against, Statistic: none, RankBiserial: none, EtaSquared: none, P: none, PHolm: none,
		Difference: Estimate{none, none, none}, HedgesG: Estimate{none, none, none},
	}
}

// pairing is how two groups are compared, and who takes part.
type pairing struct {
	group, against *group
	isPaired       bool
	ours, theirs   []person
	shared         int
}

// pair never lets one person count twice. It tests the people who are in both
// groups, unless each group has more people of its own than that.
func pair(g, against *group, result *analysis.Result) pairing {
	shared, ours := g.split(against)
	_, theirs := against.split(g)
	p := pairing{group: g, against: against, ours: ours, theirs: theirs, shared: len(shared)}
	switch {
	case len(shared) == 0:
	case len(shared) < min(len(ours), len(theirs)):
		result.Warnf("%s and %s are compared as different people; left out for being in both: %d", g.name, against.name, len(shared))
	default:
		p.isPaired, p.ours, p.theirs = true, shared, shared
		if unpaired := len(ours) + len(theirs); unpaired > 0 {
			result.Warnf("%s and %s are compared within each person; left out for being in only one: %d", g.name, against.name, unpaired)
		}
		if len(shared) < leastUsefulPairs {
			result.Warnf("%s and %s share fewer than %d people, so no difference can reach p < 0.05", g.name, against.name, leastUsefulPairs)
		}
	}
	return p
}

func (p pairing) test(metric string) (Comparison, error) {
	a, b := p.group.values(metric, p.ours), p.against.values(metric, p.theirs)
	c, run := newComparison(metric, Wilcoxon, p.group.name, p.against.name), stats.Wilcoxon
	if !p.isPaired {
		c.Test, c.HedgesG, run = MannWhitney, estimate(stats.HedgesG(a, b)), stats.MannWhitney
	}
	t, err := run(a, b)
	c.People, c.Statistic, c.Difference, c.RankBiserial, c.P = t.N, Number(t.Statistic), estimate(t.Shift), Number(t.RankBiserial), Number(t.P)
	return c, err
}

func anova(groups []*group, metric string) ([]Comparison, error) {
	var (
		names  []string
		values [][]float64
	)
	whole := newComparison(metric, ANOVA, "", "")
	for _, g := range groups {
		if present := stats.Present(g.values(metric, g.people)); len(present) > 0 {
			names, values, whole.People = append(names, g.name), append(values, present), whole.People+len(present)
		}
	}
	a, err := stats.OneWayANOVA(values...)
	if err != nil {
		return nil, err
	}
	whole.Statistic, whole.EtaSquared, whole.P = Number(a.F), Number(a.EtaSquared), Number(a.P)
	all := []Comparison{whole}
	for _, t := range a.Tukey() {
		c, d := newComparison(metric, Tukey, names[t.B], names[t.A]), t.Difference
		c.People, c.P, c.HedgesG = len(values[t.A])+len(values[t.B]), Number(t.P), estimate(stats.HedgesG(values[t.B], values[t.A]))
		c.Difference = estimate(stats.Estimate{Value: -d.Value, Low: -d.High, High: -d.Low})
		all = append(all, c)
	}
	return all, nil
}

// compare sets each group against each earlier one. Three or more groups that share nobody get an ANOVA.
func compare(groups []*group, metrics []analysis.Label, result *analysis.Result) []Comparison {
	warnOfPeople(groups, result)
	var pairings []pairing
	for i, against := range groups {
		for _, g := range groups[i+1:] {
			pairings = append(pairings, pair(g, against, result))
		}
	}
	isANOVA := len(groups) > 2 && !slices.ContainsFunc(pairings, func(p pairing) bool { return p.shared > 0 })
	all := []Comparison{}
	for _, m := range metrics {
		if isANOVA {
			tests, err := anova(groups, m.Name)
			if all = append(all, tests...); err != nil {
				result.Warnf("%s is not compared: too few people have it", m.Name)
			}
			continue
		}
		for _, p := range pairings {
			if c, err := p.test(m.Name); err == nil {
				all = append(all, c)
			} else {
				result.Warnf("%s is not compared between %s and %s: too few people have it", m.Name, p.group.name, p.against.name)
			}
		}
	}
	correct(all)
	return all
}

func correct(all []Comparison) {
	p := make([]float64, len(all))
	for i, c := range all {
		if p[i] = float64(c.P); c.Test == Tukey {
			p[i] = math.NaN()
		}
	}
	for i, adjusted := range stats.Holm(p) {
		all[i].PHolm = Number(adjusted)
	}
}

func warnOfPeople(groups []*group, result *analysis.Result) {
	if len(groups) == 1 {
		result.Warn("there is one group, and so nothing to compare it with")
		return
	}
	for _, g := range groups {
		if slices.ContainsFunc(g.people, func(who person) bool { return who.name == "" }) {
			result.Warn("each file that names no person counts as a different person; if some are one person's, say so in a person column of --groups")
		}
	}
}
