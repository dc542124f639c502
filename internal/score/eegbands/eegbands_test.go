package eegbands

import (
	"regexp"
	"testing"

	"github.com/ambula-rehab/ambula/internal/analysis/analysistest"
	"github.com/ambula-rehab/ambula/internal/realdata"
)

func TestContract(t *testing.T) {
	o := analysistest.Contract(t, Analysis)
	analysistest.Near(t, o, "alpha_uv2", 40*40/2/2/4, 4) // half of the time, on a quarter of the channels
	analysistest.Near(t, o, "delta_uv2", 20*20/2/8+6, 2)
	analysistest.Near(t, o, "alpha_peak_hz", 10, 0)
	analysistest.Near(t, o, "rejected_percent", 100*4.0/(8*39), 1e-9)
	analysistest.Near(t, o, "symmetry_index", 0.11, 0.03)
	if table := o.File("conditions.csv"); !regexp.MustCompile(`closed,[^,]+,[^,]+,(19|20)\d\..*\n.*open,[^,]+,[^,]+,[12]\.`).Match(table) {
		t.Errorf("want 200 µV² of alpha with the eyes closed, and little after:\n%s", table)
	}
}

func TestRealEEGMatchesMNEAndSciPy(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	path := realdata.Path(t, "signals/eeg/eegmat_Subject01_2.edf.gz")
	o := analysistest.Run(t, Analysis, path, "--channel=O1", "--reject=0")
	for metric, want := range map[string]float64{"delta_uv2": 130.7868, "theta_uv2": 18.9243, "alpha_uv2": 26.0002, "beta_uv2": 26.7961, "alpha_peak_hz": 11} {
		analysistest.Near(t, o, metric, want, 0.001)
	}
	if got := analysistest.Run(t, Analysis, path).Summary.Findings[0].Text; got != "the mean of 19" {
		t.Errorf("got %s, want the scalp without the ears and the ECG", got)
	}
}

func TestHumRejectsNoSegment(t *testing.T) {
	o := analysistest.Run(t, Analysis, realdata.Path(t, "signals/evoked/p300_visual_muse_run1.csv.gz"), "--channel=TP9")
	analysistest.Near(t, o, "rejected_percent", 0, 15) // with the hum, nine in ten pass the limit
}

func TestRefusals(t *testing.T) {
	request, err := Analysis.WriteExample(t.Context(), t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	for flag, words := range map[string]string{"--reject=1": "raise --reject", "--from=39": "shorter than a segment", "--channel=Pz": "Fp1"} {
		analysistest.Refusal(t, Analysis, []string{request.Files[0].Path, flag}, "simulated-eeg.csv", words)
	}
}
