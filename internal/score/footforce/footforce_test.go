package footforce

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/format/signalfile"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/realdata"
	"github.com/ambula-rehab/ambula/internal/stats"
)

func cut(t testing.TB, forces Forces) *Record {
	t.Helper()
	r, err := Cut(forces)
	if err != nil {
		t.Fatal(err)
	}
	return &r
}

func feature(r *Record, name string) float64 {
	return Features[slices.IndexFunc(Features, func(f Feature) bool { return f.Name == name })].Of(r)
}

func near(t *testing.T, r *Record, name string, want, within float64) {
	t.Helper()
	if got := feature(r, name); !(math.Abs(got-want) <= within) {
		t.Errorf("%s = %v, want %v ± %v", name, got, want, within)
	}
}

func TestCutFindsWhatWasSimulated(t *testing.T) {
	for seed := range 20 {
		random := learn.Random(1, seed)
		w := Healthy(random).Hemiparetic(Foot(seed % 2))
		forces := w.Walk(40, random)
		r := cut(t, forces)
		near(t, r, "stride_time_s", w.StrideS, 0.02*w.StrideS)
		near(t, r, "swing_difference_percent", 200*(w.Swing[Left]-w.Swing[Right])/(w.Swing[Left]+w.Swing[Right]), 5)
		near(t, r, "swing_time_variation_percent", 100*w.Unsteadiness, 1.6)
		if len(r.Cycles) != 39 {
			t.Errorf("%d cycles", len(r.Cycles))
		}
		for _, values := range forces.Feet {
			floats.Scale(0.013, values)
			floats.AddConst(-40, values)
		}
		if other := cut(t, forces).Describe(); !floats.EqualApprox(other, r.Describe(), 1e-6) {
			t.Errorf("another unit and offset give %v, not %v", other, r.Describe())
		}
	}
}

func TestFaultsCostOnlyTheirOwnStrides(t *testing.T) {
	random := learn.Random(2, 0)
	w := Healthy(random)
	forces := w.Walk(30, random)
	left, right := forces.Feet[Left], forces.Feet[Right]
	for i := range 300 {
		left[1000+i], right[1000+i] = w.WeightN/2, w.WeightN/2 // standing
	}
	right[2000] = math.NaN()
	scuff := 2500 + slices.Index(left[2500:], 0) + 10
	for i := range 6 {
		left[scuff+i] += 0.2 * w.WeightN
	}
	r := cut(t, forces)
	if near(t, r, "stride_time_s", w.StrideS, 0.02); len(r.Cycles) < 23 || len(r.Cycles) > 26 || floats.HasNaN(r.Describe()) {
		t.Errorf("%d cycles: %v", len(r.Cycles), r.Describe())
	}
	clear(right)
	if _, err := Cut(forces); !errors.Is(err, ErrNoWalk) || !strings.Contains(err.Error(), "right foot") {
		t.Errorf("a dead insole gives %v", err)
	}
}

func TestVirtualWalksKeepTheDisturbance(t *testing.T) {
	random := learn.Random(3, 0)
	source := cut(t, Healthy(random).Hemiparetic(Left).Walk(40, random))
	reference, base := cut(t, Healthy(random).Walk(30, random)), cut(t, Healthy(random).Walk(50, random))
	virtual := cut(t, Aligned.Derive(source, reference, base))
	const stride = "stride_time_s"
	near(t, virtual, stride, feature(source, stride)*feature(base, stride)/feature(reference, stride), 0.03)
	near(t, virtual, "mid_stance_force_bw", feature(source, "mid_stance_force_bw")+feature(base, "mid_stance_force_bw")-feature(reference, "mid_stance_force_bw"), 0.01)
	for _, name := range []string{"swing_difference_percent", "swing_time_variation_percent"} {
		near(t, virtual, name, feature(source, name), 0.12*feature(source, name))
	}

	// Equations 4 and 10: with one control in both places, the gait function is the source's.
	got, want := Paper.Derive(source, base, base), Join(source.Cycles[:paperCycles])
	var worst float64
	for i, left := range got.Feet[Left] {
		worst = max(worst, math.Abs(left-want.Feet[Left][i]), math.Abs(got.Feet[Right][i]-want.Feet[Right][i]))
	}
	if single := int(RateHz * (source.Cycles[0].Seconds[LeftLoading] + 0.2)); worst > 0.25 || math.Abs(got.Feet[Left][single]-want.Feet[Left][single]) > 1e-9 {
		t.Errorf("the forces are off by up to %v body weights", worst)
	}
}

func TestPairsAreAllDifferent(t *testing.T) {
	// The paper's table 2 has 25 × 25 records for each walk, of which 25 are copies of it.
	seen := map[Pair]bool{}
	for _, p := range Pairs(25, 1000, learn.Random(1, 0)) {
		seen[p] = p.Base != p.Reference
	}
	if len(seen) != 18125/29-25 || len(Pairs(1, 5, nil)) != 0 {
		t.Errorf("%d pairs", len(seen))
	}
}

func TestColumnsAsPeopleNameThem(t *testing.T) {
	random := learn.Random(4, 0)
	forces := Healthy(random).Walk(6, random)
	for header, isRead := range map[string]bool{
		"Time (ms),Left total force [N],Right total force [N],left gyro,right gyro": true,
		"time_ms,L1,R1,L2,R2": true, "time_ms,heel_left,heel_right,toe_left,toe_right": true,
		"time_ms,a,b,c,d": false, "time_ms,left,right,left_force,right_force": false, "time_ms,left_N,right_kPa,c,d": false,
	} {
		text := header + "\n"
		for i, left := range forces.Feet[Left] {
			text += fmt.Sprintf("%d,%g,%g,%[2]g,%[3]g\n", 10*i, left, forces.Feet[Right][i])
		}
		path := filepath.Join(t.TempDir(), "walk.csv")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		if w, err := ReadFile(path, signalfile.Options{}); isRead != (err == nil) || isRead && !floats.EqualApprox(w.Describe(), cut(t, forces).Describe(), 1e-6) {
			t.Errorf("%s: %v", header, err)
		}
	}
}

func read(t *testing.T, path string) *Record {
	t.Helper()
	w, err := ReadFile(path, signalfile.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return &w.Record
}

func TestPhysioNetsOwnLayout(t *testing.T) {
	full := read(t, realdata.Path(t, "signals/gaitpdb/full/JuPt01_01.txt.gz"))
	if totals := read(t, realdata.Path(t, "signals/gaitpdb/totals/JuPt01_01.csv.gz")); !floats.EqualApprox(full.Describe(), totals.Describe(), 1e-3) {
		t.Errorf("got %v, want %v", full.Describe(), totals.Describe())
	}
}

// The paper's equation 15, on people whom its authors never saw.
func TestThePapersBulgeImprovesRealOverlaps(t *testing.T) {
	errs := map[float64][]float64{}
	for _, path := range realdata.Glob(t, "signals/gaitpdb/totals/*0[12]_01.csv.gz") {
		r := read(t, path)
		feet := Join(r.Cycles).Feet
		for _, o := range overlaps(r.Cycles, len(feet[Left])) {
			gait := floats.SubTo(make([]float64, o[1]-o[0]), feet[Left][o[0]:o[1]], feet[Right][o[0]:o[1]])
			left, right := slices.Clone(gait), slices.Clone(gait)
			for _, bulge := range []float64{0, overlapBulge, 0.6} {
				splitOverlap(left, right, gait, bulge)
				for i := range gait {
					errs[bulge] = append(errs[bulge], math.Abs((left[i]+right[i])/(feet[Left][o[0]+i]+feet[Right][o[0]+i])-1))
				}
			}
		}
	}
	none, papers, more := stats.Mean(errs[0]), stats.Mean(errs[overlapBulge]), stats.Mean(errs[0.6])
	if t.Logf("errors %.3f, %.3f, %.3f", none, papers, more); papers > 0.75*none {
		t.Errorf("the mean error is %v, against %v with no bulge and %v with more", papers, none, more)
	}
}

func FuzzCut(f *testing.F) {
	f.Add([]byte(strings.Repeat("\x90\x90\xff\x00\xff\x00\x90\x90\x00\xff\x00\xff", 6)))
	f.Fuzz(func(t *testing.T, samples []byte) {
		forces := Forces{RateHz: minRateHz}
		for i, v := range samples[:len(samples)&^1] {
			if forces.Feet[i%2] = append(forces.Feet[i%2], float64(v)); v == 1 {
				forces.Feet[i%2][i/2] = math.NaN()
			}
		}
		if r, err := Cut(forces); err == nil {
			for _, m := range []Method{Aligned, Paper} {
				if feet := m.Derive(&r, &r, &r).Feet; floats.HasNaN(feet[Left]) || slices.Min(feet[Right]) < 0 {
					t.Errorf("%s gives %v", m, feet)
				}
			}
		}
	})
}

func BenchmarkVirtualRecord(b *testing.B) {
	random := learn.Random(1, 0)
	r := cut(b, Healthy(random).Walk(100, random))
	for b.Loop() {
		cut(b, Aligned.Derive(r, r, r)).Describe()
	}
}
