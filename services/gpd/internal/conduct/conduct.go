// Package conduct decides what a sensory protocol may be trusted with. It holds
// the protocol while its signal is late, its device paused or its controls left,
// and ties the gateway's clock to the signal's.
//
// A Conductor is pure: each method takes the time on one local clock. It is not
// safe for concurrent use.
package conduct

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/ambula-rehab/ambula/internal/clock"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/signal"
	"github.com/ambula-rehab/ambula/internal/stim/protocol"
	"github.com/ambula-rehab/ambula/services/gpd/internal/follow"
)

const (
	// Feedback is steered by its signal. Evoked potentials only record theirs, which may come a second at a time.
	feedbackStaleAfter = 250 * time.Millisecond
	evokedStaleAfter   = 2 * time.Second
	// stateStaleAfter is for the gateway's word on whether it is paused.
	stateStaleAfter = time.Second
)

// Hold is why nothing is given, or empty.
type Hold string

// The holds.
const (
	Starting     Hold = "it is starting"
	Unlinked     Hold = "the gateway does not answer"
	Paused       Hold = "it is paused"
	Unsupervised Hold = "nobody was at the controls"
	Awaited      Hold = "its signal has yet to come"
	Late         Hold = "its signal is missing or late"
)

// Samples are the latest of the protocol's channel.
type Samples struct {
	Label, Unit string
	// Times are on the session's clock, and Arrived and Zero on acquisition's.
	Times         []time.Duration
	Values        []float64
	Arrived, Zero time.Duration
	Origin        gait.Origin
}

// Wish is what to ask of the gateway. Its Next is on the local clock.
type Wish struct {
	protocol.Wish
	Origin         gait.Origin
	IsHeld, IsLost bool
}

// Conductor conducts one protocol.
type Conductor struct {
	protocol.Run
	follow.Supervisor
	// Label is that of its channel, once that has come.
	Label string
	Hold  Hold

	notify func(gait.Notice)
	// staleAfter is 0 for a protocol with no signal, whose clock is the local one.
	staleAfter      time.Duration
	source, gateway clock.Bracket
	zero            time.Duration
	origin          gait.Origin
	toMicrovolts    float64

	// freshAt is when the newest fresh sample arrived, or else the first sample.
	freshAt, gatewayAt, startedAt time.Duration
	isFresh, isPaused             bool
}

// New starts a protocol that has been validated.
func New(now time.Duration, p protocol.Protocol, seed uint64, log protocol.Log, notify func(gait.Notice)) *Conductor {
	c := &Conductor{Run: p.Start(rand.New(rand.NewPCG(seed, 0)), log), notify: notify, Hold: Starting, startedAt: now}
	c.OnLapse = func(now time.Duration) { c.tell(now, follow.Unsupervised) }
	switch p.(type) {
	case protocol.Feedback:
		c.staleAfter = feedbackStaleAfter
	case protocol.Evoked:
		c.staleAfter = evokedStaleAfter
	default:
		c.zero, c.origin = now, gait.Live
	}
	return c
}

func (c *Conductor) tell(now time.Duration, text string) {
	c.notify(gait.Notice{Time: c.SessionTime(now), Text: text})
}

// ReadSource takes a reading of acquisition's clock.
func (c *Conductor) ReadSource(asked, answered, reading time.Duration) {
	c.source.Observe(asked, answered, reading)
}

// ReadGateway takes a reading of the gateway's clock, and its state.
func (c *Conductor) ReadGateway(asked, answered, reading time.Duration, isPaused bool) {
	c.gateway.Observe(asked, answered, reading)
	c.gatewayAt, c.isPaused = answered, isPaused
}

// sourceAhead bounds how far acquisition's clock is ahead of the local one.
func (c *Conductor) sourceAhead(now time.Duration) (least, most time.Duration) {
	if least, most, isKnown := c.source.At(now); isKnown {
		return least, most
	}
	return 0, 0
}

// nearestZero believes that two clocks agree, as far as the round trips allow.
// On one machine that is exact, however long they took.
func nearestZero(least, most time.Duration) time.Duration { return min(max(0, least), most) }

// SessionTime is the time on the session's clock, or 0 before that is known.
func (c *Conductor) SessionTime(now time.Duration) time.Duration {
	if c.origin == gait.UnknownOrigin {
		return 0
	}
	return now + nearestZero(c.sourceAhead(now)) - c.zero
}

// SessionOffset turns the gateway's time into the session's, with an error of at most within.
func (c *Conductor) SessionOffset(now time.Duration) (offset, within time.Duration) {
	sourceLeast, sourceMost := c.sourceAhead(now)
	gatewayLeast, gatewayMost, isKnown := c.gateway.At(now)
	if !isKnown {
		return -c.zero, 0
	}
	least, most := sourceLeast-gatewayMost, sourceMost-gatewayLeast
	offset = nearestZero(least, most)
	return offset - c.zero, max(offset-least, most-offset)
}

// Take takes the next samples. Late ones still count in an average, and switch nothing on.
func (c *Conductor) Take(now time.Duration, s Samples) {
	if c.staleAfter == 0 || len(s.Times) != len(s.Values) {
		return
	}
	if c.toMicrovolts == 0 {
		c.Label, c.zero, c.freshAt = s.Label, s.Zero, now
		c.toMicrovolts = c.scaleOf(s.Unit)
	}
	c.origin = s.Origin
	_, most, isKnown := c.source.At(now)
	age := max(now+most-s.Arrived, 0)
	if c.isFresh = isKnown && age <= c.staleAfter; c.isFresh {
		c.freshAt = now - age
	}
	for i, at := range s.Times {
		c.Hear(at, s.Values[i]*c.toMicrovolts)
	}
}

func (c *Conductor) scaleOf(spelling string) float64 {
	unit, _ := signal.ParseUnit(spelling)
	one, err := signal.NewChannel("", unit, 1, []float64{1}).In(signal.Microvolts, "")
	if err == nil {
		return one.At(0)
	}
	if c.staleAfter == evokedStaleAfter {
		c.notify(gait.Notice{Text: fmt.Sprintf("the unit of the EEG is %.20q, so the running average takes it for µV", cmp.Or(spelling, "not stated"))})
	}
	return 1
}

func (c *Conductor) hold(now time.Duration, isLinked bool) Hold {
	switch hasLapsed := c.HasLapsed(now); {
	case (!isLinked || c.gatewayAt == 0) && now-c.startedAt < stateStaleAfter:
		return Starting
	case !isLinked || c.gatewayAt == 0 || now-c.gatewayAt > stateStaleAfter:
		return Unlinked
	case c.isPaused:
		return Paused
	case hasLapsed:
		return Unsupervised
	case c.staleAfter == 0:
		return ""
	case c.toMicrovolts == 0 || c.Hold == Awaited && !c.isFresh:
		return Awaited
	case !c.isFresh || now-c.freshAt > c.staleAfter:
		return Late
	}
	return ""
}

// Wish moves the protocol on. isLinked tells whether a command would reach the gateway.
func (c *Conductor) Wish(now time.Duration, isLinked bool) Wish {
	hold := c.hold(now, isLinked)
	if hold == Late && c.Hold == "" {
		c.tell(now, "the signal was missing or late, so stimulation paused")
	}
	c.Hold = hold
	wish := Wish{Origin: c.origin, IsHeld: hold != "", IsLost: c.toMicrovolts != 0 && now-c.freshAt >= gait.DefaultLongestDropout}
	if c.origin == gait.UnknownOrigin {
		return wish
	}
	at := c.SessionTime(now)
	if wish.Wish = c.Step(at, wish.IsHeld); wish.Next != 0 {
		wish.Next += now - at
	}
	return wish
}
