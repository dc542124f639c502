package command_test

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/cmd/ambula/internal/command"
	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/internal/format/filetest"
)

const kneeTable = "time_s,knee_deg,<b>spare</b>,event\n10,1,,\n10.5,,,drop\n11,5,,\n"

// runExpecting runs a command line in this process, and returns what it printed.
func runExpecting(t *testing.T, status int, args ...string) (stdout, stderr string) {
	t.Helper()
	var out, diagnostics strings.Builder
	root := command.Root()
	root.SetOut(&out)
	root.SetErr(&diagnostics)
	if got := cli.Run(t.Context(), root, args); got != status {
		t.Fatalf("%q ended with %d, want %d: %s", args, got, status, &diagnostics)
	}
	return out.String(), diagnostics.String()
}

func contentOf(t *testing.T, elem ...string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(elem...))
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func TestInspectJSON(t *testing.T) {
	stdout, _ := runExpecting(t, cli.Done, "inspect", filetest.Files{"a.csv": kneeTable}.Save(t, "a.csv"), "--json")
	var got struct {
		Channels []map[string]json.RawMessage
		Events   int
	}
	if err := json.Unmarshal([]byte(stdout), &got); err != nil || len(got.Channels) != 2 || got.Events != 1 {
		t.Fatal(stdout, err)
	}
	const want = `map[gaps:0 max:5 mean:3 min:1 missing:1 name:"knee_deg" rate_hz:2 samples:3 unit:"deg"]`
	if knee := fmt.Sprintf("%s", got.Channels[0]); knee != want || string(got.Channels[1]["mean"]) != "null" {
		t.Errorf("got %s", got.Channels)
	}
}

func TestInspectPlot(t *testing.T) {
	var table strings.Builder
	table.WriteString("time_s,<b>emg</b>\n")
	for i := range 20_000 {
		value := i % 2
		if i == 12_345 {
			value = 800
		}
		fmt.Fprintf(&table, "%g,%d\n", float64(i)/1000, value)
	}
	out := t.TempDir()
	stdout, _ := runExpecting(t, cli.Done, "inspect", filetest.Files{"a.csv": table.String()}.Save(t, "a.csv"), "--out", out)
	if !strings.Contains(stdout, "20 s, from 0 s") || !strings.Contains(stdout, "▁█▁") {
		t.Errorf("got %s", stdout)
	}
	if !strings.Contains(contentOf(t, out, "plot.svg"), ">600<") {
		t.Error("the axis does not reach the one high sample")
	}
	if page := contentOf(t, out, "report.html"); strings.Contains(page, "<b>emg") || !strings.Contains(page, "&lt;b&gt;emg") {
		t.Error("the channel's name is not shown as text")
	}
}

func TestInspectRefusals(t *testing.T) {
	path := filetest.Files{"a.csv": kneeTable}.Save(t, "a.csv")
	for flags, status := range map[string]int{
		"--rate -1": cli.WrongCall, "--decimal x": cli.WrongCall, "--from 2 --to 1": cli.WrongCall, "--column knee": cli.WrongCall,
		"--channel hip": cli.Failed, "--from 99": cli.Failed,
	} {
		stdout, stderr := runExpecting(t, status, append([]string{"inspect", path}, strings.Fields(flags)...)...)
		if stdout != "" || status == cli.Failed && !strings.Contains(stderr, path) {
			t.Errorf("%s: got %q and %q", flags, stdout, stderr)
		}
	}
}
