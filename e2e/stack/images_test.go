//go:build linux

package stack

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

const root = "../.."

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// run returns a command's output, and ends the test if it fails.
func run(t *testing.T, name string, args ...string) string {
	t.Helper()
	var stderr bytes.Buffer
	cmd := exec.Command(name, args...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s%s", cmd, err, out, &stderr)
	}
	return strings.TrimSpace(string(out))
}

// standIn is the root folder of an image that is made of this machine's files.
type standIn struct {
	t   *testing.T
	dir string
}

func newStandIn(t *testing.T) standIn {
	s := standIn{t, t.TempDir()}
	check(t, os.Chmod(s.dir, 0o755))
	s.folder("tmp")
	return s
}

// folder makes one that any user may write to, as a new volume there then is.
func (s standIn) folder(path string) standIn {
	check(s.t, os.MkdirAll(filepath.Join(s.dir, path), 0o755))
	check(s.t, os.Chmod(filepath.Join(s.dir, path), os.ModeSticky|0o777))
	return s
}

func (s standIn) copy(from, to string) standIn {
	check(s.t, os.MkdirAll(filepath.Dir(filepath.Join(s.dir, to)), 0o755))
	run(s.t, "cp", "-RL", from, filepath.Join(s.dir, to))
	return s
}

var libraryPath = regexp.MustCompile(`/\S+`)

// program adds one to /usr/bin, with the libraries that it needs.
func (s standIn) program(name string) standIn {
	path, err := exec.LookPath(name)
	check(s.t, err)
	libraries, _ := exec.Command("ldd", path).Output() // it fails for a program that needs none
	for _, library := range libraryPath.FindAllString(string(libraries), -1) {
		s.copy(library, library)
	}
	return s.copy(path, "usr/bin/"+filepath.Base(name))
}

func (s standIn) shell() standIn {
	s.program("busybox")
	check(s.t, os.Symlink("usr/bin", filepath.Join(s.dir, "bin")))
	for _, name := range []string{"sh", "wget", "grep", "mkdir", "cp", "chown", "chmod"} {
		check(s.t, os.Symlink("busybox", filepath.Join(s.dir, "usr/bin", name)))
	}
	return s
}

// save makes the image, with some instructions of a Dockerfile, until the test ends.
func (s standIn) save(name string, instructions ...string) string {
	archive, tag := filepath.Join(s.t.TempDir(), "image.tar"), uniqueName(name)
	run(s.t, "tar", "--owner=0", "--group=0", "-cf", archive, "-C", s.dir, ".")
	args := []string{"import", "--change", "ENV PATH=/usr/bin:/go/bin"}
	for _, instruction := range instructions {
		args = append(args, "--change", instruction)
	}
	run(s.t, "docker", append(args, archive, tag)...)
	s.t.Cleanup(func() { run(s.t, "docker", "rmi", tag) })
	return tag
}

// goBuild builds a program on this machine.
func goBuild(t *testing.T, pkg, name string) string {
	path := filepath.Join(t.TempDir(), name)
	run(t, "go", "build", "-ldflags=-s -w", "-o", path, pkg)
	return path
}

// standIns returns an image for each service of the compose file that can run here.
func standIns(t *testing.T, ambula string) map[string]string {
	nats := newStandIn(t).shell().program(goBuild(t, "github.com/nats-io/nats-server/v2", "nats-server")).save("nats")
	exporter := newStandIn(t).program(goBuild(t, "github.com/nats-io/prometheus-nats-exporter", "exporter")).save("exporter", `ENTRYPOINT ["exporter"]`)
	images := map[string]string{
		"redis":      newStandIn(t).shell().program("redis-server").program("redis-cli").save("redis"),
		"prometheus": newStandIn(t).shell().program("prometheus").folder("prometheus").save("prometheus", `ENTRYPOINT ["prometheus"]`),
	}
	for _, name := range natsServers {
		images[name], images[name+"-metrics"] = nats, exporter
	}
	for _, name := range append([]string{"credentials", "walker"}, services...) {
		images[name] = ambula
	}
	return images
}

// quickImage is laid out as the Dockerfile's is, around a binary that is already built.
func quickImage(t *testing.T, binary string) string {
	return newStandIn(t).program(binary).folder("data").save("ambula", "USER 65532:65532", "WORKDIR /data", `ENTRYPOINT ["/usr/bin/ambula"]`)
}

// realImage runs the Dockerfile with no network, on this machine's Go and its copies of the modules.
func realImage(t *testing.T) string {
	const authorities = "/etc/ssl/certs/ca-certificates.crt"
	toolchain := newStandIn(t).shell().copy(run(t, "go", "env", "GOROOT"), "go").copy(authorities, authorities).folder("modules")
	downloads := filepath.Join(run(t, "go", "env", "GOMODCACHE"), "cache", "download")
	run(t, "sh", "-euc", `zips=$(GOWORK=off go -C "$1" mod download -json | sed -n 's|.*"Zip": ".*/cache/download/\(.*\)",|\1|p')
		cd "$2" && cp --parents -t "$3" $zips $(find . -type f -name '*.mod' -o -type f -name '*.info')`, "sh", root, downloads, filepath.Join(toolchain.dir, "modules"))
	goImage := toolchain.save("go", "ENV HOME=/tmp GOPROXY=file:///modules GOSUMDB=off GOTOOLCHAIN=local")

	var tag string
	// The first stage is named only so that it can be removed.
	for _, target := range [][]string{{"--target", "build"}, nil} {
		stage := uniqueName("ambula")
		run(t, "docker", append([]string{"build", root, "--force-rm", "--network", "none", "--build-arg", "GO_IMAGE=" + goImage, "--tag", stage}, target...)...)
		t.Cleanup(func() { run(t, "docker", "rmi", stage) })
		tag = stage
	}
	return tag
}
