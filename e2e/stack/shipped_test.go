//go:build linux

package stack

import (
	"os"
	"strconv"
	"strings"
	"testing"
	"time"
)

// Only the images' names and the name server differ from what a developer runs.
func TestTheDockerfileAndComposeAsShipped(t *testing.T) {
	if !wantsAll(t) {
		t.Skip("it compiles everything anew; set AMBULA_TEST_CONTAINERS=full")
	}
	image := realImage(t)
	user, size, _ := strings.Cut(run(t, "docker", "inspect", "--format", "{{.Config.User}} {{.Size}}", image), " ")
	t.Logf("the image has %s bytes", size)
	if bytes, _ := strconv.Atoi(size); user != "65532:65532" || bytes > 100<<20 {
		t.Errorf("the image runs as %q and has %s bytes; want no root, and under 100 MiB", user, size)
	}
	s := newStack(t, image)
	s.up(t)
	// A rate needs two jobs, and each comes at the end of a walk.
	s.checkPanels(t, 4*time.Minute)

	t.Run("the operator's commands", func(t *testing.T) {
		backups := t.TempDir()
		operate := func(args ...string) {
			t.Log(s.compose(t, append([]string{"run", "-T", "--rm", "--no-deps", "--user", strconv.Itoa(os.Getuid()), "--volume", backups + ":/backups", "walker"}, args...)...))
		}
		const nats = "nats://nats-0.nats:4222"
		operate("doctor", "--nats", nats, "--server", "stimulator:7400")
		operate("backup", "--nats", nats, "--out", "/backups/first")
		s.docker(t, append([]string{"walker"}, services...), "stop")
		operate("restore", "/backups/first", "--nats", nats, "--replicas", "3", "--replace")
		s.docker(t, services, "start")
		s.awaitHealth(t)
		operate("doctor", "--nats", nats)
	})
}
