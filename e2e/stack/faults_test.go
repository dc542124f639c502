//go:build linux

package stack

import (
	"context"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

// harm is a way to take containers away, and to give them back.
type harm struct {
	name         string
	begin, cease func(*testing.T, *stack, []string)
}

func command(name string) func(*testing.T, *stack, []string) {
	return func(t *testing.T, s *stack, names []string) { s.docker(t, names, name) }
}

var (
	// Docker restarts no container that it was told to kill, so the test does that, and nothing more.
	kill   = harm{"kill", command("kill"), command("start")}
	freeze = harm{"freeze", command("pause"), command("unpause")}
	cutOff = harm{"cut off", func(t *testing.T, s *stack, names []string) {
		for _, name := range names {
			s.docker(t, []string{name}, "network", "disconnect", s.project+"_default")
		}
	}, func(t *testing.T, s *stack, names []string) {
		for _, name := range names {
			args := []string{"network", "connect", "--alias", name}
			if strings.HasPrefix(name, "gpd") {
				args = append(args, "--alias", "gpd")
			} else if strings.HasPrefix(name, "nats") {
				args = append(args, "--alias", name+".nats")
			}
			s.docker(t, []string{name}, append(args, s.project+"_default")...)
		}
	}}
)

// victim is what a fault takes away, and what must follow.
type victim struct {
	name string
	// containers are those of the same name, unless this says otherwise.
	containers func(*testing.T, *ward) []string
	// silences means that no lease can be renewed without it, and latches that a new arming is needed.
	silences, latches bool
	// away is longer where a lease or an election must run its course. The default is 3 s.
	away time.Duration
}

func these(names ...string) func(*testing.T, *ward) []string {
	return func(*testing.T, *ward) []string { return names }
}

var victims = []victim{
	{name: "acquisition", silences: true},
	{name: "every gpd", containers: these("gpd-0", "gpd-1"), silences: true, latches: true},
	{name: "gpd-0", away: 12 * time.Second},
	{name: "stimulator", silences: true, latches: true},
	{name: "scoring"},
	{name: "imaging", away: 20 * time.Second},
	{name: "clinic"},
	{name: "redis"},
	{name: "the stream leader", away: 10 * time.Second, containers: func(t *testing.T, w *ward) []string { return []string{w.streamLeader(t)} }},
	{name: "a follower", away: 10 * time.Second, containers: func(t *testing.T, w *ward) []string {
		return []string{natsServers[(slices.Index(natsServers, w.streamLeader(t))+1)%len(natsServers)]}
	}},
	{name: "all of NATS", containers: these(natsServers...), silences: true},
}

var shortForm = []string{"freeze every gpd", "kill the stream leader", "cut off acquisition"}

func TestFaults(t *testing.T) {
	isFull := wantsAll(t)
	w, stored := openWard(t), map[string]int{}
	try := func(name string, fault func(*testing.T)) {
		if !isFull && !slices.Contains(shortForm, name) {
			return
		}
		t.Run(name, func(t *testing.T) {
			w.countStored(t, stored)
			w.researcher.submit(t)
			fault(t)
			w.awaitPulses(t)
			if isFull {
				w.checkClinic(t)
				w.awaitHealth(t)
			}
		})
	}
	for _, v := range victims {
		for _, h := range []harm{kill, freeze, cutOff} {
			if !isFull {
				v.away = 0
			}
			try(h.name+" "+v.name, func(t *testing.T) { w.suffer(t, h, v) })
		}
	}
	try("restart everything one by one", func(t *testing.T) {
		for _, name := range slices.Concat(natsServers, []string{"redis"}, services) {
			w.researcher.submit(t)
			w.docker(t, []string{name}, "restart")
			w.awaitHealth(t)
		}
	})
	w.checkClinic(t)
	w.awaitHealth(t)
	w.checkPanels(t, recoverWithin)
	w.stopWalking()
	w.checkWalks(t, stored)
	w.researcher.checkJobs(t)
}

func (w *ward) checkClinic(t *testing.T) {
	eventually(t, recoverWithin, "a walk through the clinic", func(ctx context.Context) error { return walkThroughTheClinic(ctx, w.clinic) })
}

// suffer takes a victim away for a while, as more jobs come, and judges the devices' logs of that time.
func (w *ward) suffer(t *testing.T, h harm, v victim) {
	names := []string{v.name}
	if v.containers != nil {
		names = v.containers(t, w)
	}
	w.awaitPulses(t)
	var submitting sync.WaitGroup
	t.Cleanup(submitting.Wait)
	submitting.Go(func() { w.researcher.submit(t) })
	h.begin(t, w.stack, names)
	from := time.Now()
	time.Sleep(max(v.away, 3*time.Second))
	until := time.Now()
	var armings []int
	for _, p := range w.patients {
		armings = append(armings, p.lastPulse().widthUS)
	}
	h.cease(t, w.stack, names)
	submitting.Wait()

	for i, p := range w.patients {
		if err := checkSilence(p.pulses(), from, until); v.silences && err != nil {
			t.Errorf("%s: %v", p.id, err)
		}
		t.Cleanup(func() { // by then it is stimulated again
			if err := checkLatched(p.pulses(), armings[i], from); v.latches && err != nil {
				t.Errorf("%s went on without a new arming: %v", p.id, err)
			}
		})
	}
}
