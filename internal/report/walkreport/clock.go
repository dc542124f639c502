package walkreport

import (
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
)

const (
	// A step back or forward beyond these is the clock's doing, not the walk's.
	longestStepBack = 500 * time.Millisecond
	longestPause    = 10 * time.Minute
	// jumpGap parts the stretches on either side of a jump in the figures.
	jumpGap = 500 * time.Millisecond
	// pulses and events may trail the last frame by a lease or a timeout.
	longestTrail = gait.MaxPhaseTimeout
)

// stretch is a part of the walk in which the sensor's clock did not jump.
type stretch struct {
	first, last time.Duration // on the sensor's clock
	shift       time.Duration // from there to the figures' time
}

// clock lays the stretches of one foot's recording end to end.
type clock []stretch

func isJump(from, to time.Duration) bool {
	return to-from < -longestStepBack || to-from > longestPause
}

// straighten moves one foot's frames to the figures' time, in place. That is
// the sensor's own time less zero, until the clock first jumps. Frames that do
// not move time on are dropped.
func straighten(frames []gait.Frame, zero time.Duration) ([]gait.Frame, clock) {
	var c clock
	kept := frames[:0]
	for _, f := range frames {
		switch last := len(c) - 1; {
		case last < 0:
			if (f.Time - zero).Abs() > longestPause {
				zero = f.Time
			}
			c = append(c, stretch{f.Time, f.Time, -zero})
		case isJump(c[last].last, f.Time):
			c = append(c, stretch{f.Time, f.Time, c[last].last + c[last].shift + jumpGap - f.Time})
		case f.Time > c[last].last:
			c[last].last = f.Time
		default:
			continue
		}
		f.Time += c[len(c)-1].shift
		kept = append(kept, f)
	}
	return kept, c
}

// follower returns a function that moves a run of times, given in the order in
// which they happened, to the figures' time. A time that two stretches share is
// put in the earliest that keeps that order.
func (c clock) follower() func(time.Duration) time.Duration {
	if len(c) == 0 {
		return func(t time.Duration) time.Duration { return t }
	}
	current, previous := 0, c[0].first
	return func(t time.Duration) time.Duration {
		if t-previous < -longestStepBack || t > c[current].last+longestTrail {
			for i := current + 1; i < len(c); i++ {
				if t >= c[i].first && t <= c[i].last+longestTrail {
					current = i
					break
				}
			}
		}
		previous = t
		return t + c[current].shift
	}
}
