package synergies

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/analysis/analysistest"
	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/learn/factor"
	"github.com/ambula-rehab/ambula/internal/realdata"
)

func TestContract(t *testing.T) {
	outcome := analysistest.Contract(t, Analysis)
	for metric, want := range map[string]float64{"synergies": 3, "reference_synergies": 4, "merged_synergies": 1, "cycles": exampleStrides} {
		analysistest.Near(t, outcome, metric, want, 0)
	}
	analysistest.Near(t, outcome, "reconstruction_similarity", 1, 0.02)
	analysistest.Near(t, outcome, "chance_similarity", 0.7, 0.15)
	for k, peak := range columns(t, outcome, "synergies.csv", "peak_percent")[0] {
		if want := []float64{25, 68, 90}[k]; math.Abs(peak-want) > 3 {
			t.Errorf("synergy %d peaks at %v%%, want %v", k+1, peak, want)
		}
	}
}

func write(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// numbers reads the columns of a table whose keys start with a prefix.
func numbers(t *testing.T, path, prefix string) (found [][]float64) {
	t.Helper()
	err := table.ReadFile(path, func(r *table.Reader) error {
		chosen := slices.DeleteFunc(slices.Clone(r.Columns()), func(c table.Column) bool { return !strings.HasPrefix(strings.ToLower(c.Name), prefix) })
		for found = make([][]float64, len(chosen)); r.Next(); {
			for i, c := range chosen {
				v, _ := r.Number(c)
				found[i] = append(found[i], v)
			}
		}
		return r.Err()
	})
	if err != nil {
		t.Fatal(err)
	}
	return found
}

func columns(t *testing.T, o *analysis.Outcome, name, prefix string) [][]float64 {
	t.Helper()
	return numbers(t, write(t, name, string(o.File(name))), prefix)
}

// twoTasks has envelopes of two synergies, of which the first doubles after the first half.
func twoTasks(t *testing.T, header string, points int, extra string) string {
	var text strings.Builder
	text.WriteString(header + "\n")
	for i := range points {
		a, b := max(math.Sin(float64(i)*math.Pi/25), 0), max(-math.Sin(float64(i)*math.Pi/25), 0)
		if i >= points/2 {
			a *= 2
		}
		fmt.Fprintf(&text, "%g,%g,%g,%g,%g%s\n", float64(i)/50, a, a, b, b, extra)
	}
	return write(t, "tasks.csv", text.String())
}

func TestModulationOfALongRecording(t *testing.T) {
	events := write(t, "events.csv", "time_s,duration_s,event\n0,40,near\n40,40,far\n900,1,late\n")
	outcome := analysistest.Run(t, Analysis, twoTasks(t, "time_s,A,B,C,D,dead", 4000, ",0"), "--envelopes", "--events="+events, "--restarts=2")
	analysistest.Near(t, outcome, "synergies", 2, 0)
	analysistest.Near(t, outcome, "muscles", 4, 0)
	analysistest.Near(t, outcome, "r2", 1, 1e-4)
	shares := slices.Sorted(slices.Values(columns(t, outcome, "modulation.csv", "share")[0]))
	if !slices.EqualFunc(shares, []float64{20, 50, 50, 80}, func(a, b float64) bool { return math.Abs(a-b) < 0.5 }) {
		t.Errorf("shares %v", shares)
	}
	if warnings := strings.Join(outcome.Summary.Warnings, "\n"); !strings.Contains(warnings, "dead is flat") || !strings.Contains(warnings, `"late" lies outside`) {
		t.Errorf("warnings: %s", warnings)
	}
}

func TestThePapersIndexFallsAsASynergyRises(t *testing.T) {
	m := modulate(factor.Factors{Weights: [][]float64{{1, 0}, {0, 1}}, Activations: [][]float64{{3, 3}, {1, 1}}}, [][2]int{{0, 2}})
	if want := (modulation{rms: 3, share: 0.9, vafSyn: 0.1}); m[0] != want {
		t.Errorf("got %+v, want %+v", m[0], want)
	}
}

func TestLegsMeetByMuscleName(t *testing.T) {
	left, right := twoTasks(t, "time_s,L_TA,L_RF,L_SO,L_GM", 100, ""), twoTasks(t, "time_s,so right,gm right,rf right,ta right", 100, "")
	analysistest.Near(t, analysistest.Run(t, Analysis, left, "--envelopes", "--reference="+right), "similarity", 1, 1e-3)
	analysistest.Refusal(t, Analysis, []string{left, "--envelopes", "--reference=" + twoTasks(t, "time_s,A,B,C,D", 100, "")}, "L_TA", "--muscle")
}

func TestRefusals(t *testing.T) {
	path := twoTasks(t, "time_s,A,B,C,D", 100, "")
	analysistest.Refusal(t, Analysis, []string{path}, "tasks.csv", "50 Hz", "--envelopes")
	analysistest.Refusal(t, Analysis, []string{path, "--envelopes", "--muscle=A,B"}, "3 muscles")
	analysistest.Refusal(t, Analysis, []string{path, "--envelopes", "--synergies=5"}, "--synergies")
	analysistest.Refusal(t, Analysis, []string{twoTasks(t, "time_s,A,B,C,D", 12, ""), "--envelopes", "--muscle=A,B,C"}, "tasks.csv")
	for events, word := range map[string]string{
		"time_s,event\n0,left heel strike\n1,right heel strike\n": "--event",
		"time_s,event\n0,go\n":     "--event",
		"contact\n1\n":             "two heel contacts",
		"contact\n100\n101\n102\n": "same clock",
	} {
		analysistest.Refusal(t, Analysis, []string{path, "--envelopes", "--events=" + write(t, "events.csv", events)}, word)
	}
}

func TestVAFRule(t *testing.T) {
	for _, c := range []struct {
		vafs    []float64
		isWhole bool
		want    int
	}{
		{[]float64{0.7, 0.91, 0.94}, false, 2},
		{[]float64{0.7, 0.91, 0.97, 0.98}, false, 3},
		{[]float64{0.7, 0.91}, false, 0},
		{[]float64{0.7, 0.91}, true, 2},
		{[]float64{0.7, 0.8}, true, 0},
	} {
		if got := countByVAF(c.vafs, 0.9, 0.05, c.isWhole); got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
	}
}

func TestMatchingIsNotGreedy(t *testing.T) {
	at := func(degrees float64) []float64 {
		return []float64{math.Cos(degrees * math.Pi / 180), math.Sin(degrees * math.Pi / 180)}
	}
	// The nearest pair is 40° and 45°, but it would leave 0° with 80°.
	if partners, mean := match([][]float64{at(45), at(0)}, [][]float64{at(40), at(80)}); !slices.Equal(partners, []int{1, 0}) || math.Abs(mean-0.7926) > 1e-4 {
		t.Errorf("partners %v, mean %v", partners, mean)
	}
	if partners, _ := match([][]float64{at(0), at(80), at(40)}, [][]float64{at(75)}); !slices.Equal(partners, []int{-1, 0, -1}) {
		t.Errorf("partners %v", partners)
	}
}

// The coefficients are columns of the paper's table 6; the synergies that they mix are ours.
func TestMergingRecoversThePapersCoefficients(t *testing.T) {
	for parts, want := range map[string][]float64{"1": {0.93, 0, 0.04, 0.11}, "1 3": {0.59, 0, 0.6, 0}, "2 4": {0, 0.48, 0.07, 0.57}} {
		mixed := learn.Matrix(1, len(exampleMuscles))
		for k, c := range want {
			for i, w := range exampleWeights[k] {
				mixed[0][i] += c * w
			}
		}
		got, err := merge(t.Context(), mixed, exampleWeights)
		if err != nil || learn.SquaredDistance(got[0].coefficients, want) > 1e-10 || strings.Join(got[0].parts(), " ") != parts {
			t.Errorf("%v: got %+v, %v", want, got, err)
		}
	}
}

func TestAgreesWithSantuzAndOthers(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	content, err := os.ReadFile(realdata.Path(t, "signals/synergies/expected.json"))
	var people map[string]struct {
		Count float64 `json:"authors_synergy_count"`
		R2    float64 `json:"authors_R2"`
	}
	if err != nil || json.Unmarshal(content, &people) != nil || len(people) == 0 {
		t.Fatal("cannot read the authors' values", err)
	}
	for name, want := range people {
		outcome := analysistest.Run(t, Analysis, realdata.Path(t, "signals/synergies/envelopes", name+".csv"), "--envelopes", "--rule=linear-fit", "--restarts=6")
		analysistest.Near(t, outcome, "synergies", want.Count, 0)
		analysistest.Near(t, outcome, "r2", want.R2, 0.002)
		_, similarity := match(columns(t, outcome, "weights.csv", "syn"), numbers(t, realdata.Path(t, "signals/synergies/authors_weights", name+".csv"), "syn"))
		if t.Logf("%s: cosine %.3f, R² off by %.4f", name, similarity, outcome.Summary.Metrics["r2"]-want.R2); similarity < 0.95 {
			t.Errorf("%s: the weights have a mean cosine of %v with the authors'", name, similarity)
		}
	}
}

func TestRawEMGGivesTheAuthorsWeights(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	dir := realdata.Path(t, "signals/synergies")
	raw := filepath.Join(dir, "ID0012_raw_emg.csv.gz")
	outcome := analysistest.Run(t, Analysis, raw, "--events="+filepath.Join(dir, "ID0012_cycles.csv"), "--low-pass=20", "--synergies=5", "--restarts=3")
	analysistest.Near(t, outcome, "cycles", 5, 0)
	_, similarity := match(columns(t, outcome, "weights.csv", "syn"), numbers(t, filepath.Join(dir, "authors_weights/ID0012.csv"), "syn"))
	if t.Logf("cosine %.3f", similarity); similarity < 0.85 {
		t.Errorf("the weights have a mean cosine of %v with the authors'", similarity)
	}
	analysistest.Refusal(t, Analysis, []string{raw, "--envelopes"}, "leave out --envelopes")
}
