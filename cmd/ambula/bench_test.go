package main

import (
	"os"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/loopbench"
)

func TestTheBenchAccountsForEveryFrame(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	r := decode[loopbench.Result](t, run(t, "bench", "loop", "--walkers=2", "--seconds=1", "--data="+dir, "--json"))
	// Two walkers on two feet at 100 Hz, for a second and its two margins; a command for each third sample.
	if r.FramesSent != 2*2*100*5 || r.FramesLost != 0 || r.Floor == nil || r.Floor.Count != 2*(167-2*66) || r.Floor.P50 <= 0 {
		t.Errorf("%+v, floor %+v", r, r.Floor)
	}
	if r.Stops == 0 && (r.Loop == nil || r.Loop.Count < r.Floor.Count || r.Loop.P50 <= 0 || r.Loop.P99 < r.Loop.P50) {
		t.Errorf("loop %+v", r.Loop)
	}
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("it left %v", left)
	}
}

func TestSettingsForLoadThatAreOutOfRange(t *testing.T) {
	t.Parallel()
	for call, want := range map[string]string{
		"bench loop --walkers=0": "--walkers", "bench loop --seconds=NaN": "--seconds", "bench loop --walkers=2000 --seconds=3000": "too much",
		"bench loop --imaging=none": "lacunarity", "serve --otlp=traces": "HOST:PORT", "serve gpd --drain=-1s": "--drain",
	} {
		if e := run(t, strings.Fields(call)...); e.status != 2 || !strings.Contains(e.stderr, want) {
			t.Errorf("%s: status %d, %s", call, e.status, e.stderr)
		}
	}
}
