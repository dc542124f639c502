package guard

import (
	"fmt"
	"slices"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/stim"
)

// clockSlack allows for a controller's clock that runs a little fast between
// two readings of the gateway's.
const clockSlack = 5 * time.Millisecond

// Link names one attachment of a controller. It is void after a stop, or once
// another controller attaches.
type Link uint64

// Command is a controller's wish. It cannot name a current.
type Command struct {
	Sequence uint64
	Issued   time.Duration // on the guard's clock
	Levels   stim.Levels
	Origin   gait.Origin
	// Halt ends all output without ramps, until a later command.
	Halt bool
	// IsSingle asks for one pulse on each channel with a level, however long the lease.
	IsSingle bool
}

type controller struct {
	epoch      uint64
	link       Link
	isAttached bool
	sequence   uint64
	heardAt    time.Duration
	until      time.Duration
	// granted is levels, less the bursts that a pause has touched.
	levels, granted stim.Levels
	isSingle        bool
}

func (c *controller) want(levels stim.Levels, isPaused bool) {
	for i, level := range levels {
		if isPaused || c.levels[i] > 0 && c.granted[i] == 0 {
			level = 0
		}
		c.granted[i] = level
	}
	c.levels = levels
}

func (c *controller) detach() { *c = controller{epoch: c.epoch, link: c.link} }

type testBurst struct {
	channel       int
	current       stim.Milliamps
	issued, until time.Duration
}

// Attach makes the caller the one controller, unless a newer one was seen.
func (g *Guard) Attach(now time.Duration, session string, epoch uint64) (Link, error) {
	g.noticeSilence(now)
	c := &g.controller
	switch {
	case g.state != Armed:
		return 0, g.notArmed()
	case session != g.arming.Session, epoch < c.epoch, epoch == c.epoch && c.isAttached:
		return 0, ErrNotController
	}
	*c = controller{epoch: epoch, link: c.link + 1, isAttached: true, heardAt: now}
	return c.link, nil
}

// HasController reports whether one is attached.
func (g *Guard) HasController() bool { return g.controller.isAttached }

// Detach latches, if the link is still the controller's.
func (g *Guard) Detach(link Link, cause string) {
	if g.controller.isAttached && link == g.controller.link {
		g.Latch(cause)
	}
}

// Command takes levels for one lease. A refused command renews nothing.
func (g *Guard) Command(now time.Duration, link Link, cmd Command) error {
	g.noticeSilence(now)
	c := &g.controller
	switch {
	case g.state != Armed:
		return g.notArmed()
	case !c.isAttached || link != c.link:
		return ErrNotController
	case cmd.Sequence <= c.sequence:
		return ErrOutOfOrder
	case slices.ContainsFunc(cmd.Levels[:], func(level float64) bool { return !(level >= 0 && level <= 1) }):
		return fmt.Errorf("%w: a level is not from 0 to 1", ErrInvalid)
	case cmd.Levels != stim.Levels{} && cmd.Origin != g.arming.Origin:
		g.Latch(fmt.Sprintf("it was armed for %v frames, and the controller's are %v", g.arming.Origin, cmd.Origin))
		return g.notArmed()
	}
	until, err := g.lease(now, cmd.Issued)
	if err != nil {
		return err
	}
	if now >= c.until && now >= g.test.until {
		g.train.silence() // after a lapse that no Tick saw, ramps start from zero too
	}
	if cmd.Halt {
		cmd.Levels = stim.Levels{}
		if !g.train.isTest {
			g.train.silence()
		}
	}
	c.sequence, c.heardAt, c.until, c.isSingle = cmd.Sequence, now, until, cmd.IsSingle
	c.want(cmd.Levels, g.arming.IsPaused)
	return nil
}

// Test asks for a current on one channel, and none on the others, for one
// lease. It reports whether this starts a burst or changes one.
func (g *Guard) Test(now, issued time.Duration, channel int, current stim.Milliamps) (isNew bool, err error) {
	g.noticeSilence(now)
	if g.state != Armed {
		return false, g.notArmed()
	}
	channels := g.arming.Prescription.Channels
	i := slices.IndexFunc(channels, func(c stim.Channel) bool { return c.Number == channel && !c.Disabled })
	isHeld := now < g.test.until
	switch {
	case i < 0:
		return false, fmt.Errorf("%w: channel %d is not enabled in the prescription", ErrInvalid, channel)
	case channels[i].IsVibromotor:
		return false, fmt.Errorf("%w: channel %d is a vibromotor, and a test burst is a current", ErrInvalid, channel)
	case !(current > 0 && current <= channels[i].PainThreshold):
		return false, fmt.Errorf("%w: %g mA on channel %d; use more than 0 and up to its pain threshold of %g mA", ErrInvalid, current, channel, channels[i].PainThreshold)
	case issued <= g.test.issued:
		return false, ErrOutOfOrder
	case !isHeld && now < g.controller.until && g.controller.levels != stim.Levels{}:
		return false, ErrWalking
	}
	until, err := g.lease(now, issued)
	if err != nil {
		return false, err
	}
	if !isHeld {
		g.train.silence()
		g.train.channels[i].isSpent = false // the caller let go, even if no Tick saw it
	}
	isNew = !isHeld || channel != g.test.channel || current != g.test.current
	g.test = testBurst{channel: channel, current: current, issued: issued, until: until}
	return isNew, nil
}

func (g *Guard) lease(now, issued time.Duration) (until time.Duration, err error) {
	switch {
	case issued > now+clockSlack:
		return 0, fmt.Errorf("%w: the command was issued in the future; use the gateway's clock", ErrInvalid)
	case issued < now-MaxDelay, issued < g.armedAt:
		return 0, ErrLate
	}
	return min(issued, now) + Lease, nil
}

func (g *Guard) noticeSilence(now time.Duration) {
	if g.controller.isAttached && now-g.controller.heardAt > LostAfter {
		g.Latch(fmt.Sprintf("the controller (gpd) gave no valid command for %v", LostAfter))
	}
}
