package main

import (
	"bufio"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestAWalkIsStreamedAndScored(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds ambula")
	}
	dir := t.TempDir()
	binary := filepath.Join(dir, "ambula.exe")
	if out, err := exec.Command("go", "build", "-ldflags=-s -w", "-o", binary, "github.com/ambula-rehab/ambula/cmd/ambula").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	server := exec.CommandContext(t.Context(), binary, "serve", "--demo", "--data", dir, "--grpc=127.0.0.1:0", "--http=127.0.0.1:0")
	server.Env = append(os.Environ(), "TMPDIR="+dir)
	stdout, err := server.StdoutPipe()
	if err != nil || server.Start() != nil {
		t.Fatal("cannot start ambula", err)
	}
	t.Cleanup(func() { _ = server.Wait() })

	s := settings{patient: "simulated patient b", sensor: "simulated", strides: 3}
	for lines := bufio.NewScanner(stdout); s.token == "" && lines.Scan(); {
		if fields := strings.Fields(lines.Text()); fields[0] == "grpc" {
			s.server = fields[1]
		} else if fields[0] == "token" {
			token, _ := os.ReadFile(fields[2])
			s.token = string(token)
		}
	}
	var out strings.Builder
	if err := run(t.Context(), s, &out); err != nil || !regexp.MustCompile(`(?s)PHASE_HEEL_CONTACT.*Strides: [2-9].*Cadence: [5-9]\d`).MatchString(out.String()) {
		t.Errorf("%v\n%s", err, &out)
	}
}
