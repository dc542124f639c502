// Package timeline puts a sensor's samples on this process's clock, and judges
// how late each one is. A radio link, a socket or a stalled process can hold
// samples back and then deliver them in a burst, and those must not look fresh.
//
// Its types are pure, and not safe for concurrent use.
package timeline

import (
	"errors"
	"time"
)

const (
	// LateAfter is the delay past which a sample is of no use for stimulation.
	LateAfter = 100 * time.Millisecond
	// settleFor is how long a sensor's pace is watched before its samples are placed.
	settleFor = 500 * time.Millisecond
)

// ErrSettling means that the sensor's pace is not known yet.
var ErrSettling = errors.New("its pace is being measured")

// Place is where a sample falls on this process's clock.
type Place struct {
	// Time is when it was measured. It keeps the spacing of the samples.
	Time time.Duration
	// Due is when it would have arrived had nothing held it up. It is never after its arrival.
	Due time.Duration
}

// Stamped places a sample whose time is already on our clock. A time in the
// future says nothing of a sample's age, so that sample counts as late.
func Stamped(stamp, now time.Duration) Place {
	return Place{Time: stamp, Due: now - (now - stamp).Abs()}
}
