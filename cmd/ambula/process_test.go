package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// The test binary is ambula itself when this is set, so that tests run real processes.
const beAmbula = "AMBULA_TEST_BE_AMBULA"

const patience = time.Minute

func TestMain(m *testing.M) {
	if os.Getenv(beAmbula) != "" {
		main()
	}
	os.Exit(m.Run())
}

// ambula returns a command that runs in a folder of its own, and is killed when the test ends.
func ambula(t *testing.T, args ...string) *exec.Cmd {
	t.Helper()
	self, err := os.Executable()
	check(t, err)
	cmd := exec.CommandContext(t.Context(), self, args...)
	cmd.Dir, cmd.Env = t.TempDir(), append(os.Environ(), beAmbula+"=1", "GORACE=halt_on_error=1 atexit_sleep_ms=0")
	return cmd
}

type ended struct {
	stdout, stderr string
	status         int
}

func run(t *testing.T, args ...string) ended {
	t.Helper()
	var stdout, stderr bytes.Buffer
	cmd := ambula(t, args...)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	if err := cmd.Run(); cmd.ProcessState == nil {
		t.Fatal(err)
	}
	return ended{stdout.String(), stderr.String(), cmd.ProcessState.ExitCode()}
}

func decode[T any](t *testing.T, e ended) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(e.stdout), &value); err != nil || e.status != 0 {
		t.Fatalf("status %d, %v\n%s\n%s", e.status, err, e.stdout, e.stderr)
	}
	return value
}

// server is a running `ambula serve`, with the addresses that it printed.
type server struct {
	*exec.Cmd
	grpc, http, nats string
}

func serve(t *testing.T, args ...string) server {
	t.Helper()
	s := server{Cmd: ambula(t, append([]string{"serve", "--grpc=127.0.0.1:0", "--http=127.0.0.1:0", "--nats-listen=127.0.0.1:0"}, args...)...)}
	var log bytes.Buffer
	s.Stderr = &log
	stdout, err := s.StdoutPipe()
	check(t, err)
	check(t, s.Start())
	t.Cleanup(func() {
		_ = s.Wait()
		if t.Failed() || strings.Contains(log.String(), "DATA RACE") {
			t.Errorf("serve %v logged:\n%s", args, &log)
		}
	})
	last := "nats"
	if strings.Contains(strings.Join(args, " "), "--nats=") {
		last = "data"
	}
	fields := map[string]*string{"grpc": &s.grpc, "http": &s.http, "nats": &s.nats}
	for lines := bufio.NewScanner(stdout); lines.Scan(); {
		name, value, _ := strings.Cut(lines.Text(), " ")
		if field := fields[name]; field != nil {
			*field = strings.TrimSpace(value)
		}
		if name == last {
			go func() { _, _ = io.Copy(io.Discard, stdout) }()
			return s
		}
	}
	t.Fatalf("serve %v ended", args)
	return s
}

// cluster runs each service of the loop as a process of its own.
func cluster(t *testing.T) map[string]server {
	t.Helper()
	broker := serve(t, "nats")
	onBroker := "--nats=" + broker.nats
	gateway := serve(t, "stimulator", onBroker)
	return map[string]server{
		"nats": broker, "stimulator": gateway, "acquisition": serve(t, "acquisition", onBroker), "gpd": serve(t, "gpd", onBroker, "--stimulator="+gateway.grpc),
	}
}

// despiteStalls runs a walk again if the gateway latched because a busy machine
// held gpd up. That is the gateway's right answer, but not what the test is about.
func despiteStalls(t *testing.T, walk func() (stopped string)) {
	t.Helper()
	for attempt := 1; ; attempt++ {
		stopped := walk()
		if stopped == "" {
			return
		}
		if !strings.Contains(stopped, "controller") || attempt == 5 {
			t.Fatalf("attempt %d: %s", attempt, stopped)
		}
		t.Logf("attempt %d: %s", attempt, stopped)
	}
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting until", what)
		}
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func file(t *testing.T, name, format string, args ...any) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	check(t, os.WriteFile(path, fmt.Appendf(nil, format, args...), 0o600))
	return path
}

func read(t *testing.T, elem ...string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(elem...))
	check(t, err)
	return string(content)
}
