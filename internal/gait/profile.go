package gait

import (
	"errors"
	"time"
)

// Profile is what the adaptive method has learned of one leg and its sensors.
// With it, the next walk is followed from its first step. It is a starting
// point only: whatever that walk contradicts is learned anew.
type Profile struct {
	// SwingDPS and SwingDegrees are the fastest rotation and the whole turn of
	// the usual swing. They are zero without a gyroscope, like the next three.
	SwingDPS, SwingDegrees float64
	// PushDPS and PushDegrees are the same of the usual push-off, as sizes.
	PushDPS, PushDegrees float64
	// StanceDPS is the size of the rotation in mid-stance: a shank turns on, a foot does not.
	StanceDPS float64
	// IsGyroReversed is set when the gyroscope reads negative in mid-swing.
	IsGyroReversed bool

	// Pressures holds the span of each input, by Zone.
	Pressures [ZoneCount]Span
	// HeelInput is the input that lies under the heel. It is HeelZone unless wires are swapped.
	HeelInput Zone

	// Durations gives the usual length of each phase, or zeros.
	Durations [PhaseCount]time.Duration
}

// Zone names one of a frame's pressures.
type Zone uint8

// The zones, from back to front.
const (
	HeelZone Zone = iota
	MetatarsalZone
	ToeZone
	ZoneCount
)

func (z Zone) String() string {
	return [...]string{"heel", "metatarsal", "toe", "unknown"}[min(z, ZoneCount)]
}

// Pressures returns the frame's pressures by Zone.
func (f Frame) Pressures() [ZoneCount]float64 { return [...]float64{f.Heel, f.Metatarsal, f.Toe} }

// Span holds a pressure's readings in the air and at its usual peak. They are
// equal for a pressure that is missing or dead.
type Span struct{ Unloaded, Loaded float64 }

// Width is how far the reading rises in a stride.
func (s Span) Width() float64 { return s.Loaded - s.Unloaded }

// MaxGyroDPS is twice the widest range of the gyroscopes made for wearing. A
// reading beyond it is a fault.
const MaxGyroDPS = 8000

// Validate reports a profile that no walk could have taught. A nil one is valid.
func (p *Profile) Validate() error {
	if p == nil {
		return nil
	}
	isValid := p.HeelInput < ZoneCount
	for _, size := range []float64{p.SwingDPS, p.SwingDegrees, p.PushDPS, p.PushDegrees, p.StanceDPS} {
		isValid = isValid && size >= 0 && size <= MaxGyroDPS
	}
	for _, span := range p.Pressures {
		isValid = isValid && Measured(span.Width()) && span.Width() >= 0
	}
	for _, d := range p.Durations {
		isValid = isValid && d >= 0 && d <= MaxPhaseTimeout
	}
	if !isValid {
		return errors.New("the learned profile is damaged; leave it out, and it is learned again in two strides")
	}
	return nil
}
