//go:build sabotage

package guard_test

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// TestSabotage shows that TestModel can fail. It compiles a broken guard from an
// overlay, and changes no file:
//
//	go test -tags sabotage -run Sabotage -v ./internal/stim/guard
func TestSabotage(t *testing.T) {
	for _, tc := range []struct{ name, file, sound, broken, caughtAs string }{
		{"rounding goes up", "../limits.go", "math.Floor(", "math.Ceil(", "above its"},
		{"a lease never ends", "guard.go", "case now < g.controller.until:", "case g.controller.until > 0:", "past its lease"},
		{"a fault does not latch", "guard.go", "g.end(Latched, cause)", "g.train.silence()", "the state is|disarmed or latched"},
		{"a disarm clears a latch", "guard.go", "if g.state == Armed {\n\t\tg.end(Disarmed", "if g.state != Disarmed {\n\t\tg.end(Disarmed", "the state is"},
		{"a late command is taken", "callers.go", "case issued < now-MaxDelay, ", "case ", "taken is true"},
		{"a repeated command is taken", "callers.go", "cmd.Sequence <= c.sequence", "cmd.Sequence < c.sequence", "command: taken is true"},
		{"an older epoch is taken", "callers.go", "epoch < c.epoch, ", "", "attach: taken is true"},
		{"a pause is ignored", "callers.go", "if isPaused || ", "if ", "while paused"},
		{"a burst resumes in its middle", "callers.go", " || c.levels[i] > 0 && c.granted[i] == 0", "", "nobody wants"},
		{"late pulses are caught up", "train.go", "int((now - t.due + period/2) / period)", "0", "in the past|too soon"},
		{"a rise comes at once", "train.go", "c.top = min(c.Current, c.top+rise)", "c.top = c.Current", "sudden rise"},
		{"a burst has no longest on-time", "train.go", "now-c.burstStart >= c.LongestOn", "false", "longest on-time"},
		{"a muscle never rests", "train.go", "Current: c.next(d, period)", "Current: max(c.next(d, period), 2)", "channel"},
		{"a single pulse is a burst", "guard.go", "g.controller.isSingle &&", "false &&", "nobody wants"},
		{"no pulse ever comes", "train.go", "pulse.Current > 0 &&", "false &&", "no pulse though"},
	} {
		t.Run(tc.name, func(t *testing.T) {
			path, _ := filepath.Abs(tc.file)
			source, err := os.ReadFile(path)
			if err != nil || strings.Count(string(source), tc.sound) != 1 {
				t.Fatalf("%s does not hold %q once (%v); bring this table up to date", tc.file, tc.sound, err)
			}
			broken, overlay := filepath.Join(t.TempDir(), "broken.go"), filepath.Join(t.TempDir(), "overlay.json")
			replace, _ := json.Marshal(struct{ Replace map[string]string }{map[string]string{path: broken}})
			for name, text := range map[string]string{broken: strings.Replace(string(source), tc.sound, tc.broken, 1), overlay: string(replace)} {
				if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
					t.Fatal(err)
				}
			}
			out, _ := exec.Command("go", "test", "-vet=off", "-overlay", overlay, "-run", "^TestModel$", ".").CombinedOutput()
			_, finding, _ := strings.Cut(string(out), "the guard broke a promise: ")
			if finding, _, _ = strings.Cut(finding, " -sequences"); finding == "" || !regexp.MustCompile(tc.caughtAs).MatchString(finding) {
				t.Fatalf("the model did not catch it as %q:\n%s", tc.caughtAs, out)
			}
			t.Log(finding)
		})
	}
}
