package adaptive

import "time"

const (
	// longestGap is about the shortest phase: a longer gap could hide one.
	longestGap = 150 * time.Millisecond
	// mostRepeats is how many frames in a row may repeat a time. A radio that
	// delivers in bursts repeats a few; more mean that the clock has stopped.
	mostRepeats = 10
)

// clock turns frames' times into steps. All else here counts those steps, in
// seconds, and so is safe from a clock that jumps.
type clock struct {
	last      time.Duration
	repeats   int
	isStarted bool
	// period is the mean time between frames, and ahead how far the steps have run past the times.
	period, ahead float64
}

// tick returns the seconds since the last frame, and whether this one follows on from it.
func (c *clock) tick(now time.Duration) (dt float64, follows bool) {
	last, wasStarted := c.last, c.isStarted
	c.last, c.isStarted = now, true
	if now == last {
		c.repeats = min(c.repeats, mostRepeats) + 1
	} else {
		c.repeats = 0
	}
	elapsed := now - last // negative too when it overflows
	if !wasStarted || now < last || elapsed < 0 || elapsed > longestGap || c.repeats > mostRepeats {
		c.ahead = 0
		return 0, false
	}
	// Frames that come in a burst were still measured a period apart.
	c.period += (elapsed.Seconds() - c.period) / 32
	dt = max(elapsed.Seconds()-c.ahead, 0.75*c.period)
	c.ahead = min(c.ahead+dt-elapsed.Seconds(), longestGap.Seconds())
	return dt, true
}
