// Package gait holds the words that every part of ambula uses for walking:
// frames, phases, events and strides. The detectors are in its subpackages.
//
// Nothing here reads a clock or a file. All times are on the sensor's clock.
package gait

import (
	"fmt"
	"math"
	"time"
)

// Side names a leg.
type Side uint8

// Unstated is the one foot of a recording that does not say which it is.
const (
	Unstated Side = iota
	Left
	Right
	SideCount
)

func (s Side) String() string {
	switch s {
	case Left:
		return "left"
	case Right:
		return "right"
	default:
		return ""
	}
}

// Other returns the opposite leg. An unstated side has none.
func (s Side) Other() Side {
	switch s {
	case Left:
		return Right
	case Right:
		return Left
	default:
		return Unstated
	}
}

// ParseSide reads "left", "right", or nothing for an unstated side.
func ParseSide(name string) (Side, error) {
	for s := range SideCount {
		if s.String() == name {
			return s, nil
		}
	}
	return Unstated, fmt.Errorf("%q is not a side; use left or right", name)
}

// Frame is one sample of one foot. A value that was not measured is NaN.
type Frame struct {
	Time time.Duration
	Side Side

	// Pressures have any unit and any offset, and rise with load.
	Heel, Metatarsal, Toe float64

	// GyroDPS is the sagittal rotation in °/s, positive in mid-swing.
	GyroDPS float64
}

// EmptyFrame returns a frame in which nothing was measured.
func EmptyFrame(at time.Duration, side Side) Frame {
	none := math.NaN()
	return Frame{Time: at, Side: side, Heel: none, Metatarsal: none, Toe: none, GyroDPS: none}
}

// Measured reports whether a frame's value is a reading.
func Measured(value float64) bool { return !math.IsNaN(value) && !math.IsInf(value, 0) }

// Seconds converts a time in seconds, to the nearest microsecond.
func Seconds(s float64) time.Duration {
	return time.Duration(math.Round(s*1e6)) * time.Microsecond
}

// OfSide returns the frames of one foot, in order.
func OfSide(frames []Frame, side Side) []Frame {
	var foot []Frame
	for _, f := range frames {
		if f.Side == side {
			foot = append(foot, f)
		}
	}
	return foot
}

// Sides lists the feet that have frames.
func Sides(frames []Frame) []Side {
	var seen [SideCount]bool
	for _, f := range frames {
		seen[f.Side] = true
	}
	var sides []Side
	for s := range SideCount {
		if seen[s] {
			sides = append(sides, s)
		}
	}
	return sides
}
