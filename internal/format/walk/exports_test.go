package walk_test

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/internal/format/edf"
	"github.com/ambula-rehab/ambula/internal/format/filetest"
	"github.com/ambula-rehab/ambula/internal/format/walk"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/gait/detect"
	"github.com/ambula-rehab/ambula/internal/realdata"
	"github.com/ambula-rehab/ambula/internal/stim"
)

// footTurn is a stride of 1.2 s in °/s: a quiet stance, a push-off, a larger swing, and the foot's slap.
func footTurn(atS float64) float64 {
	bump := func(centre, width float64) float64 { return math.Exp(-math.Pow((math.Mod(atS, 1.2)-centre)/width, 2)) }
	return -380*bump(0.62, 0.07) + 330*bump(0.9, 0.12) - 250*bump(1.13, 0.04)
}

func strides(t *testing.T, frames []gait.Frame, side gait.Side) []gait.Stride {
	t.Helper()
	found, err := detect.Events(gait.Detection{Method: gait.DefaultMethod}, gait.Sides(frames), frames)
	if err != nil {
		t.Fatal(err)
	}
	return gait.Strides(found.Events, side)
}

func TestGyroscopeWornAnyWayRound(t *testing.T) {
	for _, axis := range [][3]float64{{0, 1, 0}, {0, 0, -1}, {0.6, -0.8, 0}, {-0.6, -0.64, 0.48}} {
		var file strings.Builder
		file.WriteString("time_s,gyro_x_dps,gyro_y_dps,gyro_z_dps\n")
		for i := range 900 {
			turn := footTurn(float64(i) / 100)
			fmt.Fprintf(&file, "%g,%.4f,%.4f,%.4f\n", float64(i)/100, axis[0]*turn, axis[1]*turn, axis[2]*turn)
		}
		w, err := walk.ReadFile(save(t, file.String()), walk.Options{})
		if err != nil || !strings.Contains(fmt.Sprint(w.Warnings), "from the shape of the strides") {
			t.Fatal(axis, w.Warnings, err)
		}
		for _, f := range w.Frames {
			if want := footTurn(f.Time.Seconds()); math.Abs(f.GyroDPS-want) > 0.01 {
				t.Fatalf("%v: %g °/s at %v, want %g", axis, f.GyroDPS, f.Time, want)
			}
		}
	}
}

func TestReversedGyroscope(t *testing.T) {
	file := "time_s,gyro_dps\n"
	for i := range 900 {
		file += fmt.Sprintf("%g,%.4f\n", float64(i)/100, -footTurn(float64(i)/100))
	}
	if w, err := walk.ReadFile(save(t, file), walk.Options{}); err != nil || !strings.Contains(fmt.Sprint(w.Warnings), "negative in mid-swing") {
		t.Error(w.Warnings, err)
	}
	if w, err := walk.ReadFile(save(t, file), columns("gyro=-gyro_dps")); err != nil || w.Warnings != nil || w.Frames[90].GyroDPS < 300 {
		t.Error(w.Warnings, err)
	}
}

// A dead insole has made other programs fail on the foot that walked, too.
func TestOneInsoleReadsAllZeros(t *testing.T) {
	file := "a.pdo\n\tP1-L\t\tP2-R\nTime[secs]\tForce[N]\tTime[secs]\tForce[N]\n"
	for i := range 1500 {
		atS := float64(i) / 100
		file += fmt.Sprintf("%.2f\t%.1f\t%.2[1]f\t0.0\n", atS, 700*min(1, max(0, 0.9+3*math.Sin(2*math.Pi*atS/1.2))))
	}
	w, err := walk.ReadFile(save(t, file), walk.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if !strings.Contains(fmt.Sprint(w.Warnings), "right foot's readings never change") {
		t.Errorf("the warnings are %q", w.Warnings)
	}
	left, right := strides(t, w.Frames, gait.Left), strides(t, w.Frames, gait.Right)
	if len(left) < 9 || (gait.MedianStrideTime(left)-1200*time.Millisecond).Abs() > 10*time.Millisecond || len(right) > 0 {
		t.Errorf("%d left strides of %v, and %d right ones", len(left), gait.MedianStrideTime(left), len(right))
	}
}

func TestSessionReadsBackFromEDF(t *testing.T) {
	var frames []gait.Frame
	for i := range 100 {
		f := gait.EmptyFrame(time.Duration(i)*10*time.Millisecond, gait.Left)
		f.Heel, f.GyroDPS = float64(i), float64(-3*i)
		frames = append(frames, f)
	}
	pulse := stim.Delivered{Pulse: stim.Pulse{Current: 25}, Time: 500 * time.Millisecond, Muscle: "quadriceps", Side: gait.Left}
	rec, err := walk.ToRecording(frames, []gait.Event{{Time: pulse.Time, Side: gait.Left, Phase: gait.HeelContact}}, []stim.Delivered{pulse})
	if err != nil {
		t.Fatal(err)
	}
	var file strings.Builder
	if _, err := edf.Write(&file, rec); err != nil {
		t.Fatal(err)
	}
	path := save(t, file.String())
	if w, err := walk.ReadFile(path, walk.Options{}); err != nil || fmt.Sprint(w.Frames) != fmt.Sprint(frames) {
		t.Errorf("got %v, %v", w.Frames, err)
	}
	back := filetest.Read(t, path)
	if current := back.Channels[2]; current.Name != "left quadriceps" || current.At(100) != 25 || fmt.Sprint(back.Events) != "[{0.5 0 left heel_contact}]" {
		t.Errorf("got %v, and %s with %g mA", back.Events, current, current.At(100))
	}
}

// No export has labels, so the stride that the detector finds is set against the period of the signal itself.
func TestRealExportsWalk(t *testing.T) {
	for _, name := range []string{
		"moticon/230927_102114.txt", "novel_loadsol_total_force.txt", "novel_pedar.asc.gz", "tekscan_fscan_L.asf.gz",
		"xio_short_walk.csv.gz", "gaitup_physilog_LF.csv.gz", "xsens_mt_manager_leftfoot.txt.gz",
	} {
		if testing.Short() && strings.HasSuffix(name, ".gz") {
			continue
		}
		w, err := walk.ReadFile(realdata.Path(t, "exports", name), walk.Options{})
		if err != nil {
			t.Fatal(err)
		}
		for _, side := range gait.Sides(w.Frames) {
			found := strides(t, w.Frames, side)
			if got, want := gait.MedianStrideTime(found).Seconds(), period(gait.OfSide(w.Frames, side)); len(found) < 3 || math.Abs(got/want-1) > 0.06 {
				t.Errorf("%s, %v: %d strides of %.2f s, want %.2f s", name, side, len(found), got, want)
			}
		}
	}
}

// period is the lag from 0.7 to 1.8 s at which the middle of a walk is most like itself.
func period(frames []gait.Frame) (bestS float64) {
	values := make([]float64, len(frames))
	for i, f := range frames {
		if values[i] = f.GyroDPS; !gait.Measured(f.GyroDPS) {
			values[i] = f.Heel
		}
	}
	stepS := (frames[len(frames)-1].Time - frames[0].Time).Seconds() / float64(len(frames)-1)
	least, longest := math.Inf(1), int(1.8/stepS)
	for lag := int(0.7 / stepS); lag < longest; lag++ {
		var distance float64
		for i := len(values) / 4; i < min(len(values)*3/4, len(values)-longest); i += 3 {
			distance += math.Abs(values[i] - values[i+lag])
		}
		if distance < least {
			least, bestS = distance, float64(lag)*stepS
		}
	}
	return bestS
}

// In the grids, a heel that loads first shows that the zones are the right way round.
func TestRealGridsLoadFromHeelToToe(t *testing.T) {
	for _, name := range []string{"novel_pedar.asc.gz", "tekscan_fscan_L.asf.gz", "xsensor.csv.gz"} {
		w, err := walk.ReadFile(realdata.Path(t, "exports", name), walk.Options{})
		if err != nil {
			t.Fatal(err)
		}
		for _, side := range gait.Sides(w.Frames) {
			foot := gait.OfSide(w.Frames, side)
			var heelFirst, toeFirst float64
			for i, f := range foot {
				if later := i + int(0.25*float64(len(foot))/(foot[len(foot)-1].Time-foot[0].Time).Seconds()); later < len(foot) {
					heelFirst, toeFirst = heelFirst+f.Heel*foot[later].Toe, toeFirst+f.Toe*foot[later].Heel
				}
			}
			if !(heelFirst > 2*toeFirst) {
				t.Errorf("%s, %v: heel then toe %.3g, toe then heel %.3g", name, side, heelFirst, toeFirst)
			}
		}
	}
}
