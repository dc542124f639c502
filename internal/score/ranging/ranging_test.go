package ranging

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/analysis/analysistest"
	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/format/filetest"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/stats"
)

// Every echo in these tests is simulated.
var water = tank{chirp: defaults().chirp(), rateHz: paperRateHz, speedMPerS: tissueMPerS, snrDB: usualSNRDB}

func once(paths ...path) []float64 { return water.ping(learn.Random(1, len(paths)), paths...) }

// save writes columns of samples, named a, b and so on, with times in µs to one decimal.
func save(t *testing.T, startS float64, columns ...[]float64) string {
	text := []byte("time_us" + ",a,b,c"[:2*len(columns)])
	for i := range columns[0] {
		text = strconv.AppendFloat(append(text, '\n'), 1e6*(startS+float64(i)/paperRateHz), 'f', 1, 64)
		for _, column := range columns {
			text = strconv.AppendFloat(append(text, ','), column[i], 'f', 5, 64)
		}
	}
	return filetest.Files{"pings.csv": string(text) + "\n"}.Save(t, "pings.csv")
}

func wantWarning(t *testing.T, o *analysis.Outcome, text string) {
	t.Helper()
	if !strings.Contains(strings.Join(o.Summary.Warnings, "\n"), text) {
		t.Errorf("no warning of %q among %q", text, o.Summary.Warnings)
	}
}

func TestContract(t *testing.T) {
	o := analysistest.Contract(t, Analysis)
	analysistest.Near(t, o, "distance_cm", 10, 0.062)
	analysistest.Near(t, o, "offset_us", 80, 0.2)
	// Harris (1978) gives these of Hamming's window: 1.30 bins, and −43 dB.
	analysistest.Near(t, o, "peak_width_cm", 1.30*154000/16000, 0.1)
	analysistest.Near(t, o, "side_lobe_db", -43, 1)
	if len(o.Summary.Warnings) > 0 {
		t.Error(o.Summary.Warnings)
	}
}

func TestThePapersChainMatchesSciPy(t *testing.T) {
	x := make([]float64, 6500)
	if water.add(x, paperRateHz, 0, 1); !floats.EqualApprox([]float64{x[1], x[1000], x[6000]}, []float64{-0.30884756, 0.18874823, 0.7712352}, 1e-7) {
		t.Errorf("the chirp has %v, %v and %v", x[1], x[1000], x[6000])
	}
	d := newDetector(water.chirp, paperRateHz, true).between(0, 1e-3)
	for delayUS, sixths := range map[float64]float64{32.5: 57, 64.9: 117, 129.9: 236, 200.2: 366} { // from testdata/expected.py
		x = slices.Repeat([]float64{offsetV}, len(x))
		water.add(x, paperRateHz, delayUS/1e6, 1)
		water.add(x, paperRateHz, delayUS/1e6+250e-6, 0.3)
		if got := d.find(x).delayS * paperRateHz * paperSteps; math.Abs(got-sixths) > 1e-6 {
			t.Errorf("%g µs: got %g sixths of a sample, want %g", delayUS, got, sixths)
		}
	}
}

func TestSimulatedErrorsAreWithinThePapers(t *testing.T) {
	o, err := Analysis.Run(t.Context(), analysistest.Request(Analysis))
	if err != nil {
		t.Fatal(err)
	}
	for _, paper := range paperErrors {
		analysistest.Near(t, o, fmt.Sprintf("simulated_%g_cm_error_percent", paper.cm), 0, paper.percent)
	}
}

func TestSpreadIsNearTheBoundOfCramerAndRao(t *testing.T) {
	r := defaults()
	r.method, r.snrDB, r.durationMS = "paper", 0, 5
	distances, err := r.simulate(t.Context(), paperRateHz, 1, path{0.1, 1})
	if ratio := 10 * stats.SD(distances) / r.boundMM(paperRateHz, 10); err != nil || !(ratio > 0.7 && ratio < 1.3) {
		t.Errorf("the spread is %g times the bound: %v", ratio, err)
	}
}

func TestNoiseAloneHoldsNoChirp(t *testing.T) {
	r := defaults()
	r.durationMS = 2.5
	for _, r.method = range []string{"first", "paper"} {
		if distances, _ := r.simulate(t.Context(), paperRateHz, 1, path{0.1, 0}); len(stats.Present(distances)) > 0 {
			t.Errorf("%s finds %v", r.method, distances)
		}
	}
}

// TestReflections holds the figures of the reference page.
func TestReflections(t *testing.T) {
	quiet := water
	quiet.snrDB = 80
	for _, c := range []struct {
		// The straight path is 5 cm, and the reflection is this share as strong.
		lengthM, strength float64
		// first and paper are the worst errors, in mm, as the reflection's phase turns.
		first, paper float64
	}{{0.17, 0.3, 12.7, 3.6}, {0.40, 0.3, 0.19, 1.5}, {1.15, 5, 3.4, 1113}} {
		for i, want := range []float64{c.first, c.paper} {
			d, worst := newDetector(water.chirp, paperRateHz, i == 1).between(0, 1e-3), 0.0
			for turn := range 8 {
				lengthM := c.lengthM + float64(turn)/8*tissueMPerS/water.carrierHz
				delayS := d.find(quiet.ping(learn.Random(1, 0), path{0.05, 1}, path{lengthM, c.strength * lengthM / 0.05})).delayS
				worst = max(worst, math.Abs(1e3*delayS*tissueMPerS-50))
			}
			if !(math.Abs(worst-want) <= 0.05*want) {
				t.Errorf("%+v, method %d: %.2f mm", c, i, worst)
			}
		}
	}
}

func TestDoubtfulPathsAreTold(t *testing.T) {
	blocked := save(t, 0, once(path{0.05, 0.05}, path{1.15, 5}))
	wantWarning(t, analysistest.Run(t, Analysis, blocked), "partly blocked")
	wantWarning(t, analysistest.Run(t, Analysis, save(t, 0, once(path{0.05, 0.1}, path{1.15, 5})), "--method=paper"), "comes before the highest")
	wantWarning(t, analysistest.Run(t, Analysis, save(t, 0, once(path{0.05, 1}, path{0.1732, 1})), "--calibration="+save(t, 0, once(path{0.1, 1})), "--calibration-distance=10"), "a second path")
}

func TestCalibrationTakesOutATransducer(t *testing.T) {
	transducer, err := dsp.BandPass(2, 92e3, 108e3, paperRateHz)
	if err != nil {
		t.Fatal(err)
	}
	near, far := save(t, 0, transducer.Causal(once(path{0.05, 1}))), save(t, 0, transducer.Causal(once(path{0.2, 1})))
	analysistest.Near(t, analysistest.Run(t, Analysis, far, "--calibration="+near, "--calibration-distance=5"), "distance_cm", 20, 0.15)
	if o := analysistest.Run(t, Analysis, far); o.Summary.Metrics["distance_cm"] < 23 {
		t.Errorf("the transducer delays nothing: %v", o.Summary.Metrics)
	}
}

func TestWaysToRecord(t *testing.T) {
	x, falling := once(path{0.1, 1}), water
	falling.isFalling = true
	lead := slices.Repeat([]float64{offsetV}, 500)
	train, sent := make([]float64, 3*7668), make([]float64, 500+len(x))
	for n := range 3 {
		water.add(train, paperRateHz, float64(n)*0.025+0.1/tissueMPerS, 1)
	}
	water.add(sent, paperRateHz, 500.0/paperRateHz, 1)
	broken := slices.Clone(x)
	broken[3000] = math.NaN()
	for name, c := range map[string]struct {
		args  []string
		pings float64
	}{
		"before a trigger": {[]string{save(t, -500.0/paperRateHz, slices.Concat(lead, x))}, 1},
		"what was sent":    {[]string{save(t, 7, slices.Concat(lead, x), sent), "--sent=b"}, 1},
		"a train":          {[]string{save(t, 0, train), "--period=25"}, 3},
		"a lost sample":    {[]string{save(t, 0, broken, x)}, 1},
		"an echo":          {[]string{save(t, 0, falling.ping(learn.Random(1, 0), path{0.2, 1})), "--path=echo", "--sweep=down"}, 1},
		"crosstalk":        {[]string{save(t, 0, once(path{0.001, 0.002}, path{0.4, 4})), "--nearest=5", "--speed=385"}, 1},
	} {
		t.Run(name, func(t *testing.T) {
			o := analysistest.Run(t, Analysis, c.args...)
			analysistest.Near(t, o, "distance_cm", 10, 0.062)
			analysistest.Near(t, o, "pings", c.pings, 0)
		})
	}
}

func TestRefusals(t *testing.T) {
	good := save(t, 0, once(path{0.1, 1}))
	for flag, words := range map[string]string{
		"--sweep=down": "no whole ping", "--carrier=50": "no whole ping", "--carrier=150": "cannot hold", "--duration=1": "a clean peak", "--duration=30": "shorter than the chirp",
		"--bandwidth=200": "below 0 Hz", "--period=5": "cannot repeat", "--calibration-distance=5": "go together", "--sent=a": "nothing received", "--nearest=200": "less than --furthest",
	} {
		analysistest.Refusal(t, Analysis, []string{good, flag}, words)
	}
}
