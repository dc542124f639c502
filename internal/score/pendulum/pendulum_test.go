package pendulum

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/analysis/analysistest"
	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/format/signalfile"
	"github.com/ambula-rehab/ambula/internal/realdata"
	"github.com/ambula-rehab/ambula/internal/stats"
)

func TestContract(t *testing.T) {
	outcome := analysistest.Contract(t, Analysis)
	analysistest.Near(t, outcome, "trials", 4, 0)
	analysistest.Near(t, outcome, "trials_scored", 3, 0)
	analysistest.Near(t, outcome, "drop_deg", exampleDrop*degreesPerRadian, 1)
	// The model starts once the leg has fallen a little, when an eighth of the impulse is spent.
	analysistest.Near(t, outcome, "impulse_nms", 3*0.87, 0.15)
	analysistest.Near(t, outcome, "torque_decay_per_s", 1.5, 0.1)
	analysistest.Near(t, outcome, "spas_days_sd", stats.SD([]float64{4 * math.Log10(3), 4 * math.Log10(4), 4 * math.Log10(2)}), 0.05)
}

func TestPTScoreIsThePapersFormula(t *testing.T) {
	healthy := parameters{relaxation: 1.06, swings: 7.08, reboundDeg: 35.523, flexionDPS: 333.46, extensionDPS: 260.70, frequencyHz: 1, balance: -7}
	halved, lopsided := healthy, healthy
	halved.swings, halved.flexionDPS, lopsided.balance = 3.54, 166.73, 77
	for want, p := range map[float64]parameters{0: healthy, 10.0 / 7: halved, 1: lopsided} {
		if got := ptScore(&trial{parameters: p}); math.Abs(got-want) > 0.001 {
			t.Errorf("%+v scores %v, want %v", p, got, want)
		}
	}
}

// write saves columns beside their times. A NaN is an empty cell.
func write(t *testing.T, header string, times []float64, columns ...[]float64) string {
	t.Helper()
	var text strings.Builder
	text.WriteString(header)
	for i, at := range times {
		fmt.Fprintf(&text, "\n%.5f", at)
		for _, c := range columns {
			text.WriteString("," + strings.TrimSuffix(fmt.Sprintf("%.5f", c[i]), "NaN"))
		}
	}
	path := filepath.Join(t.TempDir(), "test.csv")
	if err := os.WriteFile(path, []byte(text.String()+"\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func mapped(x []float64, f func(i int, value float64) float64) []float64 {
	out := make([]float64, len(x))
	for i, value := range x {
		out[i] = f(i, value)
	}
	return out
}

func scaled(x []float64, gain, offset float64) []float64 {
	return mapped(x, func(_ int, value float64) float64 { return gain*value + offset })
}

func lost(x []float64, from, to int, as float64) []float64 {
	return slices.Concat(x[:from], slices.Repeat([]float64{as}, to-from), x[to:])
}

func ramp(from, to float64, count int) []float64 {
	return mapped(make([]float64, count), func(i int, _ float64) float64 {
		return from + (to-from)*(1-math.Cos(math.Pi*float64(i)/float64(count)))/2
	})
}

// checkForms saves one drop, at 100 Hz from its release with extension up, as labs do. Each must score alike.
func checkForms(t *testing.T, x []float64) {
	const header = "time_s,knee_angle_deg"
	at100 := func(header string, columns ...[]float64) string {
		return write(t, header, steps(0, 100, len(columns[0])), columns...)
	}
	x = scaled(x, 1, -x[0])
	rest, random := x[len(x)-1], rand.New(rand.NewPCG(3, 4))
	hang, hold := ramp(rest, rest, 300), ramp(0, 0, 200)
	whole := slices.Concat(hang, ramp(rest, 0, 150), hold, x, hang)
	dps := dsp.Derivative(whole, 100)
	slow, _ := dsp.Linear(steps(0, 100, len(x)), x, steps(0, 30, len(x)*3/10-1))
	fast, _ := dsp.Spline(steps(0, 100, len(x)), x, steps(0, 1000, len(x)*10-10))
	want := scored(t, at100(header, x))
	for name, form := range map[string]struct {
		path   string
		trials int
	}{
		"flexion positive": {at100("Time (s),Knee Flexion (°)", scaled(whole, -1, 0)), 1},
		"180 is straight":  {at100(header, scaled(whole, 1, 180)), 1},
		"wraps at 360":     {at100(header, mapped(whole, func(_ int, v float64) float64 { return math.Mod(v+380, 360) })), 1},
		"radians":          {at100("time_s,angle_rad", scaled(x, 1/degreesPerRadian, 0)), 1},
		"radians unstated": {at100("time,theta", scaled(whole, -1/degreesPerRadian, 0)), 1},
		"degrees unstated": {at100("time,value", x), 1},
		"30 Hz":            {write(t, header, steps(0, 30, len(slow)), slow), 1},
		"1 kHz":            {write(t, header, steps(0, 1000, len(fast)), fast), 1},
		"long rests":       {at100(header, slices.Concat(slices.Repeat(hang, 20), ramp(rest, 0, 400), slices.Repeat(hold, 30), x, slices.Repeat(hang, 20))), 1},
		"brisk, no hold":   {at100(header, scaled(slices.Concat(hang, ramp(rest, 0, 50), x), -1, 0)), 1},
		"ends lifted":      {at100(header, scaled(slices.Concat(whole, ramp(rest, 0, 150), hold), -1, 0)), 1},
		"moved before":     {at100(header, slices.Concat(hold, ramp(0, rest, 100), ramp(rest, 0, 100), ramp(0, rest, 100), ramp(rest, 0, 100), x)), 1},
		"lowered by hand":  {at100(header, slices.Concat(hold, ramp(0, rest, 400), whole)), 1},
		"noise":            {at100(header, mapped(whole, func(_ int, v float64) float64 { return v + 0.3*random.NormFloat64() })), 1},
		"whole degrees":    {at100(header, mapped(whole, func(_ int, v float64) float64 { return math.Round(v) })), 1},
		"short gap":        {at100(header, lost(x, 55, 70, math.NaN())), 1},
		"gap in the hold":  {at100(header, lost(whole, 460, 600, math.NaN())), 1},
		"zeros":            {at100(header, lost(x, 150, 155, 0)), 1},
		"three trials":     {at100(header, slices.Repeat(whole, 3)), 3},
		"pasted":           {at100(header, slices.Repeat(x, 3)), 3},
		"time restarts":    {write(t, header+",trial", slices.Repeat(steps(0, 100, len(x)), 2), slices.Repeat(x, 2), lost(ramp(1, 1, 2*len(x)), len(x), 2*len(x), 2)), 2},
		"side by side":     {at100("time_s,Trial 1 (deg),Trial 2 (deg)", x, x), 2},
		"both knees":       {at100("time,hip_flexion_l,knee_angle_r,knee_angle_l", scaled(x, 0.1, 80), scaled(x, 0.01, -70), x), 1},
		"gyroscopes":       {at100("time_s,shank_gyro_dps,thigh_gyro_dps", scaled(dps, -0.9, 2), scaled(dps, 0.1, -1)), 1},
		"one, askew":       {at100("time_s,Gyro X (rad/s),Gyro Y (rad/s),Gyro Z (rad/s)", scaled(dps, 0.6/degreesPerRadian, 0.02), scaled(dps, -0.8/degreesPerRadian, 0), scaled(dps, 0, 0.01)), 1},
	} {
		t.Run(name, func(t *testing.T) {
			got := scored(t, form.path)
			if len(got) != form.trials {
				t.Fatalf("%d trials, want %d", len(got), form.trials)
			}
			for m, within := range map[*measure]float64{&firstSwing: 1.5, &pt: 0.3, &spas: 0.3} {
				if !(math.Abs(m.mean(got)-m.mean(want)) <= within) {
					t.Errorf("%s is %v, want %v", m.Name, m.mean(got), m.mean(want))
				}
			}
		})
	}
}

// scored runs the analysis without drawing a report.
func scored(t *testing.T, path string) []*trial {
	t.Helper()
	v, err := Analysis.New().(*options).score(t.Context(), analysis.File{Path: path}, &analysis.Result{})
	if err != nil {
		t.Fatal(err)
	}
	return v.scored
}

func fall(k knee) []float64 { return simulate(k, 1, 0, 100)[200:] }

func TestFormsOfASimulatedDropScoreAlike(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	checkForms(t, fall(exampleKnee(8, 1))[:800])
}

func realAngle(t *testing.T, name string) []float64 {
	t.Helper()
	r, err := signalfile.Read(realdata.Path(t, "signals/pendulum", name), signalfile.Options{})
	if err != nil {
		t.Fatal(err)
	}
	c := r.Channels[0]
	s, err := c.Resample(c.StartS, 100, int(float64(c.Len()-1)/c.RateHz*100))
	if err != nil {
		t.Fatal(err)
	}
	return s.Values
}

func TestFormsOfARealDropScoreAlike(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	checkForms(t, realAngle(t, "CP_no_premovement.csv"))
}

func TestAStiffLegThatNeverSwingsBack(t *testing.T) {
	creep := mapped(make([]float64, 800), func(i int, _ float64) float64 { return 60 * (1 + float64(i)/30) * math.Exp(-float64(i)/30) })
	x := slices.Concat(ramp(0, 0, 100), ramp(0, 60, 60), ramp(60, 60, 100), creep)
	for _, sign := range []float64{1, -1} {
		outcome := analysistest.Run(t, Analysis, write(t, "time_s,knee_deg", steps(0, 100, len(x)), scaled(x, sign, 0)))
		analysistest.Near(t, outcome, "first_swing_deg", 60, 1)
		analysistest.Near(t, outcome, "swings", 0, 0)
		analysistest.Near(t, outcome, "pt_score", 7.5, 0.5)
	}
}

func TestTheSignOfTheImpulseNamesTheMuscles(t *testing.T) {
	for want, impulse := range map[string]float64{"extensors": 4, "flexors": -4, "neither group": 0} {
		x := fall(exampleKnee(impulse, 2))
		findings := analysistest.Run(t, Analysis, write(t, "time_s,knee_deg", steps(0, 100, len(x)), x)).Summary.Findings
		if !slices.ContainsFunc(findings, func(f analysis.Finding) bool { return f.Text == want }) {
			t.Errorf("%v N·m·s: %v, want %s", impulse, findings, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	x := fall(exampleKnee(0, 1))
	times := steps(0, 100, len(x))
	for words, path := range map[string]string{
		"is empty":        write(t, "time_s,knee_deg", times, scaled(x, math.NaN(), 0)),
		"which gyroscope": write(t, "time_s,gyro1_dps,gyro2_dps", times, x, x),
		"no drop":         write(t, "time_s,knee_deg", times, scaled(x, 0, 5)),
		"no long gap":     write(t, "time_s,knee_deg", times, lost(x, 30, 90, math.NaN())),
		"no knee can":     write(t, "time_s,knee_rad", times, x),
		"has no unit":     write(t, "time_s,knee", times, scaled(x, 20, 2000)),
		"--side":          write(t, "time_s,left_knee_deg,right_knee_deg", times, x, x),
		"a swing needs":   write(t, "time_s,knee_deg", steps(0, 0.1, len(x)), x),
		"100 trials":      write(t, "time_s,knee_deg", steps(0, 100, 101*260), slices.Repeat(x[:260], 101)),
	} {
		analysistest.Refusal(t, Analysis, []string{path}, "test.csv", words)
	}
}

func TestRealTrialsAgreeWithIndependentValues(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	content, err := os.ReadFile(realdata.Path(t, "signals/pendulum/expected.json"))
	if err != nil {
		t.Fatal(err)
	}
	var expected map[string]struct {
		FirstSwing float64 `json:"first_swing_deg"`
		Relaxation float64 `json:"relaxation_index_first_swing_over_rest_drop"`
	}
	if err := json.Unmarshal(content, &expected); err != nil {
		t.Fatal(err)
	}
	scores := map[string][]float64{}
	for name, want := range expected {
		t.Run(name, func(t *testing.T) {
			path := realdata.Path(t, "signals/pendulum", name)
			analysistest.Near(t, analysistest.Run(t, Analysis, path, "--method=paper"), "first_swing_deg", want.FirstSwing, 0.03*want.FirstSwing)
			outcome := analysistest.Run(t, Analysis, path)
			analysistest.Near(t, outcome, "first_swing_deg", want.FirstSwing, 0.01*want.FirstSwing)
			if want.Relaxation > 0 {
				analysistest.Near(t, outcome, "relaxation_index", want.Relaxation/1.6, 0.01)
			}
			for _, metric := range []string{"pt_score", "spas"} {
				scores[name[:2]+metric] = append(scores[name[:2]+metric], outcome.Summary.Metrics[metric])
			}
		})
	}
	for _, metric := range []string{"pt_score", "spas"} {
		if spastic, typical := scores["CP"+metric], scores["TD"+metric]; !(slices.Min(spastic) > slices.Max(typical)) {
			t.Errorf("%s: spastic %v, typical %v", metric, spastic, typical)
		}
	}
}

func TestATrialCutShortScoresNearTheWholeOne(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	x := realAngle(t, "TD5_trial1_shank_angle.csv")
	run := func(count int, m method) float64 {
		return analysistest.Run(t, Analysis, write(t, "time_s,knee_deg", steps(0, 100, count), x), "--method="+string(m)).Summary.Metrics["pt_score"]
	}
	for _, count := range []int{300, 400, 500} {
		ours, papers := run(count, robust)-run(len(x), robust), run(count, paper)-run(len(x), paper)
		if math.Abs(ours) > math.Abs(papers)/2 {
			t.Errorf("cut to %d samples, the PT score moves by %v, and by %v with the paper's method", count, ours, papers)
		}
	}
}
