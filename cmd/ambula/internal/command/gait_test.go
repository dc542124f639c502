package command_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/internal/format/walk"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/gait/gaittest"
	"github.com/ambula-rehab/ambula/internal/gait/walker"
)

// folderOfWalks holds p1 with labels, p2 with its gyroscope reversed, and a file that is no walk.
func folderOfWalks(t *testing.T) string {
	t.Helper()
	frames, truth := gaittest.Foot(t, walker.Hemiparetic(), gait.Left)
	var plain, labels, reversed strings.Builder
	errs := []error{walk.WriteFrames(&plain, frames), walk.WriteEvents(&labels, truth)}
	for i := range frames {
		frames[i].GyroDPS = -frames[i].GyroDPS
	}
	errs = append(errs, walk.WriteFrames(&reversed, frames))
	dir := t.TempDir()
	for name, content := range map[string]string{"p1.csv": plain.String(), "p1.events.csv": labels.String(), "p2.csv": reversed.String(), "notes.csv": "a,b\nx,y\n"} {
		errs = append(errs, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
	}
	for _, err := range errs {
		if err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func TestGaitEvaluate(t *testing.T) {
	dir, out := folderOfWalks(t), t.TempDir()
	stdout, stderr := runExpecting(t, cli.Done, "gait", "evaluate", dir, "--reference", "labels", "--out", out, "--json")
	var got struct {
		Results []struct {
			Method string
			Found  float64 `json:"found_percent"`
		}
	}
	if err := json.Unmarshal([]byte(stdout), &got); err != nil || len(got.Results) != len(gait.Methods) {
		t.Fatalf("%v in %s", err, stdout)
	}
	for _, r := range got.Results {
		if r.Found != 100 {
			t.Errorf("%s finds %g%%", r.Method, r.Found)
		}
	}
	if !strings.Contains(stderr, "notes.csv") || !strings.Contains(stderr, "1 foot: there are no labels") {
		t.Errorf("what was left out is not named in %q", stderr)
	}
	if !strings.Contains(contentOf(t, out, "report.html"), "<svg") || !strings.Contains(contentOf(t, out, "people.csv"), ",p1,") {
		t.Error("the report has no figure, or the table no person")
	}
	runExpecting(t, cli.WrongCall, "gait", "evaluate", dir, "--without", "feet")
	runExpecting(t, cli.Failed, "gait", "evaluate", t.TempDir(), "--out", out)
}

func TestGaitLearnServesTheNextWalk(t *testing.T) {
	path := filepath.Join(folderOfWalks(t), "p2.csv")
	cold, warning := runExpecting(t, cli.Done, "gait", "events", path)
	learned, _ := runExpecting(t, cli.Done, "gait", "learn", path)
	saved := filepath.Join(t.TempDir(), "rx.yaml")
	if err := os.WriteFile(saved, []byte(learned), 0o600); err != nil {
		t.Fatal(err)
	}
	warm, warningAgain := runExpecting(t, cli.Done, "gait", "events", path, "--prescription", saved, "--json")
	if !strings.Contains(warning, "from here on") || strings.Contains(warningAgain, "from here on") || strings.Count(warm, "heel_contact") <= strings.Count(cold, "heel_contact") {
		t.Errorf("without the profile: %s%s\nwith it: %s%s", warning, cold, warningAgain, warm)
	}
}
