package cyclogram

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/analysis/analysistest"
	"github.com/ambula-rehab/ambula/internal/format/signalfile"
	"github.com/ambula-rehab/ambula/internal/format/walk"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/gait/walker"
	"github.com/ambula-rehab/ambula/internal/realdata"
	"github.com/ambula-rehab/ambula/internal/signal"
	"github.com/ambula-rehab/ambula/internal/stats"
)

func TestContract(t *testing.T) {
	outcome := analysistest.Contract(t, Analysis)
	m := outcome.Summary.Metrics
	analysistest.Near(t, outcome, "strides", 13, 0)
	analysistest.Near(t, outcome, "right_d", m["right_reference_d"], 0.05*m["right_reference_d"])
	if m["left_reference_distance"] < 5*m["right_reference_distance"] || m["left_loop_spread"] < 2*m["right_loop_spread"] || m["left_hip_knee_area_deg2"] > 0.5*m["right_hip_knee_area_deg2"] {
		t.Errorf("the weak left leg does not stand out: %v", m)
	}
}

// The paper rounds each ratio to one decimal, which for 0.2 is up to a quarter.
func TestDIsThatOfThePapersTable(t *testing.T) {
	for want, ratios := range map[float64][][2]float64{
		0.8: {{1.4, 1.1}, {1.2, 1.7}, {1.3, 2}, {1.3, 1.9}},
		2.3: {{1.2, 0.6}, {0.9, 0.3}, {1.3, 0.8}, {1.1, 0.5}},
		7.8: {{1.8, 0.2}, {1.2, 0.7}, {2.3, 0.2}, {2.2, 0.3}},
	} {
		var all loops
		for _, r := range ratios {
			all = append(all, newLoops([]float64{0, r[0], 5, 5 + 2*r[1], 0}, []float64{0, 1, 3, 1, 0}, []stride{{land: 0, lift: 2, end: 4}})...)
		}
		if got := stats.Mean(all.each(loop.d)); math.Abs(got-want) > 0.06*want {
			t.Errorf("d is %v, want %v", got, want)
		}
	}
}

func TestAreaAndConsistencyOfEllipses(t *testing.T) {
	var x, y []float64
	for i := range 101 {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / 100)
		x, y = append(x, 7+20*cos), append(y, 30*sin)
	}
	strides := []stride{{land: 0, lift: 60, end: 100}}
	one := newLoops(x, y, strides)
	opposite := newLoops(floats.ScaleTo(slices.Clone(x), -1, x), floats.ScaleTo(slices.Clone(y), -1, y), strides)
	if area, same, none := one[0].area(), slices.Repeat(one, 2).consistency(), slices.Concat(one, opposite).consistency(); math.Abs(area-600*math.Pi) > 2 || math.Abs(same-1) > 1e-9 || none > 1e-9 {
		t.Errorf("area %v, consistency %v and %v", area, same, none)
	}
}

func write(t *testing.T, header string, columns ...[]float64) string {
	t.Helper()
	var text strings.Builder
	text.WriteString("time_s," + header)
	for i := range columns[0] {
		fmt.Fprintf(&text, "\n%.2f", float64(i)/exampleHz)
		for _, c := range columns {
			fmt.Fprintf(&text, ",%.5f", c[i])
		}
	}
	path := filepath.Join(t.TempDir(), "walk.csv")
	if err := os.WriteFile(path, []byte(text.String()+"\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestFormsOfAWalkScoreAlike(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	c := simulate(0.2, 0.3, rand.New(rand.NewPCG(5, 6)))
	hip, knee, ankle, contact := c[0], c[1], c[2], c[3]
	times := func(gain float64, x []float64) []float64 { return floats.ScaleTo(slices.Clone(x), gain, x) }
	gapped, bouncing := slices.Clone(knee), slices.Clone(contact)
	copy(gapped[500:], slices.Repeat([]float64{math.NaN()}, 30))
	gapped[900] = math.NaN()
	copy(bouncing[550:], []float64{1, 1, 1, 1, 1, 1})
	const header = "hip_deg,knee_deg,ankle_deg,contact"
	plain := write(t, header, c...)
	want := analysistest.Run(t, Analysis, plain).Summary.Metrics
	for name, form := range map[string]struct {
		args []string
		lost float64
	}{
		"radians":     {[]string{write(t, "hip_rad,knee,ankle_deg,contact", times(math.Pi/180, hip), times(math.Pi/180, knee), ankle, contact)}, 0},
		"other signs": {[]string{write(t, "LHipAngles (deg),LKneeAngles (deg),LAnkleAngles (deg),L contact", hip, times(-1, knee), ankle, contact)}, 0},
		"a gap":       {[]string{write(t, header, hip, gapped, ankle, contact)}, 1},
		"a bounce":    {[]string{write(t, header, hip, knee, ankle, bouncing)}, 0},
		"named":       {[]string{write(t, "a,b,c,fz", c...), "--column=contact=fz", "--column=hip=a:deg", "--column=knee=b:deg", "--column=ankle=c:deg"}, 0},
		"dead leg":    {[]string{write(t, "hip_r_deg,knee_r_deg,ankle_r_deg,contact_r,hip_l_deg,knee_l_deg", hip, knee, ankle, contact, times(0, hip), times(0, hip))}, 0},
		"own overlay": {[]string{write(t, header, c...), "--reference=" + write(t, "ankle_deg,knee_deg,hip_deg,contact", ankle, knee, hip, contact)}, 0},
	} {
		t.Run(name, func(t *testing.T) {
			outcome := analysistest.Run(t, Analysis, form.args...)
			analysistest.Near(t, outcome, "strides", want["strides"]-form.lost, 0)
			for _, metric := range []string{"d", "hip_knee_area_deg2"} {
				analysistest.Near(t, outcome, metric, want[metric], 0.02*want[metric])
			}
		})
	}
	analysistest.Refusal(t, Analysis, []string{write(t, "gyro_dps", knee)}, "two signals")
	analysistest.Refusal(t, Analysis, []string{write(t, "a,b", hip, knee)}, "--column contact=NAME")
	analysistest.Refusal(t, Analysis, []string{write(t, "a,b,contact", hip, times(2, hip), contact)}, "move as one")
	analysistest.Refusal(t, Analysis, []string{plain, "--reference=" + write(t, "hip_deg,knee_deg,contact", hip, knee, contact)}, "both have")
}

func TestInsolesWithARowForEachFoot(t *testing.T) {
	settings := walker.Hemiparetic()
	settings.DropoutsPerMinute = 3
	w, err := walker.Simulate(settings)
	if err != nil {
		t.Fatal(err)
	}
	for i := range w.Frames {
		if w.Frames[i].Side == gait.Right {
			w.Frames[i].Time += 3e6
		}
	}
	var text strings.Builder
	path := filepath.Join(t.TempDir(), "insoles.csv")
	if err := walk.WriteFrames(&text, w.Frames); err != nil || os.WriteFile(path, []byte(text.String()), 0o600) != nil {
		t.Fatal(err)
	}
	for _, m := range []string{"matched", "paper"} {
		outcome := analysistest.Run(t, Analysis, path, "--method="+m)
		for _, side := range []gait.Side{gait.Left, gait.Right} {
			analysistest.Near(t, outcome, side.String()+"_strides", float64(len(gait.Strides(w.Events, side))-3), 1)
		}
	}
}

func TestEventsCutStrides(t *testing.T) {
	events := []signal.Event{{TimeS: 1, Label: "Left Foot Strike"}, {TimeS: 1.1, Label: "Right Foot Off"}, {TimeS: 1.6, Label: "Left Foot Off"}, {TimeS: 1.8, Label: "note"}, {TimeS: 2, Label: "Left Foot Strike"}}
	if got := byEvents(events, gait.Left); !slices.Equal(got, []cycle{{1, 1.6, 2}}) {
		t.Errorf("got %v", got)
	}
}

// The values are from NumPy's eigenvectors and scikit-learn's varimax.
func TestDOfRealJointAnglesAgreesWithNumPy(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	for age, want := range map[string][2]float64{"young": {0.59967, 0.02566}, "old": {0.46818, 0.02048}} {
		outcome := analysistest.Run(t, Analysis, realdata.Path(t, "signals/joint-angles", "healthy_"+age+".csv.gz"), "--side=left", "--method=paper")
		analysistest.Near(t, outcome, "d", want[0], 0.0005)
		analysistest.Near(t, outcome, "d_sd", want[1], 0.0005)
	}
}

func TestAVendorsExportGivesThePapersSignals(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	slow, usual := realdata.Path(t, "exports/moticon/230927_102137.txt"), realdata.Path(t, "exports/moticon/230927_102114.txt")
	outcome := analysistest.Run(t, Analysis, slow, "--reference="+usual)
	loadings := string(outcome.File("loadings.csv"))
	if strings.Count(loadings, "\nleft,") != 6 || strings.Count(loadings, "acceleration") != 4 || !strings.Contains(loadings, "right gyro") {
		t.Errorf("want three pressures, a rotation and two accelerations of each leg:\n%s", loadings)
	}
	analysistest.Near(t, outcome, "left_d", outcome.Summary.Metrics["right_d"], 1)
}

func TestTheKneeAloneFindsTheRealStrides(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	for _, path := range realdata.Glob(t, "signals/joint-angles/*.gz") {
		r, err := signalfile.Read(path, signalfile.Options{})
		if err != nil {
			t.Fatal(err)
		}
		w := recording{Recording: r}
		for _, side := range w.sides(gait.Unstated) {
			want, got := byLoad(named(w.of(side), contactWords)...), byKnee(w.joints(side)[1])
			var lands, lifts []float64
			for _, c := range want {
				if at := slices.IndexFunc(got, func(g cycle) bool { return math.Abs(g.landS-c.landS) < 0.2 }); at >= 0 {
					lands, lifts = append(lands, got[at].landS-c.landS), append(lifts, got[at].liftS-c.liftS)
				}
			}
			if len(lands) < len(want)-1 || len(got) > len(want)+1 || math.Abs(stats.Mean(lands)) > 0.06 || math.Abs(stats.Mean(lifts)) > 0.03 {
				t.Errorf("%s, %v: %d of %d strides, off by %v and %v s", path, side, len(lands), len(want), stats.Mean(lands), stats.Mean(lifts))
			}
		}
	}
}
