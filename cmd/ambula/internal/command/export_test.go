package command_test

import (
	"encoding/json"
	"fmt"
	"log/slog"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/internal/format/filetest"
	"github.com/ambula-rehab/ambula/internal/host"
	"github.com/ambula-rehab/ambula/services/acquisition"
	"github.com/ambula-rehab/ambula/services/gpd"
	"github.com/ambula-rehab/ambula/services/stimulator"
)

func TestExportThroughEDFAndBack(t *testing.T) {
	path := filetest.Files{"a.csv.gz": filetest.Gzip(kneeTable), "more.csv": "time_s,event\n11,=1+1\n"}.Save(t, "a.csv.gz")
	out := t.TempDir()
	stdout, stderr := runExpecting(t, cli.Done, "export", path, "--format", "EDF+", "--channel", "knee", "--events", filepath.Join(filepath.Dir(path), "more.csv"), "--out", out)
	if stdout != filepath.Join(out, "a.edf")+"\n" || !strings.Contains(stderr, "add 10 s") {
		t.Errorf("got %q and %q", stdout, stderr)
	}
	runExpecting(t, cli.Done, "export", filepath.Join(out, "a.edf"), "--to", "1.5", "--out", out)
	const want = "time_s,knee_deg\n0,1\n0.5,\n1,5\n" + "time_s,duration_s,event\n0.5,0,drop\n1,0,'=1+1\n"
	if got := contentOf(t, out, "a.csv") + contentOf(t, out, "a-events.csv"); got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestExportNeverReplacesItsSource(t *testing.T) {
	path := filetest.Files{"a.csv": kneeTable}.Save(t, "a.csv")
	if runExpecting(t, cli.WrongCall, "export", path, "--out", filepath.Dir(path)); contentOf(t, path) != kneeTable {
		t.Error("the source has changed")
	}
}

func TestExportWrongCalls(t *testing.T) {
	for _, line := range []string{"", "a.csv --session x", "a.csv --format xls", "a.csv b.csv"} {
		runExpecting(t, cli.WrongCall, append([]string{"export", "--out", t.TempDir()}, strings.Fields(line)...)...)
	}
}

func TestExportSession(t *testing.T) {
	h, err := host.Start(host.Config{
		DataDir: t.TempDir(), GRPCAddr: host.AnyLoopbackPort, HTTPAddr: host.AnyLoopbackPort, NATSListen: host.AnyLoopbackPort, Log: slog.New(slog.DiscardHandler),
	}, acquisition.Config{}.Run, gpd.Config{}.Run, stimulator.Config{Devices: []string{stimulator.Emulated}}.Run)
	if err != nil {
		t.Fatal(err)
	}
	defer h.Close()
	rows := ""
	for i := range 20 {
		rows += fmt.Sprintf("%g,%d\n", float64(i)/100, 50-i)
	}
	out := t.TempDir()
	stdout, _ := runExpecting(t, cli.Done, "replay", filetest.Files{"a.csv": "time_s,gyro_dps\n" + rows}.Save(t, "a.csv"), "--server", h.GRPCAddr, "--out", out, "--json")
	var replayed struct {
		ID string `json:"session_id"`
	}
	if err := json.Unmarshal([]byte(stdout), &replayed); err != nil {
		t.Fatal(err)
	}
	runExpecting(t, cli.Done, "export", "--session", replayed.ID, "--server", h.GRPCAddr, "--out", out)
	if got := contentOf(t, out, replayed.ID+".csv"); got != "time_s,gyro (deg/s)\n"+rows {
		t.Errorf("got\n%s", got)
	}
	if _, stderr := runExpecting(t, cli.Failed, "export", "--session", "unknown", "--server", h.GRPCAddr, "--out", out); !strings.Contains(stderr, "check the id") {
		t.Errorf("got %s", stderr)
	}
}
