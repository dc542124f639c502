//go:build linux

package stack

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

// pulse is a line of an emulated stimulator's own log.
type pulse struct {
	at               time.Time
	channel, widthUS int
}

// device is an emulated RehaMove3. It runs outside the containers, so no fault touches it or its log.
type device struct {
	id, port string

	mu  sync.Mutex // guards log
	log []pulse
}

var terminalPath = regexp.MustCompile(`/dev/pts/\d+`)

func plugIn(t *testing.T, binary, id string) *device {
	cmd := exec.Command(binary, "devices", "emulate", "rehamove3")
	stdout, err := cmd.StdoutPipe()
	check(t, err)
	stderr, err := cmd.StderrPipe()
	check(t, err)
	check(t, cmd.Start())
	t.Cleanup(func() { _, _ = cmd.Process.Kill(), cmd.Wait() })

	d := &device{id: id}
	for lines := bufio.NewScanner(stderr); d.port == "" && lines.Scan(); {
		d.port = terminalPath.FindString(lines.Text())
	}
	check(t, os.Chmod(d.port, 0o666)) // for the container's user
	go func() {
		for lines := bufio.NewScanner(stdout); lines.Scan(); {
			var (
				p               pulse
				seconds, micros int64
				current         float64
			)
			if _, err := fmt.Sscanf(strings.ReplaceAll(lines.Text(), ",", " "), "%d.%d pulse %d %g %d", &seconds, &micros, &p.channel, &current, &p.widthUS); err == nil {
				p.at = time.Unix(seconds, micros*1000)
				d.mu.Lock()
				d.log = append(d.log, p)
				d.mu.Unlock()
			}
		}
	}()
	return d
}

func (d *device) pulses() []pulse {
	d.mu.Lock()
	defer d.mu.Unlock()
	return slices.Clone(d.log)
}

func (d *device) lastPulse() (last pulse) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if len(d.log) > 0 {
		last = d.log[len(d.log)-1]
	}
	return last
}
