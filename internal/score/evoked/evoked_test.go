package evoked

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/analysis/analysistest"
	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/realdata"
	"github.com/ambula-rehab/ambula/internal/score/eeg"
	"github.com/ambula-rehab/ambula/internal/signal"
	"github.com/ambula-rehab/ambula/internal/stats"
)

func TestContract(t *testing.T) {
	o := analysistest.Contract(t, Analysis)
	for metric, want := range map[string][2]float64{
		"p300_latency_ms": {300, 15}, "p300_amplitude_uv": {8, 1.5}, "n140_latency_ms": {135, 6}, "p75_latency_ms": {75, 6},
		"rejected_percent": {5, 0}, "epochs": {152, 0}, "attention_from_ms": {230, 30}, "attention_to_ms": {370, 30},
	} {
		analysistest.Near(t, o, metric, want[0], want[1])
	}
}

func TestP300OfAnOddballTaskMatchesSciPy(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	runs := realdata.Glob(t, "signals/evoked/p300_visual_muse_run*.csv.gz")
	o := analysistest.Run(t, Analysis, append(runs, "--high-pass=1", "--low-pass=30", "--to=800", "--blank=0")...)
	analysistest.Near(t, o, "p300_latency_ms", 334, 18) // 320 ms on TP9 and 348 ms on TP10 are nearly as high
	analysistest.Near(t, o, "p300_amplitude_uv", -4.57, 0.3)
	analysistest.Near(t, o, "marker_1_epochs", 959, 6)
	analysistest.Near(t, o, "marker_2_epochs", 184, 2)
}

func TestN20OfAnAverage(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	o := analysistest.Run(t, Analysis, realdata.Path(t, "signals/evoked/sep_median_256ch_average.csv.gz"))
	analysistest.Near(t, o, "n20_latency_ms", 19.3, 0.5)
	analysistest.Near(t, o, "p30_latency_ms", 29.6, 1.5)
}

func TestAWeakResponseGetsNoLatency(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	s := analysistest.Run(t, Analysis, realdata.Path(t, "signals/evoked/sep_median_C4_100trials.csv.gz")).Summary
	if _, has := s.Metrics["latency_ms"]; has || s.Findings[0].Text != "no clear response" || s.Metrics["epochs"] < 90 {
		t.Errorf("got %v and %v", s.Metrics, s.Findings)
	}
}

func TestNoiseIsSeldomClear(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	const rateHz, studies = 100, 200
	alarms := 0
	for seed := range studies {
		noise := &run{layout: continuous, names: []string{"a", "b"}}
		for k := range noise.names {
			noise.series = append(noise.series, signal.Series{RateHz: rateHz, Values: eeg.Background(32*rateHz, rateHz, 8, learn.Random(uint64(seed), k))})
		}
		for i := range 40 {
			noise.markers = append(noise.markers, signal.Event{TimeS: 1 + 0.75*float64(i), Label: fmt.Sprint(i % 2)})
		}
		s, err := Analysis.New().(*runner).plan(noise)
		if err != nil || s.add(t.Context(), noise) != nil {
			t.Fatal(err)
		}
		for _, peaks := range s.peaks([]contrast{{attended: s.conditions[:1], ignored: s.conditions[1:]}}) {
			if best(peaks).isClear {
				alarms++
				break
			}
		}
	}
	if t.Logf("%d of %d", alarms, studies); alarms > falseAlarm*studies {
		t.Error("too many studies of noise have a clear peak")
	}
}

func TestBridgingAPulseMakesNoWaveOfHum(t *testing.T) {
	const rateHz = 256
	x := make([]float64, 4*rateHz)
	eeg.AddRhythm(x, rateHz, 60, 100)
	lowPass, _ := dsp.LowPass(2, 25, rateHz)
	want := lowPass.ZeroPhase(x)
	x[500] += 5000
	(&study{rateHz: rateHz, blankMS: 5}).blank(x, []int{500})
	if off := floats.Distance(lowPass.ZeroPhase(x), want, math.Inf(1)); off > 2 {
		t.Errorf("the bridge leaves %g µV", off)
	}
}

func TestRunningSumsGiveStudentsInterval(t *testing.T) {
	values, c := []float64{3, -1, 4, 1, -5, 9, 2}, &condition{halves: make([][2]moments, 1)}
	for i, v := range values {
		c.halves[0][i%2].add([]float64{v})
	}
	low, high := averageOf([]*condition{c}, 0).interval()
	if want := stats.MeanInterval(values); math.Abs(low[0]-want.Low)+math.Abs(high[0]-want.High) > 1e-9 {
		t.Errorf("got %v to %v, want %v", low, high, want)
	}
}

func TestRefusals(t *testing.T) {
	write := func(scale float64, marker string) string {
		text := []byte("time_s,Cz,marker\n")
		for i, v := range eeg.Background(1000, 100, scale, learn.Random(1, 0)) {
			text = fmt.Appendf(text, "%g,%g,%s\n", float64(i)/100, v, strings.Repeat(marker, i%100/99))
		}
		path := filepath.Join(t.TempDir(), "eeg.csv")
		if err := os.WriteFile(path, text, 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	good := write(5, "pulse")
	for words, args := range map[string][]string{
		"--column marker": {write(5, "")},
		"--unit V":        {write(5e-6, "7")},
		`on "Cz"`:         {write(500, "7")},
		"pulse":           {good, "--attended=target"},
		"of their own":    {good, "--attended=Pulse"},
		"N20=15:26":       {good, "--peak=20"},
		"raise --to":      {good, "--peak=P900=800:1000"},
		"--low-pass":      {good, "--low-pass=70"},
	} {
		analysistest.Refusal(t, Analysis, args, "eeg.csv", words)
	}
}
