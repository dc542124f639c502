package fnirs

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/stats"
)

// reference is what testdata/expected.py finds.
type reference struct {
	Filtered                   map[string][]float64
	Table                      [][]float64
	Features, Holm, Accuracies []float64
}

func readJSON[T any](t *testing.T, path string) (value T) {
	t.Helper()
	content, err := os.ReadFile(path)
	if err == nil {
		err = json.Unmarshal(content, &value)
	}
	if err != nil {
		t.Fatal(err)
	}
	return value
}

func wantNear(t *testing.T, what string, got, want []float64, within float64) {
	t.Helper()
	if len(want) == 0 || len(got) != len(want) || !(floats.Distance(got, want, 2) <= within) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func TestFiltersAndFeaturesMatchSciPy(t *testing.T) {
	want, x := readJSON[reference](t, "testdata/expected.json"), make([]float64, 4000)
	for i := range x {
		s := float64(i) / 5
		x[i] = math.Sin(0.2*s) + 0.5*math.Sin(0.7*s+1) + 0.3*math.Sin(6.9*s) + 0.4*math.Sin(s*s) + 0.002*s
	}
	for _, f := range filters {
		// Two depend on how the ends are padded, and SciPy's HRF is not cut off at 32 s.
		within := map[string]float64{"butterworth": 1e-3, "wiener": 1e-3, "hrf": 1e-3}[f.name] + 1e-9
		wantNear(t, f.name, learn.Pick(f.design(5)(x), []int{1900, 1920, 1940, 1960, 1980, 2000, 2020, 2040, 2060, 2080}), want.Filtered[f.name], within)
	}
	wantNear(t, "features", features(x[:50], 5), want.Features, 1e-9)
}

func TestFiltersKeepGapsAndTakeAnyLength(t *testing.T) {
	x := slices.Concat([]float64{2, math.NaN(), 2, 2, math.NaN()}, slices.Repeat([]float64{2}, 300))
	for _, rateHz := range []float64{minRateHz, 1.81, 12.5, maxRateHz} {
		for _, f := range filters {
			want := slices.Clone(x)
			if f.name == "butterworth" {
				floats.Scale(0, want)
			}
			if got := byStretch(x, f.design(rateHz)); !floats.EqualFunc(got, want, func(a, b float64) bool { return math.IsNaN(a) && math.IsNaN(b) || math.Abs(a-b) < 1e-2 }) {
				t.Errorf("%s at %g Hz: got %.3g", f.name, rateHz, got[:8])
			}
		}
	}
}

func TestThePapersTableUnderHolmMatchesSciPy(t *testing.T) {
	want := readJSON[reference](t, "testdata/expected.json")
	var outcomes []outcome
	for _, percents := range want.Table {
		outcomes = append(outcomes, outcome{percents: percents})
	}
	_, test := (&study{isPaper: true, people: make([]*person, 5)}).test()
	var got []float64
	for _, c := range compareAll(outcomes, test) {
		got = append(got, c.holmP)
	}
	wantNear(t, "p", got, want.Holm, 1e-9)
}

func TestPairedTestsCountTrialsOrPeople(t *testing.T) {
	s := &study{people: make([]*person, 1), classes: slices.Repeat([]int{0, 1}, 10)}
	for i := range s.classes {
		s.samples = append(s.samples, sample{trial: i / 2})
	}
	// One filter wins both windows of 8 trials, loses one trial, and ties one.
	a := outcome{predicted: slices.Concat(s.classes[:16], []int{0, 0, 0, 0}), percents: floats.Span(make([]float64, 10), 61, 70)}
	b := outcome{predicted: slices.Concat(s.classes[1:17], []int{0, 1, 1, 1}), percents: slices.Repeat([]float64{60}, 10)}
	_, overTrials := s.test()
	s.people = make([]*person, 10)
	_, overPeople := s.test()
	wantNear(t, "p", []float64{overTrials(a, b), overTrials(a, a), overPeople(a, b), overPeople(a, a)}, []float64{2 * 10.0 / 512, 1, 2.0 / 1024, 1}, 1e-12)
}

func TestBeerLambertInvertsThreeWavelengths(t *testing.T) {
	// 1 µM more of HbO and 0.5 less of HbR, over 18 cm.
	densities := [][]float64{{18e-6 * (710 - 1075.44/2)}, {18e-6 * (840 - 733.68/2)}, {18e-6 * (974 - 693.04/2)}}
	got, err := beerLambert(densities, []float64{780, 805, 830}, 180)
	if err != nil {
		t.Fatal(err)
	}
	wantNear(t, "µM", slices.Concat(got[:]...), []float64{1, -0.5}, 1e-9)
}

func TestMotionRepairTakesOutAJumpAndKeepsAWave(t *testing.T) {
	random, clean := learn.Random(1, 0), make([]float64, 2000)
	for i := range clean {
		clean[i] = math.Sin(float64(i)/30) + 0.05*random.NormFloat64()
	}
	jumped := slices.Clone(clean)
	floats.AddConst(20, jumped[900:])
	repaired := repairMotion(jumped, 10)
	if step, r := stats.Mean(repaired[950:])-stats.Mean(repaired[:850]), stats.Correlation(repaired[950:], clean[950:]); math.Abs(step) > 1 || r < 0.95 {
		t.Errorf("a step of %g is left, and r is %g", step, r)
	}
}

func TestChannelNames(t *testing.T) {
	for name, want := range map[string]struct {
		pair string
		nm   float64
		kind string
	}{
		"S1_D2 760": {"S1_D2", 760, ""}, "S1-D2_850nm": {"S1-D2", 850, ""}, "Ch 3 (695.5 nm)": {"Ch 3", 695.5, ""}, "S1_D2_760 (V)": {"S1_D2", 760, ""},
		"S1_D2 hbo (uM)": {"S1_D2", 0, "hbo"}, "Rx1-Tx2 HHb": {"Rx1-Tx2", 0, "hhb"}, "S1_D2": {"S1_D2", 0, ""}, "aux 1000": {"aux 1000", 0, ""},
	} {
		if pair, nm, kind := splitName(name); pair != want.pair || nm != want.nm || kind != want.kind {
			t.Errorf("%q gives %q, %g, %q", name, pair, nm, kind)
		}
	}
}
