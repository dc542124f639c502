package batch_test

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/analysis/batch"
)

var descriptor = &analysis.Descriptor{
	Name: "trial", Title: "Trial", Inputs: []analysis.Input{{Name: "walk"}}, New: func() analysis.Runner { return &options{} },
}

type options struct {
	analysis.Runner
	side string
}

func (o *options) Params() []analysis.Param {
	return []analysis.Param{analysis.Choice("side", &o.side, "", "left", "right")}
}

// The expected figures for these are SciPy's: mannwhitneyu, wilcoxon, f_oneway and tukey_hsd.
var (
	first  = []float64{1.1, 1.3, 1.2, 1.5, 1.0, 1.4, 1.25}
	second = []float64{1.62, 1.41, 1.93, 1.45, 1.81, 1.74, 1.52}
	third  = []float64{1.2, 1.6, 1.35, 1.28, 1.47}
)

// runs makes a run of each value, by the people PREFIX0, PREFIX1 and so on, or by nobody named.
func runs(group, prefix string, values ...float64) []batch.Run {
	var all []batch.Run
	for i, value := range values {
		r := batch.Run{File: fmt.Sprint(group, prefix, i, "-", value), Group: group}
		if prefix != "" {
			r.Person = fmt.Sprint(prefix, i)
		}
		r.Summary = &analysis.Summary{
			Origin:  analysis.Origin{Inputs: []analysis.InputRecord{{SHA256: r.File}}},
			Metrics: map[string]float64{"time_s": value, "twice_s": 2 * value, "constant": 1},
			Labels:  []analysis.Label{{Name: "constant"}, {Name: "time_s", IsHeadline: true}, {Name: "twice_s"}},
		}
		all = append(all, r)
	}
	return all
}

func summarise(t *testing.T, metrics string, groups ...[]batch.Run) (*batch.Summary, *analysis.Outcome) {
	t.Helper()
	s, files, err := batch.Summarise(descriptor, slices.Concat(groups...), strings.Fields(metrics))
	if err != nil {
		t.Fatal(err)
	}
	return s, &analysis.Outcome{Files: files}
}

func near(got batch.Number, want float64) bool { return math.Abs(float64(got)-want) < 1e-6 }

func TestTwoGroups(t *testing.T) {
	const unpairedP, pairedP = 0.002331002, 0.03125
	shifted := func(by float64) (values []float64) {
		for _, value := range second {
			values = append(values, value+by)
		}
		return values
	}
	shuffled := runs("b", "p", second...)
	slices.Reverse(shuffled)
	for name, test := range map[string]struct {
		a, b    []batch.Run
		test    batch.Test
		people  int
		p       float64
		warning string
	}{
		"different people":        {runs("a", "p", first...), runs("b", "q", second...), batch.MannWhitney, 14, unpairedP, ""},
		"nobody named":            {runs("a", "", first...), runs("b", "", second...), batch.MannWhitney, 14, unpairedP, "counts as a different person"},
		"two files of each":       {runs("a", "p", first...), append(runs("b", "q", shifted(1)...), runs("b", "q", shifted(-1)...)...), batch.MannWhitney, 14, unpairedP, ""},
		"the same, in any order":  {runs("a", "p", first...), shuffled, batch.Wilcoxon, 7, pairedP, ""},
		"one did not come back":   {append(runs("a", "p", first...), runs("a", "x", 9)...), runs("b", "p", second...), batch.Wilcoxon, 7, pairedP, "in only one: 1"},
		"one stray in both":       {append(runs("a", "p", first...), runs("a", "x", 9)...), append(runs("b", "q", second...), runs("b", "x", 0)...), batch.MannWhitney, 14, unpairedP, "in both: 1"},
		"a file that failed":      {append(runs("a", "p", first...), batch.Run{File: "x", Group: "a", Error: "x: empty"}), runs("b", "q", second...), batch.MannWhitney, 14, unpairedP, "x is left out: empty"},
		"too few to show a thing": {runs("a", "p", 1, 2, 3), runs("b", "p", 2, 4, 6), batch.Wilcoxon, 3, 0.25, "no difference can reach"},
	} {
		s, _ := summarise(t, "", test.a, test.b)
		c, warnings := s.Comparisons[0], strings.Join(s.Warnings, "\n")
		if len(s.Comparisons) != 1 || c.Test != test.test || c.People != test.people || !near(c.P, test.p) || c.Group != "b" || c.Difference.Value <= 0 || c.RankBiserial <= 0 {
			t.Errorf("%s: got %+v", name, s.Comparisons)
		}
		if !strings.Contains(warnings, test.warning) || test.warning == "" && warnings != "" {
			t.Errorf("%s: warned %q, want %q", name, warnings, test.warning)
		}
	}
}

func TestThreeGroupsOfDifferentPeople(t *testing.T) {
	s, _ := summarise(t, "time_s twice_s", runs("a", "p", first...), runs("b", "q", second...), runs("c", "r", third...))
	if len(s.Comparisons) != 8 {
		t.Fatalf("got %+v", s.Comparisons)
	}
	if c := s.Comparisons[0]; c.Test != batch.ANOVA || c.People != 19 || !near(c.Statistic, 8.738688827) || !near(c.P, 0.002722378) || !near(c.PHolm, 2*0.002722378) {
		t.Errorf("got %+v", c)
	}
	c := s.Comparisons[1]
	if d := c.Difference; c.Test != batch.Tukey || c.Group != "b" || c.Against != "a" || !near(c.P, 0.002182074) || c.HedgesG.Value <= 0 ||
		!near(d.Value, 0.39) || !near(d.Low, 0.145791851) || !near(d.High, 0.634208149) {
		t.Errorf("got %+v", c)
	}
}

func TestThreeVisitsOfTheSamePeopleGetNoANOVA(t *testing.T) {
	s, _ := summarise(t, "", runs("a", "p", first...), runs("b", "p", second...), runs("c", "p", third...))
	if len(s.Comparisons) != 3 || slices.ContainsFunc(s.Comparisons, func(c batch.Comparison) bool { return c.Test != batch.Wilcoxon }) || !near(s.Comparisons[0].PHolm, 3*0.03125) {
		t.Errorf("got %+v", s.Comparisons)
	}
}

func TestThinDataStillGivesAReport(t *testing.T) {
	bad := func(group string) []batch.Run {
		return []batch.Run{{File: "=bad" + group, Group: group, Error: "<b>empty"}}
	}
	for name, groups := range map[string][][]batch.Run{
		"no groups":        {runs("", "", first...)},
		"one group":        {runs("a", "", first...)},
		"one person each":  {runs("a", "p", 1), runs("b", "q", 2), runs("c", "r", 3)},
		"all equal":        {runs("a", "p", 1, 1, 1), runs("b", "p", 1, 1, 1)},
		"an emptied group": {runs("a", "p", first...), bad("b")},
		"nothing":          {bad("a"), bad("b")},
	} {
		s, outcome := summarise(t, batch.All, groups...)
		table := string(outcome.File(batch.RunsFile))
		if !json.Valid(outcome.File(analysis.SummaryFile)) || strings.Count(table, "\n") != len(s.Runs)+1 || strings.Contains(table, "\n=") {
			t.Errorf("%s: got\n%s", name, table)
		}
		if page := string(outcome.File(analysis.ReportFile)); strings.Contains(page, "NaN") || strings.Contains(page, "<b>empty") {
			t.Errorf("%s: the report has a NaN, or a file's markup", name)
		}
		for _, c := range s.Comparisons {
			if c.P < 0.05 {
				t.Errorf("%s: found %+v", name, c)
			}
		}
	}
}

func TestACopyIsNoticed(t *testing.T) {
	all := runs("", "", 1, 2)
	all[1].Inputs = all[0].Inputs
	if s, _ := summarise(t, "", all); len(s.Warnings) != 1 || !strings.Contains(s.Warnings[0], "same content") {
		t.Errorf("got %q", s.Warnings)
	}
}
