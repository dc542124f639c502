package guard

import (
	"time"

	"github.com/ambula-rehab/ambula/internal/stim"
)

// How fast a change may rise, per second of stimulation. Time at rest does not
// count, or a rise made while standing would arrive whole with the next step.
const (
	CurrentRise   stim.Milliamps = 5
	WidthRise                    = 100 * time.Microsecond
	FrequencyRise                = 10.0 // Hz
	// TestRise is how fast a test burst climbs from zero.
	TestRise stim.Milliamps = 60
)

// MinRest is the pause that ends a burst. A shorter one does not restart the
// longest on-time.
const MinRest = 100 * time.Millisecond

// demand is what a valid lease asks for: levels, or a test burst.
type demand struct {
	levels stim.Levels
	test   testBurst
}

// train turns demands into pulses on one grid of time.
type train struct {
	prescribedHz, hz float64
	channels         []channel
	isTest           bool
	due              time.Duration
	pulses           [stim.MaxChannels]stim.Pulse
}

type channel struct {
	stim.Channel

	// These are at or below the prescribed values, and on their way up to them.
	floor, top stim.Milliamps
	width      time.Duration

	level       float64
	testCurrent stim.Milliamps
	// burstStart and lastPulse are zero before the first pulse.
	burstStart, lastPulse time.Duration
	isSpent               bool
}

func (t *train) start(p stim.Prescription) {
	*t = train{hz: p.FrequencyHz, due: t.due}
	for _, c := range p.Channels {
		t.channels = append(t.channels, channel{floor: c.MotorThreshold, top: c.Current, width: c.Width})
	}
	t.change(p)
}

func (t *train) change(p stim.Prescription) {
	t.prescribedHz, t.hz = p.FrequencyHz, min(t.hz, p.FrequencyHz)
	for i, prescribed := range p.Channels {
		c := &t.channels[i]
		c.Channel = prescribed
		c.floor, c.top, c.width = min(c.floor, c.MotorThreshold), min(c.top, c.Current), min(c.width, c.Width)
		if c.Disabled {
			c.top, c.level = 0, 0
		}
	}
}

func (t *train) silence() {
	for i := range t.channels {
		t.channels[i].level, t.channels[i].testCurrent = 0, 0
	}
}

func (t *train) isWorking() bool {
	for i := range t.channels {
		if t.channels[i].level > 0 || t.channels[i].testCurrent > 0 {
			return true
		}
	}
	return false
}

func (t *train) tick(now time.Duration, limits stim.Limits, d demand) Output {
	if isTest := d.test.channel != 0; isTest != t.isTest {
		t.silence()
		t.isTest = isTest
	}
	period := stim.Period(t.hz)
	if now < t.due {
		return Output{Next: t.due}
	}
	if !t.isWorking() {
		t.due = now // a burst starts at once, not at the grid's next point
	}
	// Late pulses are dropped, never caught up.
	out := Output{Period: period, Dropped: int((now - t.due + period/2) / period)}
	if t.due += time.Duration(out.Dropped) * period; now < t.due {
		out.Next = t.due
		return out
	}

	out.Pulses = t.pulses[:0]
	for i := range t.channels {
		c := &t.channels[i]
		pulse := limits.RoundDown(stim.Pulse{Channel: c.Number, Current: c.next(d, period), Width: c.width})
		if pulse.Current > 0 && c.mayPulse(now, period, &out) {
			out.Pulses = append(out.Pulses, pulse)
			c.width = min(c.Width, c.width+time.Duration(period.Seconds()*float64(WidthRise)))
		}
	}
	if len(out.Pulses) == 0 && !t.isWorking() {
		out.Next = now + period
		return out
	}
	t.due += period
	if len(out.Pulses) > 0 {
		t.hz = min(t.prescribedHz, t.hz+FrequencyRise*period.Seconds())
	}
	out.Next = t.due
	return out
}

// next moves the channel's ramps on by one period, and returns its current.
func (c *channel) next(d demand, period time.Duration) stim.Milliamps {
	wanted, testCurrent := d.levels[c.Number-1], stim.Milliamps(0)
	if d.test.channel == c.Number {
		testCurrent = d.test.current
	}
	if c.Disabled {
		wanted, testCurrent = 0, 0
	}
	if wanted == 0 && testCurrent == 0 {
		c.isSpent = false
	}
	if c.isSpent {
		return 0
	}

	seconds := period.Seconds()
	// A ramp of zero length divides to infinity, and so is done in one step.
	c.level = min(max(wanted, c.level-seconds/c.RampDown.Seconds()), c.level+seconds/c.RampUp.Seconds())
	c.testCurrent = min(testCurrent, c.testCurrent+TestRise*stim.Milliamps(seconds))
	if c.level == 0 && c.testCurrent == 0 {
		return 0
	}
	if c.testCurrent > 0 {
		return min(c.testCurrent, c.PainThreshold)
	}
	rise := CurrentRise * stim.Milliamps(seconds)
	c.top = min(c.Current, c.top+rise)
	c.floor = min(c.MotorThreshold, c.top, c.floor+rise)
	return c.top - stim.Milliamps(1-c.level)*(c.top-c.floor)
}

// mayPulse holds the channel to its longest on-time. One that reaches it stays
// off until it is no longer asked for, and has rested.
func (c *channel) mayPulse(now, period time.Duration, out *Output) bool {
	if c.lastPulse == 0 || now-c.lastPulse >= period+MinRest {
		c.burstStart = now
	}
	if now-c.burstStart >= c.LongestOn {
		out.Overlong[c.Number-1] = true
		c.isSpent, c.level, c.testCurrent = true, 0, 0
		return false
	}
	c.lastPulse = now
	return true
}
