package guard_test

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/internal/stim/guard"
)

var (
	sequences = flag.Uint64("sequences", 0, "how many random sequences TestModel runs (default 100,000, or 5,000 with -short)")
	firstSeed = flag.Uint64("seed", 1, "the seed of TestModel's first sequence")
)

// TestModel throws random commands, delays, faults and restarts at the guard,
// and holds each answer and each pulse against the oracle.
func TestModel(t *testing.T) {
	count := cmp.Or(*sequences, 100_000)
	if testing.Short() {
		count = cmp.Or(*sequences, 5_000)
	}
	var total tally
	for seed := *firstSeed; seed < *firstSeed+count; seed++ {
		w := &world{Rand: rand.New(rand.NewPCG(seed, 0)), tally: &total}
		if err := w.play(); err != nil {
			t.Fatalf("the guard broke a promise: %v\nagain: go test -run TestModel -seed %d -sequences 1", err, seed)
		}
	}
	t.Logf("%d sequences: %+v", count, total)
	if least := min(total.pulses, total.testPulses, total.refusals, total.lapses, total.cuts, total.drops, total.restarts, total.resumes); least < int(count/100) {
		t.Error("the sequences hardly reach one of the guard's cases")
	}
}

type tally struct{ calls, pulses, testPulses, refusals, lapses, cuts, drops, restarts, resumes int }

// world is a guard, its oracle, and callers who mean well about half of the time.
type world struct {
	*rand.Rand
	*tally
	guard  *guard.Guard
	oracle oracle
	err    error

	now, next time.Duration
	sequence  uint64
	oldLink   guard.Link
	// sent holds commands for the network to deliver again, late.
	sent []guard.Command
}

func pick[T any](w *world, choices ...T) T { return choices[w.IntN(len(choices))] }

func (w *world) oneIn(n int) bool { return w.IntN(n) == 0 }

func (w *world) upTo(d time.Duration) time.Duration { return time.Duration(w.Int64N(int64(d))) }

var actions = []func(*world){
	(*world).walk, (*world).walk, (*world).walk, (*world).holdTest, (*world).change, (*world).change,
	(*world).recover, (*world).recover, (*world).arm, (*world).attach, (*world).replay, (*world).mishap, (*world).pause,
	func(w *world) { w.pass(w.upTo(pick(w, 200*ms, 900*ms))) },
	func(w *world) { w.now += w.upTo(pick(w, 60*ms, 200*ms, time.Second)) }, // the gateway is frozen
}

func (w *world) play() error {
	w.now = time.Second + w.upTo(time.Hour)
	w.restart()
	w.recover()
	for range 12 {
		pick(w, actions...)(w)
		w.tick()
	}
	return w.err
}

func (w *world) agree(call string, got error, isTaken bool) {
	w.calls++
	if got != nil {
		w.refusals++
	}
	if state, _ := w.guard.State(); w.err == nil && ((got == nil) != isTaken || state != w.oracle.state) {
		w.err = errors.Join(fmt.Errorf("%s: taken is %t, want %t; the state is %d, want %d", call, got == nil, isTaken, state, w.oracle.state), got)
	}
}

func (w *world) tick() {
	out := w.guard.Tick(w.now)
	if err := w.oracle.tick(w.now, out); w.err == nil {
		w.err = err
	}
	w.agree("tick", nil, true)
	w.next = max(out.Next, w.now+1)
	w.pulses, w.drops = w.pulses+len(out.Pulses), w.drops+out.Dropped
	if w.now < w.oracle.testLeased {
		w.testPulses += len(out.Pulses)
	}
	if out.Lapsed {
		w.lapses++
	}
	if out.Overlong != [stim.MaxChannels]bool{} {
		w.cuts++
	}
}

// pass lets time go by, with a timer that is a little late, and now and then very late or early.
func (w *world) pass(d time.Duration) {
	end := w.now + d
	for {
		at := max(w.now, w.next) + w.upTo(ms)
		if w.oneIn(16) {
			at = w.now + w.upTo(60*ms)
		}
		if w.now = min(at, end); at >= end {
			return
		}
		w.tick()
	}
}

func (w *world) restart() {
	limits := stim.Limits{
		Channels: 4, MaxCurrent: 100, CurrentStep: pick[stim.Milliamps](w, 0.5, 1, 2), MaxFrequencyHz: 80,
		MinWidth: 20 * time.Microsecond, MaxWidth: 500 * time.Microsecond, WidthStep: pick(w, time.Microsecond, 10*time.Microsecond),
	}
	w.oracle = oracle{limits: limits, isReal: w.oneIn(2)}
	w.guard = guard.New(limits, w.oracle.isReal)
}

func (w *world) prescription() (_ stim.Prescription, isSound bool) {
	p := stim.Prescription{FrequencyHz: pick(w, 10, 25, 40, 40, 77.7), Channels: make([]stim.Channel, 2)}
	for i := range p.Channels {
		current := stim.Milliamps(2 + 60*w.Float64())
		p.Channels[i] = stim.Channel{
			Number: 3 - 2*i, Muscle: stim.Quadriceps, Disabled: w.oneIn(8), ElectrodeCM2: 50,
			MotorThreshold: 2 + stim.Milliamps(w.Float64())*(current-2), Current: current, PainThreshold: current + pick[stim.Milliamps](w, 0, 0.3, 20),
			Width: 20*time.Microsecond + w.upTo(480*time.Microsecond), LongestOn: pick(w, 100*ms, 300*ms, 3*time.Second),
			RampUp: pick(w, 0, 0, 50*ms, 400*ms), RampDown: pick(w, 0, 100*ms, 500*ms),
		}
	}
	switch c := pick(w, &p.Channels[0], &p.Channels[1]); w.IntN(60) {
	case 0:
		c.Current = c.PainThreshold + 0.1
	case 1:
		c.Current, c.PainThreshold = 200, 200
	case 2:
		c.PainThreshold = stim.Milliamps(math.NaN())
	case 3:
		c.Width = 501 * time.Microsecond
	case 4:
		c.Number = 5
	case 5:
		p.FrequencyHz = pick(w, 0, 81, math.Inf(1))
	default:
		isSound = true
	}
	return p, isSound
}

func (w *world) arm() {
	p, isSound := w.prescription()
	a := guard.Arming{Session: pick(w, "a", "a", "a", "b"), Prescription: p, Origin: gait.Live, NoPatient: w.oneIn(2), IsPaused: w.oneIn(10)}
	if w.oneIn(5) {
		a.Origin = pick(w, gait.UnknownOrigin, gait.Recorded, gait.Simulated)
	}
	w.agree("arm", w.guard.Arm(w.now, a), w.oracle.arm(w.now, a, isSound))
}

func (w *world) change() {
	p, isSound := w.prescription()
	if w.oneIn(20) {
		p.Channels[0].Muscle, isSound = stim.Hamstrings, false
	}
	w.agree("change", w.guard.Change(p), w.oracle.change(p, isSound))
}

func (w *world) attach() {
	session, epoch := w.oracle.arming.Session, w.oracle.epoch+w.Uint64N(2)
	if w.oneIn(6) {
		session, epoch = pick(w, "a", "b"), w.Uint64N(3)
	}
	link, err := w.guard.Attach(w.now, session, epoch)
	w.agree("attach", err, w.oracle.attach(w.now, session, epoch))
	if err == nil {
		if link == w.oracle.link && w.err == nil {
			w.err = errors.New("a new controller got the old one's link")
		}
		w.oldLink, w.oracle.link = w.oracle.link, link
	}
}

func (w *world) recover() {
	w.arm()
	w.attach()
}

func (w *world) pause() {
	w.guard.Pause(w.now)
	w.oracle.pause(w.now)
	pick(w, (*world).walk, (*world).walk, (*world).holdTest)(w)
	if !w.oneIn(5) {
		w.resumes++
		w.agree("resume", w.guard.Resume(), w.oracle.resume())
		w.walk()
	}
}

func (w *world) mishap() {
	switch w.IntN(4) {
	case 0:
		w.guard.Latch("a fault, or an emergency stop")
		w.oracle.end(guard.Latched)
	case 1:
		w.guard.Disarm()
		w.oracle.end(guard.Disarmed)
	case 2:
		link := pick(w, w.oracle.link, w.oldLink)
		if w.guard.Detach(link, "gone"); w.oracle.isAttached && link == w.oracle.link {
			w.oracle.end(guard.Latched)
		}
	case 3:
		w.restarts++
		w.restart()
	}
	w.walk() // the controller has not heard
}

// issued is mostly just now, and else on or near an edge of what is allowed.
func (w *world) issued() time.Duration {
	if w.oneIn(8) {
		return w.now - pick(w, 80*ms, 80*ms+1, w.upTo(200*ms), 2*time.Second, -5*ms, -5*ms-1, -time.Hour)
	}
	return w.now - w.upTo(2*ms)
}

func (w *world) send(link guard.Link, c guard.Command) {
	w.agree("command", w.guard.Command(w.now, link, c), w.oracle.command(w.now, link, c))
}

func (w *world) walk() {
	var levels stim.Levels
	for i := range 1 + w.IntN(10) {
		if i == 0 || w.oneIn(5) {
			levels = stim.Levels{pick(w, 0, 1, w.Float64()), 1, pick(w, 0, 1, w.Float64())}
		}
		if w.oneIn(10) {
			levels = stim.Levels{}
		}
		w.sequence++
		c := guard.Command{Sequence: w.sequence, Issued: w.issued(), Levels: levels, Origin: w.oracle.arming.Origin, Halt: w.oneIn(25), IsSingle: w.oneIn(10)}
		if w.oneIn(40) {
			c.Levels[w.IntN(3)] = pick(w, -0.1, 1.001, math.NaN(), math.Inf(1))
		} else if w.oneIn(150) {
			c.Origin = pick(w, gait.UnknownOrigin, gait.Live, gait.Recorded)
		}
		if w.sent = append(w.sent, c); !w.oneIn(12) {
			w.send(w.oracle.link, c)
			w.tick()
		}
		w.pass(w.upTo(60 * ms))
	}
}

func (w *world) replay() {
	if len(w.sent) > 0 {
		c := pick(w, w.sent[len(w.sent)-1], pick(w, w.sent...))
		if w.oneIn(3) {
			c.Sequence, c.Issued = w.sequence+1, w.now
		}
		w.send(pick(w, w.oracle.link, w.oracle.link, w.oldLink), c)
	}
}

func (w *world) holdTest() {
	channel, current := pick(w, 1, 3, 1, 3, 0, 2), stim.Milliamps(50*w.Float64())
	for range 1 + w.IntN(8) {
		issued := w.issued()
		if w.oneIn(10) {
			current = pick(w, 0, -1, 200, stim.Milliamps(math.NaN()), current/2, current*2)
		} else if w.oneIn(10) {
			issued = w.oracle.testIssued
		}
		_, err := w.guard.Test(w.now, issued, channel, current)
		w.agree("test", err, w.oracle.test(w.now, issued, channel, current))
		w.tick()
		w.pass(w.upTo(60 * ms))
	}
}
