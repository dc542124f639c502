// Package guard decides every pulse. It stands between callers, whom it does
// not trust, and a stimulator.
//
// A Guard is a pure state machine: each method takes the time on one monotonic
// clock, and only Tick gives pulses. It is not safe for concurrent use.
package guard

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/stim"
)

const (
	// Lease is how long a command holds, from when it was issued.
	Lease = 120 * time.Millisecond
	// MaxDelay is how old a command may be when it comes.
	MaxDelay = 80 * time.Millisecond
	// LostAfter is how long a controller may be silent before the guard latches.
	LostAfter = 750 * time.Millisecond
)

// Reasons to refuse a caller.
var (
	ErrNotArmed      = errors.New("the stimulator is not armed")
	ErrArmed         = errors.New("the stimulator is already armed; disarm it first")
	ErrNotLive       = errors.New("only a live source may drive a real stimulator; for a bench test, disconnect the patient and use --no-patient")
	ErrNotController = errors.New("the stimulator has another controller or session")
	ErrLate          = errors.New("the command is late")
	ErrOutOfOrder    = errors.New("the command is repeated or out of order")
	ErrInvalid       = errors.New("out of range")
	ErrWalking       = errors.New("the controller is asking for a burst; test when the patient stands")
)

// State tells whether the guard may give pulses.
type State uint8

// Only Arm leaves Disarmed or Latched.
const (
	Disarmed State = iota
	Armed
	Latched
)

// Arming is what a therapist arms a stimulator with.
type Arming struct {
	Session      string
	Prescription stim.Prescription
	Origin       gait.Origin
	NoPatient    bool
	// IsPaused is for finding thresholds with test bursts before the walk.
	IsPaused bool
}

// Guard holds one stimulator to its prescription.
type Guard struct {
	limits stim.Limits
	isReal bool

	state  State
	cause  string
	arming Arming
	// armedAt keeps requests that were issued before this arming out of it.
	armedAt time.Duration

	controller controller
	test       testBurst
	train      train
}

// New returns a disarmed guard. isReal is false only for a device that exists in software.
func New(limits stim.Limits, isReal bool) *Guard { return &Guard{limits: limits, isReal: isReal} }

// State returns the state and, when it is Latched, the cause.
func (g *Guard) State() (State, string) { return g.state, g.cause }

// CanArm reports why Arm would refuse, so that a device is not powered for nothing.
func (g *Guard) CanArm(a Arming) error {
	switch {
	case g.state == Armed:
		return ErrArmed
	case a.Origin == gait.UnknownOrigin:
		return fmt.Errorf("%w: the origin of the frames is not stated; say whether they are live, recorded or simulated", ErrInvalid)
	case g.isReal && a.Origin != gait.Live && !a.NoPatient:
		return ErrNotLive
	}
	return g.check(a.Prescription)
}

func (g *Guard) check(p stim.Prescription) error {
	if err := g.limits.Check(p); err != nil {
		return fmt.Errorf("%w: %w", ErrInvalid, err)
	}
	return nil
}

// Arm allows pulses, and gives none until a controller or a test asks.
func (g *Guard) Arm(now time.Duration, a Arming) error {
	if err := g.CanArm(a); err != nil {
		return err
	}
	if a.Session != g.arming.Session {
		g.controller.epoch = 0
	}
	a.Prescription.Channels = slices.Clone(a.Prescription.Channels)
	g.state, g.cause, g.arming, g.armedAt = Armed, "", a, now
	g.train.start(a.Prescription)
	return nil
}

// Change replaces the prescription. What falls, falls at once; what rises,
// rises a little with each pulse.
func (g *Guard) Change(p stim.Prescription) error {
	if g.state != Armed {
		return g.notArmed()
	}
	if err := g.check(p); err != nil {
		return err
	}
	sameElectrodes := func(a, b stim.Channel) bool {
		return a.Number == b.Number && a.Muscle == b.Muscle && a.Site == b.Site && a.Side == b.Side
	}
	if !slices.EqualFunc(p.Channels, g.arming.Prescription.Channels, sameElectrodes) {
		return fmt.Errorf("%w: the channels, their muscles or their sides differ; disarm to move electrodes", ErrInvalid)
	}
	p.Channels = slices.Clone(p.Channels)
	g.arming.Prescription = p
	g.test.until = 0 // its current was checked against the old ceiling
	g.train.change(p)
	return nil
}

// IsPaused reports whether it is armed, and gives test bursts alone.
func (g *Guard) IsPaused() bool { return g.state == Armed && g.arming.IsPaused }

// Pause ends output, a held test burst included, and keeps the controller.
func (g *Guard) Pause(now time.Duration) {
	g.arming.IsPaused = true
	g.controller.want(g.controller.levels, true)
	g.test.issued, g.test.until = max(g.test.issued, now), 0
	g.train.silence()
}

// Resume lets each muscle work again from the start of its next burst.
func (g *Guard) Resume() error {
	if g.state != Armed {
		return g.notArmed()
	}
	g.arming.IsPaused = false
	return nil
}

// Disarm ends output. It does not clear a latch.
func (g *Guard) Disarm() {
	if g.state == Armed {
		g.end(Disarmed, "")
	}
}

// Latch ends output until the next Arm. The first cause is kept.
func (g *Guard) Latch(cause string) {
	if g.state != Latched {
		g.end(Latched, cause)
	}
}

func (g *Guard) end(state State, cause string) {
	g.state, g.cause = state, cause
	g.controller.detach()
	g.test.until = 0
	g.train.silence()
}

func (g *Guard) notArmed() error {
	if g.state == Latched {
		return fmt.Errorf("%w: %s", ErrNotArmed, g.cause)
	}
	return ErrNotArmed
}

// Output is what one Tick decided.
type Output struct {
	// Pulses go to the device now, or never. The next Tick reuses the slice.
	Pulses []stim.Pulse
	// Period is the time between pulses just now.
	Period time.Duration
	// Next is when to tick again, unless a command comes first.
	Next time.Duration
	// Dropped counts the periods whose pulses were too late to give.
	Dropped int
	// Lapsed is set when a lease ran out on a working muscle.
	Lapsed bool
	// Overlong marks the channels that were just cut at their longest on-time.
	Overlong [stim.MaxChannels]bool
}

// Tick returns the pulses that are due. It may be called at any time.
func (g *Guard) Tick(now time.Duration) Output {
	g.noticeSilence(now)
	switch {
	case g.state != Armed:
		return Output{Next: now + Lease}
	case now < g.test.until:
		return g.train.tick(now, g.limits, demand{test: g.test})
	case now < g.controller.until:
		out := g.train.tick(now, g.limits, demand{levels: g.controller.granted})
		if g.controller.isSingle && len(out.Pulses) > 0 {
			g.controller.want(stim.Levels{}, false)
			g.train.silence()
		}
		return out
	default:
		lapsed := g.train.isWorking() && !g.train.isTest
		g.train.silence()
		return Output{Next: now + Lease, Lapsed: lapsed}
	}
}
