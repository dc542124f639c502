package emgfeedback

import (
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/ambula-rehab/ambula/internal/analysis/analysistest"
)

// The simulated person's EMG is Gaussian with 608 µV at their maximum and 8 at rest. In feedback their effort
// is 30% × (1 − cos), twice over, so it is above a threshold of x% for acos(x/30 − 1)/π of the time.
func TestTheExampleGivesWhatWasSimulated(t *testing.T) {
	o := analysistest.Contract(t, Analysis)
	above := func(percent float64) float64 { return 100 * math.Acos(percent/30-1) / math.Pi }
	analysistest.Near(t, o, "maximum_uv", 608*math.Sqrt(2/math.Pi), 40)
	analysistest.Near(t, o, "contrast", 76, 8)
	analysistest.Near(t, o, "feedback_s", 20, 0.01)
	analysistest.Near(t, o, "mean_effort_percent", 30, 3)
	analysistest.Near(t, o, "level_0_time_percent", 100-above(6), 3)
	analysistest.Near(t, o, "level_4_time_percent", above(46.5), 5)
}

func TestEMGWithoutMarkersIsRefused(t *testing.T) {
	path := filepath.Join(t.TempDir(), "emg.csv")
	if err := os.WriteFile(path, []byte("time_s,emg\n0,1\n0.001,2\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	analysistest.Refusal(t, Analysis, []string{path}, "emg.csv", "feedback never began")
	analysistest.Refusal(t, Analysis, []string{path, "--channel=2"}, "emg.csv", "emg")
}
