package spectrum

import (
	"bytes"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/ambula-rehab/ambula/internal/analysis/analysistest"
	"github.com/ambula-rehab/ambula/internal/realdata"
)

func TestContract(t *testing.T) {
	o := analysistest.Contract(t, Analysis)
	analysistest.Near(t, o, "initial_median_hz", 120, 6)
	analysistest.Near(t, o, "median_slope_hz_per_s", -2, 0.5)
	analysistest.Near(t, o, "peak_hz", 50, 0)
}

// sines writes 20 s at 100 Hz of amplitude 2 at 5 Hz, and of a second sine at 40 Hz.
func sines(t *testing.T, second, jitterS float64) string {
	text := []byte("time_s,x (mV),flat\n")
	for i := range 2000 {
		at := float64(i)/100 + jitterS*math.Sin(float64(i))
		text = fmt.Appendf(text, "%.6f,%.6f,1\n", at, 7+2*math.Sin(2*math.Pi*5*at)+second*math.Sin(2*math.Pi*40*at))
	}
	path := filepath.Join(t.TempDir(), "sines.csv")
	if err := os.WriteFile(path, text, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestScaling(t *testing.T) {
	for window, bins := range map[string]float64{"hann": 1.5, "rectangular": 1, "blackman": 1.7268} {
		o := analysistest.Run(t, Analysis, sines(t, 1, 0), "--segment=2", "--band=low=3:7", "--window="+window)
		for metric, want := range map[string]float64{"noise_bandwidth_hz": bins / 2, "power": 2.5, "low_power": 2, "peak_hz": 5, "mean_hz": 12, "segments": 19} {
			analysistest.Near(t, o, metric, want, 1e-3)
		}
	}
}

func TestResampling(t *testing.T) {
	analysistest.Near(t, analysistest.Run(t, Analysis, sines(t, 1, 0), "--resample=50"), "power", 2, 0.02) // 40 Hz must not fold to 10
	analysistest.Near(t, analysistest.Run(t, Analysis, sines(t, 0, 0.004), "--interpolation=spline"), "power", 2, 0.005)
}

func TestRealSignalsMatchSciPy(t *testing.T) {
	o := analysistest.Run(t, Analysis, realdata.Path(t, "signals/synergies/ID0012_raw_emg.csv.gz"), "--channel=TA", "--emg", "--segment=2")
	analysistest.Near(t, o, "rms", 61.4674, 1e-3)
	analysistest.Near(t, o, "mean_hz", 114.2832, 1e-3)
}

func TestUpToChangesOnlyTheFigures(t *testing.T) {
	whole := analysistest.Run(t, Analysis, sines(t, 1, 0))
	for _, flag := range []string{"--up-to=10", "--up-to=0.001"} {
		part := analysistest.Run(t, Analysis, sines(t, 1, 0), flag)
		if !maps.Equal(part.Summary.Metrics, whole.Summary.Metrics) || bytes.Contains(part.File("density.svg"), []byte(">40<")) || !bytes.Contains(whole.File("density.svg"), []byte(">40<")) {
			t.Errorf("%s changes the metrics, or leaves 40 Hz in the figure", flag)
		}
	}
}

func TestRefusals(t *testing.T) {
	for flag, words := range map[string]string{"--segment=30": "shorter segments", "--from=99": "within", "--channel=flat": "is flat", "--band=a=9:3": "tremor=4:12", "--segment=0.01": "--segment"} {
		analysistest.Refusal(t, Analysis, []string{sines(t, 0, 0), flag}, words)
	}
}
