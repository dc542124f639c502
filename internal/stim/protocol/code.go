package protocol

import (
	"time"

	"github.com/ambula-rehab/ambula/internal/stim"
)

// CodeLevels is how many levels a code tells apart.
const CodeLevels = 8

// Code is a way to tell a level by vibration, after Maravić, Bulatović, Gašparić, Došen and Jorgovanović.
type Code string

const (
	// Burst drives four motors together. Each level has shorter pauses and a weaker
	// drive than the last, so that all feel about as strong.
	Burst Code = "burst"
	// Spatial drives the motor of the level's number.
	Spatial Code = "spatial"
)

const (
	burstOn = 50 * time.Millisecond
	// period is that of the motors' drive.
	period = time.Second / stim.MaxFrequencyHz
)

func (c Code) motors() []int {
	if c == Burst {
		return around(4)
	}
	return around(CodeLevels)
}

// Length is how long one level is given.
func (c Code) Length() time.Duration {
	if c == Burst {
		return 1600 * time.Millisecond
	}
	return time.Second
}

// rhythm is the time on, and from one start to the next.
func (c Code) rhythm(level int) (on, cycle time.Duration) {
	if c == Burst {
		return burstOn, burstOn + time.Duration(CodeLevels+1-level)*50*time.Millisecond
	}
	return c.Length(), c.Length()
}

// at returns the motors' levels at a time into a level's pattern, and the time into it of the next change.
func (c Code) at(level int, elapsed time.Duration) (levels stim.Levels, next time.Duration) {
	on, cycle := c.rhythm(level)
	start := elapsed.Truncate(cycle)
	// The last period's drive runs on by itself, and another must not slip in.
	end := start + on - period/2
	switch {
	case elapsed >= end || elapsed >= c.Length():
		return levels, min(start+cycle, c.Length())
	case c == Spatial:
		levels[level-1] = 1
	default:
		for _, motor := range c.motors() {
			levels[motor-1] = 1 - 0.5*float64(level-1)/(CodeLevels-1)
		}
	}
	return levels, end
}

// pulses is how many the device gets for a level, over all motors.
func (c Code) pulses(level int) int {
	on, cycle := c.rhythm(level)
	perMotor := int((c.Length()+cycle-1)/cycle) * int(on/period)
	if c == Burst {
		return perMotor * len(c.motors())
	}
	return perMotor
}
