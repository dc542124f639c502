package main

import (
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

type loopSummary struct {
	Origin         string
	FramesSent     int `json:"frames_sent"`
	FramesRecorded int `json:"frames_recorded"`
	Strides        int
	Pulses         int
	Latency        struct{ P50, P99 float64 } `json:"latency_ms"`
}

// walk runs a command of the loop, and returns its summary and its folder.
func walk(t *testing.T, args ...string) (s loopSummary, out string) {
	t.Helper()
	despiteStalls(t, func() string {
		out = t.TempDir()
		e := run(t, append(args, "--json", "--out", out)...)
		if e.status != 0 {
			return e.stderr
		}
		s = decode[loopSummary](t, e)
		return ""
	})
	if s.FramesSent == 0 || s.FramesRecorded != s.FramesSent || s.Strides < 2 || s.Pulses == 0 || s.Latency.P50 <= 0 {
		t.Errorf("%v: %+v", args, s)
	}
	return s, out
}

func TestADemoReplaysToTheSameEventsOnSeparateProcesses(t *testing.T) {
	s, demo := walk(t, "demo", "--seconds=7", "--cadence=100")
	if report := read(t, demo, "report.html"); s.Origin != "simulated" || !strings.Contains(report, "simulated") {
		t.Errorf("the demo is not called simulated: %+v", s)
	}
	recorded := filepath.Join(demo, "walk.csv")
	services := cluster(t)
	_, replay := walk(t, "replay", recorded, "--side=left", "--pattern=drop-foot", "--current=tibialis_anterior=23",
		"--acquisition="+services["acquisition"].grpc, "--gpd="+services["gpd"].grpc, "--stimulator="+services["stimulator"].grpc)

	atOnce := run(t, "gait", "events", recorded, "--side=left").stdout
	if live := read(t, replay, "events.csv"); live != atOnce || !strings.Contains(live, "heel_contact") {
		t.Errorf("live:\n%s\nfrom the file:\n%s", live, atOnce)
	}
	pulses := read(t, replay, "stimulation.csv")
	if !strings.HasPrefix(pulses, "time_s,muscle,current_ma\n") || !strings.Contains(pulses, ",tibialis_anterior,23") || strings.Contains(pulses, "quadriceps") {
		t.Errorf("pulses:\n%s", pulses)
	}
	response, err := http.Get(services["stimulator"].http + "/metrics")
	check(t, err)
	defer response.Body.Close()
	if metrics, _ := io.ReadAll(response.Body); !regexp.MustCompile(`ambula_loop_latency_seconds_count [1-9]`).Match(metrics) {
		t.Errorf("/metrics has no latencies:\n%s", metrics)
	}
}

func TestBadInputGivesOneClearMessage(t *testing.T) {
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	defer taken.Close()
	closed, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	check(t, closed.Close())
	good := file(t, "good.csv", "time_s,gyro_dps\n0,1\n0.01,2\n0.02,3\n")
	tooStrong := file(t, "strong.yaml", "%s", regexp.MustCompile(`frequency_hz: \d+`).ReplaceAllString(run(t, "prescription", "new", "--side=left").stdout, "frequency_hz: 4000"))

	for name, c := range map[string]struct {
		args   []string
		status int
		want   string
	}{
		"a missing file":     {[]string{"replay", "absent.csv"}, 1, `absent\.csv`},
		"an empty file":      {[]string{"replay", file(t, "empty.csv", "")}, 1, `empty\.csv.*empty`},
		"a missing column":   {[]string{"gait", "events", file(t, "columns.csv", "time_s,wy\n0,1\n0.01,2\n")}, 1, `columns\.csv.*--column`},
		"time backwards":     {[]string{"gait", "events", file(t, "back.csv", "time_s,gyro_dps\n10,1\n10.01,1\n10.02,1\n3,1\n2,1\n1,1\n")}, 1, `back\.csv.*line 5`},
		"a prescription":     {[]string{"replay", good, "--prescription", tooStrong}, 1, `strong\.yaml.*4000`},
		"too much current":   {[]string{"demo", "--current=quadriceps=200"}, 1, `200`},
		"a port in use":      {[]string{"serve", "--grpc", taken.Addr().String(), "--http=127.0.0.1:0"}, 1, `--grpc`},
		"no NATS":            {[]string{"serve", "gpd", "--grpc=127.0.0.1:0", "--http=127.0.0.1:0", "--nats=nats://" + closed.Addr().String()}, 1, `cannot reach NATS`},
		"no server":          {[]string{"demo", "--server", closed.Addr().String()}, 1, `ambula serve`},
		"an unknown service": {[]string{"serve", "gdp"}, 2, `gpd`},
		"an unknown muscle":  {[]string{"demo", "--current=biceps=5"}, 2, `tibialis_anterior`},
		"an unknown score":   {[]string{"score", "gate", good, "--side=left"}, 2, `gait`},
	} {
		e := run(t, c.args...)
		if e.status != c.status || e.stdout != "" || strings.Count(e.stderr, "ambula: ") != 1 || !regexp.MustCompile(c.want).MatchString(e.stderr) || strings.Contains(e.stderr, "goroutine") {
			t.Errorf("%s: status %d, want %d and %s in:\n%s%s", name, e.status, c.status, c.want, e.stdout, e.stderr)
		}
	}
}

func TestNothingIsWrittenOutsideTheFoldersNamed(t *testing.T) {
	cmd := ambula(t, "score", "gait", "--example", "--out", t.TempDir())
	home := t.TempDir()
	cmd.Env = append(cmd.Env, "HOME="+home)
	check(t, cmd.Run())
	for _, dir := range []string{home, cmd.Dir} {
		if entries, _ := os.ReadDir(dir); len(entries) > 0 {
			t.Errorf("%s has %v", dir, entries)
		}
	}
}
