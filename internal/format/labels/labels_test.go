package labels_test

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/internal/format/labels"
	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/gait/evaluate"
)

func folder(t *testing.T, files map[string]string) string {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "walks")
	for name, content := range files {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func readBeside(t *testing.T, name, content string) (labels.BySide, error) {
	t.Helper()
	return labels.ReadBeside(filepath.Join(folder(t, map[string]string{name: content}), "a.csv"))
}

func TestEventsAsPeopleSaveThem(t *testing.T) {
	want := []gait.Event{{Time: 1500 * time.Millisecond, Phase: gait.InitialSwing}, {Time: 2 * time.Second, Phase: gait.HeelContact}}
	for _, content := range []string{
		"time_s,event\n1.5,toe_off\n2,heel_contact\n",
		"\ufeffEvent;Time (s)\r\nFoot Off;1,5\r\nHeel strike;2,0\r\n\r\n",
		"time_ms\tlabel\n1500\tinitial_swing\n2000\tinitial-contact",
	} {
		got, err := readBeside(t, "a.events.csv", content)
		if events := got.Of(gait.Left, true).Events; err != nil || !slices.Equal(events, want) {
			t.Errorf("%q gives %v, %v", content, events, err)
		}
	}
}

func TestStepsOfTwoFeet(t *testing.T) {
	got, err := readBeside(t, "a.steps.csv", "start_s,end_s,side\n1,2,L\n2,3,right\n")
	want := []evaluate.Span{{From: 2 * time.Second, Until: 3 * time.Second}}
	if steps := got.Of(gait.Right, false).Steps; err != nil || !slices.Equal(steps, want) {
		t.Errorf("got %v, %v", steps, err)
	}
}

func TestBadLabels(t *testing.T) {
	for content, want := range map[string]string{
		"time_s,event\n1,heel_contact\n2,hop\n":                   "line 3",
		"time_s,event\n1e300,heel_contact\n":                      "is not a time",
		"start_s,end_s\n2,1\n":                                    "not after",
		"start_s,end_s,side\n1,2,middle\n":                        "is not a side",
		"a,b\n1,2\n":                                              "labels need time_s and event",
		"start,end\n" + strings.Repeat("1,2\n", labels.MaxRows+1): "over 100000 rows",
	} {
		if _, err := readBeside(t, "a.events.csv", content); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "a.events.csv") {
			t.Errorf("%.40q gives %v, want the file and %q", content, err, want)
		}
	}
}

func TestList(t *testing.T) {
	for name, c := range map[string]struct {
		files map[string]string
		want  []labels.Entry
	}{
		"by names": {
			map[string]string{"p2_slow_R.csv": "", "p1_L.csv": "", "p1_L.events.csv": "", "._p1_L.csv": "", "notes.md": "", "ward/p3.csv.gz": ""},
			[]labels.Entry{
				{Path: "p1_L.csv", Set: "walks", Person: "p1", Side: gait.Left},
				{Path: "p2_slow_R.csv", Set: "walks", Person: "p2", Side: gait.Right, IsHeldOut: true},
				{Path: "ward/p3.csv.gz", Set: "ward", Person: "p3"},
			},
		},
		"by index": {
			map[string]string{"index.csv": "file,subject,group\nward\\b.c3d,Y,stroke\nward/a.csv,X,stroke\n", "other.csv": ""},
			[]labels.Entry{{Path: "ward/b.c3d", Set: "ward, stroke", Person: "Y", IsHeldOut: true}, {Path: "ward/a.csv", Set: "ward, stroke", Person: "X"}},
		},
	} {
		dir := folder(t, c.files)
		for i := range c.want {
			c.want[i].Path = filepath.Join(dir, c.want[i].Path)
		}
		if got, err := labels.List(dir); err != nil || !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, %v; want %v", name, got, err, c.want)
		}
	}
}

func TestBadIndex(t *testing.T) {
	for content, want := range map[string]string{
		"file,person\n../a.csv,X\n":       "no file in the index's folder",
		"file,person\na.csv,X\na.csv,Y\n": "listed twice",
		"name,person\na.csv,X\n":          "needs one called file",
	} {
		if _, err := labels.List(folder(t, map[string]string{"index.csv": content})); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", content, err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add([]byte("time_s,event,side\n1.5,toe_off,left\n"))
	f.Add([]byte("start_s;end_s\n1,5;2\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		var read labels.BySide
		r, err := table.NewReader(bytes.NewReader(data))
		if err != nil || read.Read(r) != nil {
			return
		}
		for _, foot := range read {
			if slices.ContainsFunc(foot.Steps, func(s evaluate.Span) bool { return s.Until <= s.From }) {
				t.Errorf("a step ends before it starts: %v", foot.Steps)
			}
		}
	})
}
