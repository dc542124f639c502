package timeline

import (
	"errors"
	"fmt"
	"math"
	"time"
)

const (
	// driftDivisor allows a clock to be 1 % off: a hobby board's ceramic resonator is good to 0.5 %.
	driftDivisor = 100
	// followOver evens out the link's jitter, which would otherwise show in the samples' spacing.
	followOver = time.Second
	// paceTolerance is how far, as a ratio, bursts can skew a pace measured over settleFor.
	paceTolerance = 1.5
	// maxAhead is how much earlier than all before it a sample may plausibly arrive.
	maxAhead = 2 * time.Second
	// After this many misfits in a row, the clock has been set or its board has restarted.
	maxMisfits  = 5
	maxReadings = 1 << 16
)

// ErrMisfit means that a sample's time is missing, out of order or garbled.
var ErrMisfit = errors.New("a sample's time does not follow from the one before")

// Clock places samples by a sensor's own clock. The fastest delivery so far is
// taken to have had no delay, so a delay that never varies cannot be seen.
type Clock struct {
	// TickSeconds is the length of the clock's unit. With 0, it is found among s, ms, µs and ns.
	TickSeconds float64

	settling []reading
	// tick is 0 until the clock has settled, and zero is its reading then.
	tick, zero float64
	last       time.Duration
	// floor is the least difference between our clock and the sensor's. applied follows it slowly.
	floor, floorBefore, applied time.Duration
	misfits                     int
}

type reading struct {
	ticks float64
	at    time.Duration
}

// Place takes the next sample's reading of the sensor's clock, and its time of arrival.
func (c *Clock) Place(ticks float64, now time.Duration) (Place, error) {
	if math.IsNaN(ticks) || math.IsInf(ticks, 0) {
		return Place{}, ErrMisfit
	}
	if c.tick == 0 {
		if err := c.settle(reading{ticks, now}); err != nil {
			return Place{}, err
		}
	}
	own := c.since(ticks)
	step, offset := own-c.last, now-own
	drift := step / driftDivisor
	if step < 0 || offset < c.floor-drift-maxAhead {
		c.floor = c.floorBefore // the sample before may be the garbled one
		if c.misfits++; c.misfits >= maxMisfits {
			*c = Clock{TickSeconds: c.TickSeconds}
		}
		return Place{}, ErrMisfit
	}
	c.last, c.misfits, c.floorBefore = own, 0, c.floor
	// A late sample teaches nothing, or a lasting delay would in time pass for drift.
	if offset <= c.floor+drift+LateAfter {
		c.floor = min(offset, c.floor+drift)
	}
	pull := time.Duration(float64(c.floor-c.applied) * min(1, step.Seconds()/followOver.Seconds()))
	c.applied += max(-drift, min(drift, pull))
	return Place{Time: own + c.applied, Due: own + c.floor}, nil
}

func (c *Clock) since(ticks float64) time.Duration {
	const century = 100 * 365 * 24 * 3600
	return time.Duration(max(-century, min(century, (ticks-c.zero)*c.tick)) * float64(time.Second))
}

// settle returns nil once the clock has been seen to keep pace with ours.
func (c *Clock) settle(r reading) error {
	if n := len(c.settling); n > 0 && (r.ticks < c.settling[n-1].ticks || n >= maxReadings) {
		c.settling = c.settling[:0]
	}
	c.settling = append(c.settling, r)
	first := c.settling[0]
	if r.at-first.at < settleFor {
		return ErrSettling
	}
	perSecond := (r.ticks - first.ticks) / (r.at - first.at).Seconds()
	candidates := []float64{1, 1e-3, 1e-6, 1e-9}
	if c.TickSeconds != 0 {
		candidates = []float64{c.TickSeconds}
	}
	for _, tick := range candidates {
		if pace := perSecond * tick; pace > 1/paceTolerance && pace < paceTolerance {
			c.tick, c.zero, c.floor = tick, r.ticks, r.at
			for _, earlier := range c.settling {
				c.floor = min(c.floor, earlier.at-c.since(earlier.ticks))
			}
			c.applied, c.floorBefore, c.settling = c.floor, c.floor, nil
			return nil
		}
	}
	c.settling = append(c.settling[:0], r)
	return fmt.Errorf("its clock advances by %.4g in a second, which does not fit its unit; send in real time, or give the time's unit and scale in a map file", perSecond)
}
