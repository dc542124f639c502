package guard_test

import (
	"fmt"
	"math"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/internal/stim/guard"
)

const ms = time.Millisecond

// oracle is the guard's promise, written apart from it: it shares no code and
// no constant. It says which calls must be taken, and which pulses may and must come.
type oracle struct {
	limits stim.Limits
	isReal bool

	state   guard.State
	arming  guard.Arming
	armedAt time.Duration

	isAttached      bool
	link            guard.Link
	epoch, sequence uint64
	heardAt, leased time.Duration
	levels          stim.Levels
	isSingle        bool
	// muted marks the bursts that were asked for during a pause, until they end.
	muted [stim.MaxChannels]bool

	testChannel            int
	testCurrent            stim.Milliamps
	testIssued, testLeased time.Duration

	slowestHz          float64
	lastTick, earliest time.Duration
	channels           [stim.MaxChannels + 1]history
}

type history struct {
	// What a gradual rise could have reached by now.
	current, testCurrent stim.Milliamps
	width                time.Duration

	burstStart, lastPulse time.Duration
	// wantedAt is the last tick that found a level above zero; fadeFor is how long its ramp may take.
	wantedAt, fadeFor time.Duration
	// owedSince is when the channel last began to be due a pulse; zero if it is not.
	owedSince time.Duration
	wasCut    bool
}

func (o *oracle) end(state guard.State) {
	if o.state == guard.Armed || state == guard.Latched {
		o.state, o.isAttached, o.leased, o.testLeased = state, false, 0, 0
	}
}

func (o *oracle) reach(now time.Duration) {
	if o.isAttached && now > o.heardAt+750*ms {
		o.end(guard.Latched)
	}
}

func (o *oracle) isFresh(now, issued time.Duration) bool {
	return issued >= o.armedAt && now-issued <= 80*ms && issued-now <= 5*ms
}

func (o *oracle) arm(now time.Duration, a guard.Arming, isSound bool) bool {
	if o.state == guard.Armed || !isSound || a.Origin == gait.UnknownOrigin || o.isReal && !a.NoPatient && a.Origin != gait.Live {
		return false
	}
	if a.Session != o.arming.Session {
		o.epoch = 0
	}
	o.state, o.arming, o.armedAt, o.slowestHz = guard.Armed, a, now, a.Prescription.FrequencyHz
	for _, c := range a.Prescription.Channels {
		o.channels[c.Number] = history{current: c.Current, width: c.Width}
	}
	return o.change(a.Prescription, true)
}

func (o *oracle) change(p stim.Prescription, isSound bool) bool {
	if o.state != guard.Armed || !isSound {
		return false
	}
	o.arming.Prescription, o.testLeased, o.slowestHz = p, 0, min(o.slowestHz, p.FrequencyHz)
	for _, c := range p.Channels {
		h := &o.channels[c.Number]
		h.current, h.width, h.owedSince = min(h.current, c.Current), min(h.width, c.Width), 0
		if h.fadeFor += c.RampDown; c.Disabled {
			h.current, h.wasCut = 0, true
		}
	}
	return true
}

func (o *oracle) attach(now time.Duration, session string, epoch uint64) bool {
	o.reach(now)
	if o.state != guard.Armed || session != o.arming.Session || epoch < o.epoch || o.isAttached && epoch == o.epoch {
		return false
	}
	o.isAttached, o.epoch, o.sequence, o.heardAt, o.leased = true, epoch, 0, now, 0
	o.levels, o.muted = stim.Levels{}, [stim.MaxChannels]bool{}
	return true
}

func (o *oracle) command(now time.Duration, link guard.Link, c guard.Command) bool {
	o.reach(now)
	if !o.isAttached || link != o.link || c.Sequence <= o.sequence {
		return false
	}
	sum := 0.0
	for _, level := range c.Levels {
		if sum += level; math.IsNaN(level) || level < 0 || level > 1 {
			return false
		}
	}
	if sum > 0 && c.Origin != o.arming.Origin {
		o.end(guard.Latched)
	}
	if !o.isAttached || !o.isFresh(now, c.Issued) {
		return false
	}
	for i := range o.channels {
		if c.Halt || now >= o.leased {
			o.channels[i].wantedAt, o.channels[i].owedSince = 0, 0
		}
	}
	o.sequence, o.heardAt, o.leased, o.levels = c.Sequence, now, min(now, c.Issued)+120*ms, c.Levels
	if o.isSingle = c.IsSingle; c.Halt {
		o.levels = stim.Levels{}
	}
	o.mute()
	return true
}

func (o *oracle) mute() {
	for i, level := range o.levels {
		o.muted[i] = level > 0 && (o.muted[i] || o.arming.IsPaused)
	}
}

func (o *oracle) pause(now time.Duration) {
	o.arming.IsPaused, o.testLeased, o.testIssued = true, 0, max(o.testIssued, now)
	o.mute()
	for i := range o.channels {
		o.channels[i].wantedAt, o.channels[i].owedSince = 0, 0
	}
}

func (o *oracle) resume() bool {
	o.arming.IsPaused = false
	return o.state == guard.Armed
}

func (o *oracle) test(now, issued time.Duration, channel int, current stim.Milliamps) bool {
	o.reach(now)
	isAllowed := false
	for _, c := range o.arming.Prescription.Channels {
		isAllowed = isAllowed || c.Number == channel && !c.Disabled && current > 0 && current <= c.PainThreshold
	}
	isStart, isWalking := now >= o.testLeased, now < o.leased && o.levels != stim.Levels{}
	if o.state != guard.Armed || !isAllowed || issued <= o.testIssued || !o.isFresh(now, issued) || isStart && isWalking {
		return false
	}
	if isStart {
		o.channels[channel].testCurrent = 0
	}
	o.testChannel, o.testCurrent, o.testIssued, o.testLeased = channel, current, issued, min(now, issued)+120*ms
	return true
}

// tick returns the first promise that an output breaks.
func (o *oracle) tick(now time.Duration, out guard.Output) error {
	o.reach(now)
	isTest, isLeased := now < o.testLeased, now < o.leased
	hasPulses := len(out.Pulses) > 0
	switch {
	case out.Next <= now:
		return fmt.Errorf("the next tick is %v in the past", now-out.Next)
	case hasPulses && o.state != guard.Armed:
		return fmt.Errorf("a pulse while disarmed or latched: %v", out.Pulses)
	case hasPulses && !isTest && !isLeased:
		return fmt.Errorf("a pulse past its lease: %v", out.Pulses)
	case hasPulses && !isTest && o.arming.IsPaused:
		return fmt.Errorf("a pulse while paused: %v", out.Pulses)
	case hasPulses && now < o.earliest:
		return fmt.Errorf("a pulse %v too soon after the last", o.earliest-now)
	case hasPulses:
		o.earliest = now + time.Duration(0.4999e9/o.arming.Prescription.FrequencyHz)
	}
	seen := 0
	for i := range o.arming.Prescription.Channels {
		c := &o.arming.Prescription.Channels[i]
		var pulse stim.Pulse
		for _, p := range out.Pulses {
			if p.Channel == c.Number {
				pulse = p
			}
		}
		if err := o.tickChannel(now, c, pulse, out.Overlong[c.Number-1]); err != nil {
			return fmt.Errorf("channel %d: %w: %+v", c.Number, err, pulse)
		}
		seen += min(pulse.Channel, 1)
	}
	if o.isSingle && hasPulses && !isTest {
		o.levels, o.muted = stim.Levels{}, [stim.MaxChannels]bool{}
		for i := range o.channels {
			o.channels[i].wantedAt, o.channels[i].owedSince = 0, 0
		}
	}
	if o.lastTick = now; seen != len(out.Pulses) {
		return fmt.Errorf("a pulse twice, or on a channel that is not prescribed: %v", out.Pulses)
	}
	return nil
}

type breach string

func (b breach) Error() string { return string(b) }

func (o *oracle) tickChannel(now time.Duration, c *stim.Channel, p stim.Pulse, isCut bool) error {
	h := &o.channels[c.Number]
	period := time.Duration(1e9 / o.slowestHz)
	isTest, level := now < o.testLeased, o.levels[c.Number-1]
	if isTest || now >= o.leased || c.Disabled || o.muted[c.Number-1] {
		level, h.wantedAt = 0, 0
	}
	if level > 0 {
		h.wantedAt, h.fadeFor = now, c.RampDown
	}
	if h.wasCut = h.wasCut || isCut; level == 0 || h.wasCut || now-o.lastTick > 10*ms {
		h.owedSince = 0
	} else if h.owedSince == 0 || p.Channel != 0 {
		h.owedSince = now
	}
	if p.Channel == 0 && !isCut {
		if h.owedSince != 0 && now-h.owedSince > 2*period+10*ms {
			return breach("no pulse though one is wanted")
		}
		return nil
	}

	// A current below one step gives no pulse, so it rises unseen.
	step, seconds := o.limits.CurrentStep, stim.Milliamps(period.Seconds())
	h.current = max(h.current, step) + 5*seconds
	h.testCurrent = max(h.testCurrent, step) + 60*seconds
	h.width += period / 10_000
	if isCut {
		return nil
	}
	if h.lastPulse == 0 || now-h.lastPulse >= 100*ms+time.Duration(1e9/o.arming.Prescription.FrequencyHz) {
		h.burstStart = now
	}
	h.lastPulse = now
	const slack = 1e-9
	switch {
	case c.Disabled:
		return breach("a pulse on a disabled channel")
	case !(p.Current > 0 && p.Current <= c.PainThreshold && p.Width <= c.Width && p.Width >= o.limits.MinWidth):
		return breach("a pulse above its ceiling")
	case math.Mod(float64(p.Current), float64(step)) != 0 || p.Width%o.limits.WidthStep != 0:
		return breach("a pulse off the device's steps")
	case now-h.burstStart >= c.LongestOn:
		return breach("a burst past its longest on-time")
	case p.Width > h.width+time.Microsecond:
		return breach("a sudden rise of width")
	case isTest && (c.Number != o.testChannel || p.Current > o.testCurrent):
		return breach("a pulse that the test did not ask for")
	case isTest && p.Current > h.testCurrent+slack:
		return breach("a sudden test burst")
	case isTest:
		return nil
	case p.Current > c.Current:
		return breach("a pulse above its working current")
	case p.Current > h.current+slack:
		return breach("a sudden rise of current")
	case level == 0 && (h.wantedAt == 0 || h.fadeFor <= 0):
		return breach("a pulse that nobody wants")
	case level == 0:
		h.fadeFor -= time.Duration(1e9 / o.arming.Prescription.FrequencyHz)
	}
	return nil
}
