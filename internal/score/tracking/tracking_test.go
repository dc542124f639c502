package tracking

import (
	"encoding/json"
	"fmt"
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/analysis/analysistest"
	"github.com/ambula-rehab/ambula/internal/format/signalfile"
	"github.com/ambula-rehab/ambula/internal/realdata"
	"github.com/ambula-rehab/ambula/internal/signal"
	"github.com/ambula-rehab/ambula/internal/stats"
)

var none = math.Inf(1)

func TestContract(t *testing.T) {
	outcome := analysistest.Contract(t, Analysis)
	hz, deg := exampleOperator.margins(examplePlant)
	analysistest.Near(t, outcome, "plant_gain", 4, 0.05)
	analysistest.Near(t, outcome, "delay_s", exampleOperator.delayS, 0.04)
	analysistest.Near(t, outcome, "crossover_hz", hz, 0.02)
	analysistest.Near(t, outcome, "phase_margin_deg", deg, 3)
}

func write(t *testing.T, header []string, columns ...[]float64) string {
	t.Helper()
	var text strings.Builder
	text.WriteString(strings.Join(header, ","))
	for i := range columns[0] {
		fmt.Fprintf(&text, "\n%.2f", columns[0][i])
		for _, c := range columns[1:] {
			fmt.Fprintf(&text, ",%.5f", c[i])
		}
	}
	path := filepath.Join(t.TempDir(), "task.csv")
	if err := os.WriteFile(path, []byte(text.String()+"\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func checkOperator(t *testing.T, outcome *analysis.Outcome, want operator, share float64) {
	t.Helper()
	for _, p := range parameters {
		if value := p.of(want); value != none {
			analysistest.Near(t, outcome, p.Name, value, share*math.Abs(value))
		}
	}
}

func TestThePapersOperatorsAreFoundAgain(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	for _, row := range []struct {
		plant
		operator
	}{
		{plant{direct, 1, 0}, operator{2.861, 1.686, none, 0.268}},
		{plant{lagging, 1, 1}, operator{1.230, 2.454, 0.849, 0.409}},
		{plant{integrator, 4, 0}, operator{0.830, 3.312, 2.340, 0.331}},
		{plant{integratorLag, 2, 0.25}, operator{1.730, none, 1 / 0.173, 0.205}},
	} {
		t.Run(string(row.kind), func(t *testing.T) {
			outcome := analysistest.Run(t, Analysis, write(t, exampleHeader, simulate(row.operator, row.plant, 22, 0)...))
			checkOperator(t, outcome, row.operator, 0.05)
			analysistest.Near(t, outcome, "plant_gain", row.plant.gain, 0.02*row.plant.gain)
			analysistest.Near(t, outcome, "vaf_percent", 100, 0.1)
		})
	}
}

func TestThePapersLastTableIsUnstableUnlessBIsATime(t *testing.T) {
	for _, row := range [][3]float64{{1.837, 0.324, 0.186}, {1.241, 0.341, 0.078}, {1.730, 0.173, 0.205}, {1.637, 0.158, 0.206}} {
		_, asCorner := operator{row[0], none, row[1], row[2]}.margins(plant{integratorLag, 2, 0.25})
		_, asTime := operator{row[0], none, 1 / row[1], row[2]}.margins(plant{integratorLag, 2, 0.25})
		if !(asCorner < 0 && asTime > 0) {
			t.Errorf("%v: phase margins of %v and %v", row, asCorner, asTime)
		}
	}
}

func TestMarginsOfTheCrossoverModel(t *testing.T) {
	hz, deg := operator{1.5, none, none, 0.2}.margins(plant{integrator, 2, 0})
	if math.Abs(hz-3/(2*math.Pi)) > 0.001 || math.Abs(deg-(90-0.6*180/math.Pi)) > 0.1 {
		t.Errorf("%v Hz and %v°", hz, deg)
	}
}

func TestFormsOfATask(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	h := operator{2.861, 1.686, none, 0.268}
	c := simulate(h, plant{direct, 1, 0}, 22, 0)
	times, r, u, y := c[0], c[1], c[2], c[3]
	scaled := func(x []float64, gain, offset float64) []float64 {
		x = floats.ScaleTo(slices.Clone(x), gain, x)
		floats.AddConst(offset, x)
		return x
	}
	gapped, reversed := slices.Clone(y), h
	copy(gapped[1100:], slices.Repeat([]float64{math.NaN()}, 50))
	reversed.gain /= -10
	for name, form := range map[string]struct {
		path   string
		want   operator
		trials float64
	}{
		"pixels":         {write(t, []string{"Time (s)", "Target X", "Cursor X"}, times, scaled(r, 100, 960), scaled(y, 100, 960)), h, 1},
		"reversed stick": {write(t, []string{"t", "r", "u", "y"}, times, r, scaled(u, -0.1, 3), y), reversed, 1},
		"a gap":          {write(t, exampleHeader, times, r, u, gapped), h, 2},
		"numbered": {write(t, []string{"time_s", "trial", "target", "output"},
			slices.Concat(times, scaled(times, 1, 22)), slices.Concat(scaled(r, 0, 1), scaled(r, 0, 2)), slices.Repeat(r, 2), slices.Repeat(y, 2)), h, 2},
	} {
		t.Run(name, func(t *testing.T) {
			outcome := analysistest.Run(t, Analysis, form.path)
			checkOperator(t, outcome, form.want, 0.1)
			analysistest.Near(t, outcome, "trials", form.trials, 0)
		})
	}
	for words, args := range map[string][]string{
		"nothing to track":     {write(t, exampleHeader, times, scaled(r, 0, 1), u, y)},
		"--column output=NAME": {write(t, exampleHeader[:3], times, r, u)},
		"record for longer":    {write(t, exampleHeader, times[:600], r, u, y)},
		"could each be":        {write(t, []string{"time_s", "target_x", "target_y", "cursor"}, times, r, r, y)},
		"give --plant-lag":     {write(t, []string{"time_s", "target", "output"}, times, r, y), "--plant=lag"},
	} {
		analysistest.Refusal(t, Analysis, args, "task.csv", words)
	}
}

func expected[T any](t *testing.T) (byName map[string]T) {
	t.Helper()
	content, err := os.ReadFile(realdata.Path(t, "signals/tracking/expected.json"))
	if err != nil {
		t.Fatal(err)
	}
	_ = json.Unmarshal(content, &byName) // entries of the other shape stay empty
	return byName
}

func readReal(t *testing.T, name string) *signal.Recording {
	t.Helper()
	r, err := signalfile.Read(realdata.Path(t, "signals/tracking", name), signalfile.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func taskOf(t *testing.T, r *signal.Recording, o options) *task {
	t.Helper()
	task, err := o.read(r, t.Logf)
	if err == nil {
		err = task.settlePlant(plant{}, func(string, ...any) {})
	}
	if err != nil {
		t.Fatal(err)
	}
	return task
}

func TestRealPlantsAndResponsesAgreeWithIndependentValues(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	var gainMisses, phaseMisses []float64
	for name, want := range expected[struct {
		Hz    []float64 `json:"forcing_hz"`
		Gain  []float64 `json:"u_over_e_gain"`
		Phase []float64 `json:"u_over_e_phase_deg"`
	}](t) {
		if len(want.Hz) == 0 {
			continue
		}
		task, truth := taskOf(t, readReal(t, name), options{skipS: 2}), plant{integrator, 1, 0}
		if strings.Contains(name, "_so_") {
			truth = plant{integratorLag, 1, 1}
		}
		if p := task.plant; p.kind != truth.kind || math.Abs(p.gain-1) > 0.1 || math.Abs(p.lagS-truth.lagS) > 0.1 {
			t.Errorf("%s: the plant is %v, want %v", name, p, truth)
		}
		points := task.response()
		for i, hz := range want.Hz {
			at := slices.IndexFunc(points, func(p point) bool { return math.Abs(p.hz-hz) < 0.005 })
			if at < 0 {
				t.Errorf("%s: no response at %v Hz", name, hz)
				continue
			}
			ratio := points[at].response / cmplx.Rect(want.Gain[i], want.Phase[i]*math.Pi/180)
			gainMisses, phaseMisses = append(gainMisses, math.Abs(math.Log(cmplx.Abs(ratio)))), append(phaseMisses, math.Abs(cmplx.Phase(ratio))*180/math.Pi)
		}
	}
	if gain, phase := stats.Quantile(gainMisses, 0.95), stats.Quantile(phaseMisses, 0.95); !(gain < 0.01 && phase < 1) {
		t.Errorf("one in twenty misses by %v in gain and %v° in phase", gain, phase)
	}
}

func TestRealLagsAgreeWithTheAuthorsMethod(t *testing.T) {
	if testing.Short() {
		t.Skip("the file is large")
	}
	r := readReal(t, "bonnen_LKC.csv.gz")
	for name, want := range expected[map[string]struct {
		LagS float64 `json:"peak_lag_s"`
	}](t)["bonnen_LKC"] {
		task := taskOf(t, r, options{skipS: 1, only: "blob_sigma=" + strings.TrimPrefix(name, "sigma_")})
		if got := task.followingLagS(); len(task.trials) != 20 || !(math.Abs(got-want.LagS) < 0.05) {
			t.Errorf("%s: %d trials and a lag of %v s, want %v", name, len(task.trials), got, want.LagS)
		}
	}
}

func TestARealOperatorIsHuman(t *testing.T) {
	outcome := analysistest.Run(t, Analysis, realdata.Path(t, "signals/tracking/yamagami_dp_fo_disturbance_1.csv.gz"), "--skip=5")
	analysistest.Near(t, outcome, "rms_error", 0.1717, 0.002)
	analysistest.Near(t, outcome, "delay_s", 0.3, 0.15)
	analysistest.Near(t, outcome, "held_out_vaf_percent", 80, 20)
}
