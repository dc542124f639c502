package stats_test

import (
	_ "embed"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ambula-rehab/ambula/internal/stats"
)

//go:embed testdata/expected.json
var expectedJSON []byte

type rankCase struct {
	A, B         []float64
	Statistic, P float64
	Exact        bool
	Shift        *stats.Estimate
}

type expected struct {
	Wilcoxon, MannWhitney []rankCase
	ANOVA                 []struct {
		Groups [][]float64
		F, P   float64
		Tukey  []stats.Contrast
	}
	X, Y                       []float64
	SD, CV, Median, R, CohensD float64
	Mean, Wilson               stats.Estimate
}

func scipy(t *testing.T) (e expected) {
	t.Helper()
	if err := json.Unmarshal(expectedJSON, &e); err != nil {
		t.Fatal(err)
	}
	return e
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

func nearEstimate(t *testing.T, what string, got, want stats.Estimate, tolerance float64) {
	t.Helper()
	near(t, what, got.Value, want.Value, tolerance)
	near(t, what+", low end", got.Low, want.Low, tolerance)
	near(t, what+", high end", got.High, want.High, tolerance)
}

func TestRankTestsMatchSciPy(t *testing.T) {
	e := scipy(t)
	for name, suite := range map[string]struct {
		test  func(a, b []float64) (stats.RankTest, error)
		cases []rankCase
	}{"Wilcoxon": {stats.Wilcoxon, e.Wilcoxon}, "Mann-Whitney": {stats.MannWhitney, e.MannWhitney}} {
		for i, c := range suite.cases {
			got, err := suite.test(append(c.A, math.NaN()), append(c.B, math.Inf(1)))
			if err != nil || got.Exact != c.Exact || got.Statistic != c.Statistic {
				t.Errorf("%s %d: got %+v, %v; want %v, exact %v", name, i, got, err, c.Statistic, c.Exact)
			}
			near(t, name+" p", got.P, c.P, 1e-12)
			if c.Shift != nil {
				nearEstimate(t, name+" shift", got.Shift, *c.Shift, 1e-12)
			}
		}
		if _, err := suite.test([]float64{math.NaN()}, []float64{1}); !errors.Is(err, stats.ErrTooFew) {
			t.Errorf("%s of nothing: %v", name, err)
		}
		same, _ := suite.test([]float64{2, 2, 2}, []float64{2, 2, 2})
		if same.P != 1 || same.RankBiserial != 0 || same.Shift.Value != 0 || !math.IsNaN(same.Shift.Low) {
			t.Errorf("%s of equal samples: %+v", name, same)
		}
		if apart, _ := suite.test([]float64{1, 2, 3}, []float64{5, 7, 9}); apart.RankBiserial != -1 {
			t.Errorf("%s of samples apart: %+v", name, apart)
		}
	}
}

func TestLargeSamplesShiftIntervalsCoverTheTruth(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, test := range []func(a, b []float64) (stats.RankTest, error){stats.Wilcoxon, stats.MannWhitney} {
		covered := 0
		for range 600 {
			a, b := make([]float64, 55), make([]float64, 55)
			for i := range a {
				a[i], b[i] = 2+random.NormFloat64(), random.NormFloat64()
			}
			if got, _ := test(a, b); got.Shift.Low < 2 && got.Shift.High > 2 {
				covered++
			}
		}
		near(t, "coverage", float64(covered)/600, 0.95, 0.025)
	}
}

func TestANOVAAndTukeyMatchSciPy(t *testing.T) {
	for _, c := range scipy(t).ANOVA {
		a, err := stats.OneWayANOVA(c.Groups...)
		if err != nil {
			t.Fatal(err)
		}
		near(t, "F", a.F, c.F, 1e-9)
		near(t, "p", a.P, c.P, 1e-9*c.P)
		near(t, "eta²", a.EtaSquared, 1/(1+float64(a.DFWithin)/(c.F*float64(a.DFBetween))), 1e-12)
		contrasts := a.Tukey()
		for i, want := range c.Tukey {
			if got := contrasts[i]; got.A != want.A || got.B != want.B {
				t.Errorf("contrast %d is %+v", i, got)
			}
			near(t, "Tukey's p", contrasts[i].P, want.P, 1e-8)
			nearEstimate(t, "difference", contrasts[i].Difference, want.Difference, 1e-5)
		}
	}
}

func TestANOVAWithoutVariance(t *testing.T) {
	a, err := stats.OneWayANOVA([]float64{0.1, 0.1, 0.1}, []float64{0.7, 0.7, 0.7})
	if err != nil || !math.IsNaN(a.P) || !math.IsNaN(a.Tukey()[0].P) {
		t.Errorf("got %+v, %v", a, err)
	}
	for _, groups := range [][][]float64{{{1, 2}}, {{1}, {2}}, {{1, 2}, {math.NaN()}}} {
		if _, err := stats.OneWayANOVA(groups...); !errors.Is(err, stats.ErrTooFew) {
			t.Errorf("%v: %v", groups, err)
		}
	}
}

func TestDescriptivesMatchSciPy(t *testing.T) {
	e := scipy(t)
	x := slices.Concat(e.X, []float64{math.NaN()})
	near(t, "SD", stats.SD(x), e.SD, 1e-12)
	near(t, "CV", stats.CV(x), e.CV, 1e-12)
	near(t, "median", stats.Median(x), e.Median, 0)
	near(t, "r", stats.Correlation(x, append(e.Y, 4)), e.R, 1e-12)
	nearEstimate(t, "mean", stats.MeanInterval(x), e.Mean, 1e-8)
	nearEstimate(t, "Wilson", stats.Wilson(17, 20), e.Wilson, 1e-12)
	near(t, "g", stats.HedgesG(x, e.Y).Value, e.CohensD*(1-3.0/(4*16-1)), 1e-3)
	for i, got := range []float64{
		stats.Mean(nil), stats.SD([]float64{1}), stats.CV([]float64{-1, 1}), stats.Median(nil),
		stats.Wilson(0, 0).Value, stats.HedgesG([]float64{1, 1}, []float64{2, 2}).Value,
	} {
		if !math.IsNaN(got) {
			t.Errorf("case %d has no answer, but gave %v", i, got)
		}
	}
}

func TestHolmStepsDown(t *testing.T) {
	got := stats.Holm([]float64{0.04, math.NaN(), 0.01, 0.03, 0.6, 0.7})
	for i, want := range map[int]float64{0: 0.12, 2: 0.05, 3: 0.12, 4: 1, 5: 1} {
		near(t, "adjusted p", got[i], want, 1e-15)
	}
	if !math.IsNaN(got[1]) {
		t.Errorf("NaN became %v", got[1])
	}
}

// The table is the worked example of Shrout and Fleiss (1979).
func TestICCMatchesShroutAndFleiss(t *testing.T) {
	got, err := stats.ICC([][]float64{{9, 2, 5, 8}, {6, 1, 3, 2}, {8, 4, 6, 8}, {7, 1, 2, 6}, {10, 5, 6, 9}, {6, 2, 4, 7}, {1, math.NaN(), 3, 4}, {5}})
	if err != nil || got.Subjects != 6 {
		t.Fatalf("got %+v, %v", got, err)
	}
	nearEstimate(t, "ICC(1,1)", got.OneWay, stats.Estimate{Value: 0.166, Low: -0.133, High: 0.723}, 1e-3)
	nearEstimate(t, "ICC(2,1)", got.Agreement, stats.Estimate{Value: 0.290, Low: 0.019, High: 0.761}, 1e-3)
	nearEstimate(t, "ICC(3,1)", got.Consistency, stats.Estimate{Value: 0.715, Low: 0.342, High: 0.946}, 1e-3)
	if perfect, _ := stats.ICC([][]float64{{1, 1}, {2, 2}}); perfect.Agreement.Value != 1 {
		t.Errorf("equal occasions gave %+v", perfect)
	}
}
