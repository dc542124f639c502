package walk_test

import (
	"encoding/csv"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/internal/format/walk"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/realdata"
	"github.com/ambula-rehab/ambula/internal/stim"
)

func save(tb testing.TB, content string) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), "walk.csv")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		tb.Fatal(err)
	}
	return path
}

// columns reads "ROLE=NAME ROLE=NAME".
func columns(flags string) walk.Options {
	o := walk.Options{Columns: map[string]string{}}
	for flag := range strings.FieldsSeq(flags) {
		role, name, _ := strings.Cut(flag, "=")
		o.Columns[role] = name
	}
	return o
}

// heelRows gives rows at 100 Hz, from one frame number to just before another.
func heelRows(from, to int) string {
	var rows strings.Builder
	for i := from; i < to; i++ {
		fmt.Fprintf(&rows, "%g,1\n", float64(i)/100)
	}
	return rows.String()
}

const heelHeader = "time_s,heel\n"

func TestReadFile(t *testing.T) {
	for _, c := range []struct{ content, flags, want, warning string }{
		{"time_s,heel,metatarsal,toe,gyro_dps\n1.5,1,2,,-40\n", "", "[{1.5s  1 2 NaN -40}]", "toe has no readings"},
		{"Time (ms);Gyro [rad/s]\n10;3,141592653589793\n", "", "[{10ms  NaN NaN NaN 180}]", ""},
		{"time,heel\n0,1\n0.01,2\n", "", "[{0s  1 NaN NaN NaN} {10ms  2 NaN NaN NaN}]", ""},
		{"t,p1,wy\n20,7,50\n", "time=t:ms heel=2 gyro=WY:°/s", "[{20ms  7 NaN NaN 50}]", ""},
		{"time_s,gyro\n0,300\n", "", "[{0s  NaN NaN NaN 300}]", "read as °/s"},
		{"time_s,gyro_dps\n0,5\n", "", "[{0s  NaN NaN NaN 5}]", "gyro=gyro_dps:rad/s"},
		{"time_s,right_gyro_dps,Heel L\n0,90,1\n", "", "[{0s left 1 NaN NaN NaN} {0s right NaN NaN NaN 90}]", ""},
		{"time_s,a,b\n0,1,2\n", "left_toe=a right_toe=b", "[{0s left NaN NaN 1 NaN} {0s right NaN NaN 2 NaN}]", ""},
		{"time_s,side,heel\n5,R,1\n0,Left,2\n", "", "[{5s right 1 NaN NaN NaN} {0s left 2 NaN NaN NaN}]", ""},
		{"time_s,heel,gyro_y\n0,1,2\n", "", "[{0s  1 NaN NaN NaN}]", "gyro_y was not used"},
		{"time_s,heel\n0,1\n,2\n", "", "[{0s  1 NaN NaN NaN}]", "line 3 has no time"},
	} {
		w, err := walk.ReadFile(save(t, c.content), columns(c.flags))
		warnings := strings.Join(w.Warnings, "\n")
		if got := fmt.Sprint(w.Frames); got != c.want || err != nil || !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("%q: got %s, %q, %v", c.content, got, warnings, err)
		}
	}
}

func TestStatedSide(t *testing.T) {
	right := walk.Options{Side: gait.Right}
	if w, err := walk.ReadFile(save(t, heelHeader+"0,1\n"), right); err != nil || w.Frames[0].Side != gait.Right {
		t.Errorf("got %v, %v", w, err)
	}
	if _, err := walk.ReadFile(save(t, "time_s,left_heel\n0,1\n"), right); err == nil || !strings.Contains(err.Error(), "only the left foot") {
		t.Errorf("got %v", err)
	}
}

func TestFlawedTimeIsKept(t *testing.T) {
	w, err := walk.ReadFile(save(t, heelHeader+heelRows(0, 300)+heelRows(200, 300)+heelRows(299, 310)+heelRows(900, 910)), walk.Options{})
	if err != nil || len(w.Frames) != 421 || w.Frames[300].Time != 2*time.Second {
		t.Fatalf("got %d frames, %v", len(w.Frames), err)
	}
	for _, want := range []string{"line 302 steps back", "line 402 repeats", "line 413 follows a gap"} {
		if !strings.Contains(strings.Join(w.Warnings, "\n"), want) {
			t.Errorf("no %q in %q", want, w.Warnings)
		}
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct{ path, flags, want string }{
		{filepath.Join(t.TempDir(), "none.csv"), "", "check the path"},
		{t.TempDir(), "", "folder"},
		{save(t, ""), "", "empty"},
		{save(t, heelHeader), "", "no rows"},
		{save(t, "n,heel\n0,1\n"), "", "no time column among n, heel"},
		{save(t, "time_s,wy\n0,1\n"), "", "--column gyro=NAME"},
		{save(t, "time_s,heel,heel\n0,1,2\n"), "", "--column heel=2"},
		{save(t, heelHeader+"0,\n"), "", "every sensor column is empty"},
		{save(t, heelHeader+"0,1\n0.01,high\n"), "", "line 3, column heel"},
		{save(t, heelHeader+"0,1\n"), "knee=heel", `no role "knee"`},
		{save(t, heelHeader+"0,1\n"), "toe=p3", `no column "p3"`},
		{save(t, heelHeader+"0,1\n"), "time=time_s:days", `"days"`},
		{save(t, heelHeader+"0,1\n10,1\n20,1\n"), "", "--column time=time_s:ms"},
		{save(t, "t,heel\n0,1\n10,1\n20,1\n"), "", "no unit"},
		{save(t, "time_ms,heel\n"+heelRows(0, 9)), "", "--column time=time_ms:s"},
		{save(t, heelHeader+"1,1\n1,2\n"), "", "never advances"},
		{save(t, heelHeader+"1e12,1\n"), "", "past the limit"},
		{save(t, "time_s,gyro\n0,6\n"), "", "gyro=gyro:rad/s"},
		{save(t, "time_s,gyro_rad_s\n0,400\n"), "", "faster than a foot"},
		{save(t, heelHeader+"0.04,1\n0.03,1\n0.02,1\n0.01,1\n"), "", "backwards on line 3"},
		{save(t, heelHeader+heelRows(0, 50)+heelRows(0, 50)), "", "backwards on line 52"},
		{save(t, heelHeader+heelRows(0, 900)+heelRows(600, 900)), "", "backwards on line 902"},
	} {
		_, err := walk.ReadFile(c.path, columns(c.flags))
		if err == nil || !strings.HasPrefix(err.Error(), c.path+": ") || !strings.Contains(strings.TrimPrefix(err.Error(), c.path), c.want) {
			t.Errorf("got %v; want %q", err, c.want)
		}
	}
}

func TestFramesReadBack(t *testing.T) {
	frame := func(ms time.Duration, side gait.Side) gait.Frame {
		f := gait.EmptyFrame(ms*time.Millisecond+7*time.Microsecond, side)
		f.Heel, f.GyroDPS = 1.234, -100.0/3
		return f
	}
	for _, frames := range [][]gait.Frame{
		{frame(0, gait.Unstated), frame(10, gait.Unstated)},
		{frame(0, gait.Left), frame(0, gait.Right), frame(10, gait.Left), frame(10, gait.Right)},
		{frame(3, gait.Right), frame(0, gait.Left), frame(13, gait.Right)},
	} {
		var out strings.Builder
		if err := walk.WriteFrames(&out, frames); err != nil {
			t.Fatal(err)
		}
		if w, err := walk.ReadFile(save(t, out.String()), walk.Options{}); err != nil || w.Warnings != nil || fmt.Sprint(w.Frames) != fmt.Sprint(frames) {
			t.Errorf("%s came back as %v, %v", &out, w, err)
		}
	}
}

func TestWriteResults(t *testing.T) {
	events := []gait.Event{{Time: 1234567 * time.Microsecond, Side: gait.Left, Phase: gait.PushOff}, {Time: 2 * time.Second, Side: gait.Right}}
	pulses := []stim.Delivered{{Pulse: stim.Pulse{Current: 12.5}, Time: time.Second, Muscle: stim.Quadriceps}}
	for want, write := range map[string]func(io.Writer) error{
		"time_s,event\n":                  func(w io.Writer) error { return walk.WriteEvents(w, nil) },
		"time_s,event\n1.2346,push_off\n": func(w io.Writer) error { return walk.WriteEvents(w, events[:1]) },

		"time_s,event,side\n1.2346,push_off,left\n2.0000,idle,right\n": func(w io.Writer) error { return walk.WriteEvents(w, events) },
		"time_s,muscle,current_ma\n1.0000,quadriceps,12.5\n":           func(w io.Writer) error { return walk.WriteStimulation(w, pulses) },
	} {
		var out strings.Builder
		if err := write(&out); err != nil || out.String() != want {
			t.Errorf("got %q, %v; want %q", &out, err, want)
		}
	}
}

func TestRealWalks(t *testing.T) {
	sets := map[string]bool{}
	for _, path := range realdata.Glob(t, "walks/*/*_[RU].csv") {
		if sets[filepath.Dir(path)] && filepath.Base(path) != "s1113102245_walk_R.csv" { // its clock steps back
			continue
		}
		sets[filepath.Dir(path)] = true
		w, err := walk.ReadFile(path, walk.Options{})
		rows := readClean(t, path)
		if err != nil || len(w.Frames) != len(rows) {
			t.Fatalf("%s: %d frames of %d, %v", path, len(w.Frames), len(rows), err)
		}
		for i, row := range rows {
			if f := w.Frames[i]; f.Time != gait.Seconds(row[0]) || gait.Measured(f.GyroDPS) && f.GyroDPS != row[len(row)-1] {
				t.Fatalf("%s: row %v became %v", path, row, f)
			}
		}
	}
}

// readClean is the reference and the baseline: encoding/csv and strconv alone.
func readClean(tb testing.TB, path string) [][]float64 {
	tb.Helper()
	file, err := os.Open(path)
	if err != nil {
		tb.Fatal(err)
	}
	defer file.Close()
	records, err := csv.NewReader(file).ReadAll()
	if err != nil {
		tb.Fatal(err)
	}
	rows := make([][]float64, len(records)-1)
	for i, record := range records[1:] {
		rows[i] = make([]float64, len(record))
		for j, cell := range record {
			rows[i][j], _ = strconv.ParseFloat(cell, 64)
		}
	}
	return rows
}

func BenchmarkReadFile(b *testing.B) {
	path := save(b, "time_s,heel,metatarsal,toe,gyro_dps\n"+strings.ReplaceAll(heelRows(0, 360_000), "\n", ",378,312.5,-88.4\n"))
	b.Run("walk", func(b *testing.B) {
		for b.Loop() {
			if _, err := walk.ReadFile(path, walk.Options{}); err != nil {
				b.Fatal(err)
			}
		}
	})
	b.Run("baseline", func(b *testing.B) {
		for b.Loop() {
			readClean(b, path)
		}
	})
}

func FuzzReadFile(f *testing.F) {
	f.Add(heelHeader+heelRows(0, 4), "")
	f.Add("t;left_heel;right_gyro\nms;N;rad/s\n0;1,5;2\n10;;3\n", "time=1:ms")
	f.Fuzz(func(t *testing.T, content, flags string) {
		w, err := walk.ReadFile(save(t, content), columns(flags))
		if (err == nil) == (len(w.Frames) == 0) {
			t.Fatalf("%d frames and %v", len(w.Frames), err)
		}
	})
}
