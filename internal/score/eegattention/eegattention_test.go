package eegattention

import (
	"math"
	"testing"

	"github.com/ambula-rehab/ambula/internal/analysis/analysistest"
	"github.com/ambula-rehab/ambula/internal/realdata"
)

func TestContract(t *testing.T) {
	o := analysistest.Contract(t, Analysis)
	for metric, want := range map[string][2]float64{
		"film_attention_uv2": {6 * 6 / 2, 2.5}, "pause_attention_uv2": {0, 1}, "story_memory_uv2": {8*8/2 + 1, 5}, "pause_memory_uv2": {1.5, 1.5},
		"blink_components": {1, 0}, "rejected_percent": {0, 0}, "attention_p": {0, 0.001},
	} {
		analysistest.Near(t, o, metric, want[0], want[1])
	}
}

func TestBlinksPassForThetaUnlessRemoved(t *testing.T) {
	request, err := Analysis.WriteExample(t.Context(), t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	path, events := request.Files[0].Path, "--events="+request.Files[1].Path
	if got := analysistest.Run(t, Analysis, path, path, events, "--blinks=none", "--reject=0").Summary.Metrics["pause_memory_uv2"]; got < 20 {
		t.Errorf("theta in the pause is %.1f µV² with blinks", got)
	}
	analysistest.Refusal(t, Analysis, []string{path, "--left=F3"}, "--right")
	analysistest.Refusal(t, Analysis, []string{path, "--reject=1"}, "simulated-eeg.csv", "--reject")
}

func TestRealEEGMatchesSciPy(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	o := analysistest.Run(t, Analysis, realdata.Path(t, "signals/eeg/eegmat_Subject01_2.edf.gz"), "--blinks=none", "--reject=0")
	analysistest.Near(t, o, "attention_uv2", -0.391, 0.02)
	analysistest.Near(t, o, "memory_uv2", 28.023, 0.1)
}

// With two conditions the test is a paired t test: differences of 1, 2 and 6 give t² = 27/7 on 2 degrees of freedom.
func TestRepeatedMeasures(t *testing.T) {
	got, want := repeatedMeasures([][]float64{{10, 50, 90, 7}, {11, 52, 96, math.NaN()}}), 1-math.Sqrt(27.0/41)
	if math.Abs(got-want) > 1e-9 {
		t.Errorf("p is %v, want %v", got, want)
	}
}
