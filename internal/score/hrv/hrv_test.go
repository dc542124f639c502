package hrv

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/analysis/analysistest"
	"github.com/ambula-rehab/ambula/internal/format/signalfile"
	"github.com/ambula-rehab/ambula/internal/realdata"
	"github.com/ambula-rehab/ambula/internal/signal"
)

func TestContract(t *testing.T) {
	o := analysistest.Contract(t, Analysis)
	analysistest.Near(t, o, "heart_rate_bpm", 75, 0.3)
	analysistest.Near(t, o, "lf_ms2", 40*40/2, 60)
	analysistest.Near(t, o, "hf_ms2", 20*20/2, 30)
	analysistest.Near(t, o, "hf_peak_hz", 0.25, 0.01)
	analysistest.Near(t, o, "corrected_percent", 100*4.0/161, 0.1)
}

func TestAnInvertedLeadWithAGapGivesTheSameBeats(t *testing.T) {
	x := simulate()
	want, _ := detected(signal.NewChannel("ecg", "", exampleRateHz, x))
	floats.Scale(-1000, x)
	floats.AddConst(math.NaN(), x[20*exampleRateHz:23*exampleRateHz])
	got, err := detected(signal.NewChannel("ecg", "", exampleRateHz, x))
	if err != nil || len(got.intervals) < len(want.intervals)-5 {
		t.Fatal(err, got.intervals)
	}
	for _, v := range got.intervals {
		if !math.IsNaN(v.ms) && !slices.ContainsFunc(want.intervals, func(w interval) bool { return math.Abs(w.endS-v.endS) < 0.001 && math.Abs(w.ms-v.ms) < 1 }) {
			t.Errorf("the interval %+v is new", v)
		}
	}
}

func TestIntervalsMatchNumPyAndSciPy(t *testing.T) {
	o := analysistest.Run(t, Analysis, realdata.Path(t, "signals/hrv/real_rri.csv"), "--correction=none")
	for metric, want := range map[string][2]float64{"sdnn_ms": {75.0321, 1e-4}, "rmssd_ms": {72.2706, 1e-4}, "nn50": {316, 0}, "lf_ms2": {1452.6, 1}, "hf_ms2": {1410.1, 1}} {
		analysistest.Near(t, o, metric, want[0], want[1])
	}
}

func TestSinusArrhythmiaIsKept(t *testing.T) {
	// The wanted values are NumPy's, without any correction.
	for name, want := range map[string]float64{"nsrdb_short": 101.3, "nsrdb_long": 60.52} {
		o := analysistest.Run(t, Analysis, realdata.Path(t, "signals/hrv/"+name+".csv"))
		t.Log(name, o.Summary.Metrics["rmssd_ms"], o.Summary.Metrics["corrected_percent"])
		analysistest.Near(t, o, "rmssd_ms", want, 0.1*want)
	}
}

func TestRecord100(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	path := realdata.Path(t, "formats/wfdb/100.hea")
	rec, err := signalfile.Read(path, signalfile.Options{})
	if err != nil {
		t.Fatal(err)
	}
	truth, _ := annotated(rec.Events)
	for _, lead := range rec.Channels {
		found, err := detected(lead)
		if err != nil || found.keep(0, math.Inf(1)) != nil || found.correct(t.Context()) != nil {
			t.Fatal(err)
		}
		var matched, ectopic, caught, wronged int
		for _, want := range truth.intervals {
			at, isFound := slices.BinarySearchFunc(found.intervals, want.endS, func(v interval, timeS float64) int { return int((v.endS - timeS) / 0.075) })
			if isFound {
				matched++
			}
			if want.isMarked {
				ectopic++
			}
			if isOut := isFound && !found.intervals[at].isNormal; isOut && want.isMarked {
				caught++
			} else if isOut {
				wronged++
			}
		}
		t.Logf("%s: %d of %d found, %d false; %d of %d ectopic intervals left out, and %d normal", lead, matched, len(truth.intervals), len(found.intervals)-matched, caught, ectopic, wronged)
		if float64(matched) < 0.995*float64(max(len(truth.intervals), len(found.intervals))) || caught < ectopic*9/10 || wronged > 20 {
			t.Fail()
		}
	}
	// The wanted values are NumPy's, of the intervals between beats that cardiologists called normal.
	for _, args := range [][]string{{path}, {realdata.Path(t, "signals/hrv/mitdb100_beats.csv"), "--rate=360"}} {
		o := analysistest.Run(t, Analysis, args...)
		analysistest.Near(t, o, "sdnn_ms", 35.96, 0.5)
		analysistest.Near(t, o, "rmssd_ms", 27.48, 1)
	}
}

func write(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "rr.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestListsAsPeopleSaveThem(t *testing.T) {
	for _, text := range []string{
		strings.Repeat("800\n840\n", 20), strings.Repeat("0.8\r\n0.84\r\n", 20), "n;RR (s)\n" + strings.Repeat("1;0,8\n2;0,84\n", 20),
		"ibi\n" + strings.Repeat("800\n840\n", 10) + "0\n1640\n" + strings.Repeat("800\n840\n", 10),
	} {
		o := analysistest.Run(t, Analysis, write(t, text))
		analysistest.Near(t, o, "rmssd_ms", 40, 1e-9)
		analysistest.Near(t, o, "mean_nn_ms", 820, 1e-9)
	}
}

func TestAnUnknownRoleIsRefused(t *testing.T) {
	path := write(t, "time_s,a\n0,1\n1,2\n")
	analysistest.Refusal(t, Analysis, []string{path, "--column=ekg=a"}, `no role "ekg"`, "time, ecg, rr, beat")
}

func TestRefusals(t *testing.T) {
	for text, words := range map[string]string{
		"rr\n800\n810\n":                                   "20 are needed",
		"hr\n" + strings.Repeat("72\n", 30):                "no interval",
		"sample\n" + strings.Repeat("72\n", 30):            "--rate",
		"a,b\n" + strings.Repeat("1,2\n", 30):              "--channel",
		"rr\n" + strings.Repeat("400\n800\n1400\n", 30):    "are normal",
		"rr\n" + strings.Repeat("800\n", 30) + "8e15\n1\n": "15 days",
	} {
		analysistest.Refusal(t, Analysis, []string{write(t, text)}, "rr.csv", words)
	}
}
