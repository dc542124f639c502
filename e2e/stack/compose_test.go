//go:build linux

package stack

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/internal/bus"
)

// recoverWithin is generous, for these tests judge what happens and not how fast.
const recoverWithin = 90 * time.Second

var (
	natsServers = []string{"nats-0", "nats-1", "nats-2"}
	services    = []string{"acquisition", "gpd-0", "gpd-1", "stimulator", "scoring", "imaging", "clinic"}
)

// wantsAll skips the test unless containers are asked for, and reports whether the full form is.
func wantsAll(t *testing.T) bool {
	switch form := os.Getenv("AMBULA_TEST_CONTAINERS"); form {
	case "short", "full":
		return form == "full"
	case "":
		t.Skip("set AMBULA_TEST_CONTAINERS to short or full")
	default:
		t.Fatalf("AMBULA_TEST_CONTAINERS=%s: use short or full", form)
	}
	return false
}

func uniqueName(what string) string {
	return "ambula-test-" + what + "-" + strings.ToLower(bus.NewID()[:8])
}

// eventually tries until there is no error.
func eventually(t *testing.T, within time.Duration, what string, try func(context.Context) error) {
	t.Helper()
	for deadline := time.Now().Add(within); ; time.Sleep(250 * time.Millisecond) {
		ctx, cancel := context.WithTimeout(t.Context(), 30*time.Second)
		err := try(ctx)
		if cancel(); err == nil {
			return
		} else if time.Now().After(deadline) {
			t.Fatalf("waited %v for %s: %v", within, what, err)
		}
	}
}

// override is what a test changes in a service of the compose file.
type override struct {
	Image   string   `json:"image"`
	DNS     []string `json:"dns"`
	Command []string `json:"command,omitempty"`
	Ports   []string `json:"ports,omitempty"`
	Volumes []string `json:"volumes,omitempty"`
}

// stack is one project of the compose file.
type stack struct {
	project    string
	overrides  map[string]*override
	command    []string
	containers map[string]string // by service
	prometheus string
}

func newStack(t *testing.T, ambula string) *stack {
	s := &stack{project: uniqueName("stack"), overrides: map[string]*override{}, containers: map[string]string{}}
	for name, image := range standIns(t, ambula) {
		// The name of a container that is away must not be looked up outside.
		s.overrides[name] = &override{Image: image, DNS: []string{"127.0.0.1"}}
	}
	return s
}

func freePort(t *testing.T) int {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	defer listener.Close()
	return listener.Addr().(*net.TCPAddr).Port
}

// publish returns a loopback address for a service's port, which outlasts its restarts.
func (s *stack) publish(t *testing.T, service string, port int) string {
	addr := fmt.Sprintf("127.0.0.1:%d", freePort(t))
	s.overrides[service].Ports = append(s.overrides[service].Ports, fmt.Sprintf("%s:%d", addr, port))
	return addr
}

// up starts the services that have an override, and removes all of the project when the test ends.
func (s *stack) up(t *testing.T) {
	file := filepath.Join(t.TempDir(), "override.yml")
	content, err := json.Marshal(map[string]map[string]*override{"services": s.overrides})
	check(t, errors.Join(err, os.WriteFile(file, content, 0o600)))
	port := freePort(t)
	s.prometheus = fmt.Sprintf("http://127.0.0.1:%d", port)
	s.command = []string{fmt.Sprint("CONSOLE_PORT=", freePort(t)), fmt.Sprint("PROMETHEUS_PORT=", port), "docker", "compose"}
	if exec.Command("docker", "compose", "version").Run() != nil {
		s.command = append(s.command[:2], "docker-compose")
	}
	s.command = append(s.command, "-p", s.project, "-f", filepath.Join(root, "docker-compose.yml"), "-f", file)

	t.Cleanup(func() {
		if t.Failed() {
			logs := filepath.Join(os.TempDir(), s.project+".log")
			err := os.WriteFile(logs, []byte(s.compose(t, "logs", "--no-color", "--timestamps")), 0o600)
			t.Logf("the containers' logs are in %s (error: %v)", logs, err)
		}
		s.compose(t, "down", "--volumes", "--timeout", "0")
	})
	s.compose(t, append([]string{"up", "--detach", "--no-build"}, slices.Sorted(maps.Keys(s.overrides))...)...)
	list := run(t, "docker", "ps", "--all", "--filter", "label=com.docker.compose.project="+s.project, "--format", `{{.Label "com.docker.compose.service"}} {{.ID}}`)
	for line := range strings.Lines(list) {
		service, id, _ := strings.Cut(strings.TrimSpace(line), " ")
		s.containers[service] = id
	}
	s.awaitHealth(t)
}

func (s *stack) compose(t *testing.T, args ...string) string {
	t.Helper()
	return run(t, "env", slices.Concat(s.command, args)...)
}

// docker runs a command on the containers of some services.
func (s *stack) docker(t *testing.T, names []string, args ...string) string {
	t.Helper()
	for _, name := range names {
		args = append(args, s.containers[name])
	}
	return run(t, "docker", args...)
}

func (s *stack) awaitHealth(t *testing.T) {
	t.Helper()
	names := slices.Concat(natsServers, services, []string{"redis", "prometheus"})
	eventually(t, recoverWithin, "every container to be healthy", func(context.Context) (err error) {
		for i, state := range strings.Fields(s.docker(t, names, "inspect", "--format", "{{.State.Status}},{{.State.Health.Status}}")) {
			if state != "running,healthy" {
				err = errors.Join(err, fmt.Errorf("%s is %s", names[i], state))
			}
		}
		return err
	})
}
