package gait

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/internal/analysis/analysistest"
	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/format/walk"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/gait/walker"
	"github.com/ambula-rehab/ambula/internal/realdata"
	"github.com/ambula-rehab/ambula/internal/stats"
)

func TestContract(t *testing.T) {
	outcome := analysistest.Contract(t, Analysis)
	analysistest.Near(t, outcome, "cadence_spm", 80, 2)
	analysistest.Near(t, outcome, "cadence_change_spm", 10, 2)
	analysistest.Near(t, outcome, "stride_time_change_p", 0, 0.001)
}

func simulate(t *testing.T, change func(*gait.Frame)) (string, walker.Walk) {
	t.Helper()
	settings := walker.Hemiparetic()
	settings.Duration = 30 * time.Second
	w, err := walker.Simulate(settings)
	if err != nil {
		t.Fatal(err)
	}
	for i := range w.Frames {
		change(&w.Frames[i])
	}
	file, err := os.Create(filepath.Join(t.TempDir(), "walk.csv"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	if err := walk.WriteFrames(file, w.Frames); err != nil {
		t.Fatal(err)
	}
	return file.Name(), w
}

func TestSymmetryIsThatOfTheTrueEvents(t *testing.T) {
	path, w := simulate(t, func(*gait.Frame) {})
	swing := func(side gait.Side) float64 { return newLeg(side, nil, w.Events).median(swingTime) }
	want := swing(gait.Left) / swing(gait.Right)
	analysistest.Near(t, analysistest.Run(t, Analysis, path, "--side=left"), "swing_ratio", want, 0.08)
	analysistest.Near(t, analysistest.Run(t, Analysis, path, "--side=right"), "swing_ratio", 1/want, 0.08)
}

func TestADeadInsoleCostsOnlyItsOwnLeg(t *testing.T) {
	path, w := simulate(t, func(f *gait.Frame) {
		if f.Side == gait.Right {
			f.Heel, f.Metatarsal, f.Toe, f.GyroDPS = 0, 0, 0, 0
		}
	})
	outcome := analysistest.Run(t, Analysis, path)
	analysistest.Near(t, outcome, "strides", float64(len(gait.Strides(w.Events, gait.Left))), 1)
	_, hasRatio := outcome.Summary.Metrics["swing_ratio"]
	if hasRatio || !slices.ContainsFunc(outcome.Summary.Warnings, func(w string) bool { return strings.Contains(w, "no swing_ratio") }) {
		t.Errorf("symmetry is not marked unavailable: %+v", outcome.Summary)
	}
	analysistest.Refusal(t, Analysis, []string{path, "--side=right"}, "walk.csv")
}

func TestOscillationIsTheRippleAtAnyRate(t *testing.T) {
	for _, rate := range []float64{50, 100, 200} {
		var frames []gait.Frame
		for at := 0.0; at < 4; at += 1 / rate {
			// A slope passes a centred average, and 10 Hz all but vanishes in it.
			frames = append(frames, gait.Frame{Time: gait.Seconds(at), GyroDPS: 50*at + 20*math.Sin(2*math.Pi*10*at)})
		}
		got := rms(ripple(frames, gyro)[int(rate):int(3*rate)])
		if want := 20 / math.Sqrt2; math.Abs(got-want) > 0.1*want {
			t.Errorf("%v Hz: %v, want %v", rate, got, want)
		}
	}
}

func TestStrideTimeAgreesWithTheVendor(t *testing.T) {
	for _, name := range []string{"A_normal_L", "A_slow_L"} {
		var strides []float64
		err := table.ReadFile(realdata.Path(t, "walks/moticon_opengo", name+".events.csv"), func(r *table.Reader) error {
			for last := math.NaN(); r.Next(); {
				if at, _ := r.Number(r.Find("time")[0]); r.Text(r.Find("event")[0]) == "heel_contact" {
					strides, last = append(strides, at-last), at
				}
			}
			return r.Err()
		})
		if err != nil {
			t.Fatal(err)
		}
		want := stats.Median(strides)
		analysistest.Near(t, analysistest.Run(t, Analysis, realdata.Path(t, "walks/moticon_opengo", name+".csv")), "stride_time_s", want, 0.03*want)
	}
}
