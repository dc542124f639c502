package console

import (
	"bufio"
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// server is `ambula serve --demo`, on loopback.
type server struct {
	t             *testing.T
	program, data string
	// printed holds what it said at its start, by each line's first word.
	printed map[string]string
	kill    func()
}

func newServer(t *testing.T) *server {
	t.Helper()
	s := &server{t: t, program: os.Getenv("AMBULA"), data: t.TempDir(), printed: map[string]string{"http": "127.0.0.1:0"}}
	if s.program == "" {
		s.program = filepath.Join(t.TempDir(), "ambula")
		build := exec.CommandContext(t.Context(), "go", "build", "-ldflags=-s -w", "-o", s.program, "./cmd/ambula")
		build.Dir = "../.."
		if out, err := build.CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, out)
		}
	}
	s.start()
	return s
}

// start keeps the folder and the address of the last run.
func (s *server) start() {
	t := s.t
	var log bytes.Buffer
	cmd := exec.Command(s.program, "serve", "--demo", "--data", s.data, "--grpc", "127.0.0.1:0", "--http", strings.TrimPrefix(s.printed["http"], "http://"))
	cmd.Stderr, cmd.WaitDelay = &log, time.Second
	out, err := cmd.StdoutPipe()
	must(t, err)
	must(t, cmd.Start())
	s.kill = func() { _, _ = cmd.Process.Kill(), cmd.Wait() } // it may have ended
	kill := s.kill
	t.Cleanup(func() {
		if kill(); t.Failed() {
			t.Logf("the server's log ends:\n%s", log.Bytes()[max(0, log.Len()-1000):])
		}
	})
	defer time.AfterFunc(patience, func() { _ = cmd.Process.Kill() }).Stop()
	for lines := bufio.NewScanner(out); lines.Scan(); {
		if words := strings.Fields(lines.Text()); len(words) > 1 {
			if s.printed[words[0]] = words[1]; words[0] == "data" {
				return
			}
		}
	}
	t.Fatal("the server did not start")
}
