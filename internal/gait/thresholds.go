package gait

import (
	"errors"
	"fmt"
	"time"
)

// Bounds of a phase timeout. The longest also bounds how long any phase, and
// so any muscle, can outlast the walking that started it.
const (
	MinPhaseTimeout = 300 * time.Millisecond
	MaxPhaseTimeout = 5 * time.Second
)

// Thresholds are the values that a therapist pins for one leg. One that is nil
// or zero is left to calibration. Pressures are in the insole's own unit.
type Thresholds struct {
	// Heel and Metatarsal are the readings above which each bears weight.
	Heel, Metatarsal *float64
	// HeelUnloaded and MetatarsalUnloaded are the readings with the foot in the air.
	HeelUnloaded, MetatarsalUnloaded *float64
	// StillDPS is the rotation below which the foot counts as flat on the ground.
	StillDPS float64
	// SwingDPS is the rotation that a swing must reach.
	SwingDPS float64
	// PhaseTimeout is how long a phase may last before the detector goes idle.
	PhaseTimeout time.Duration
}

// Validate reports the first threshold that is out of range.
func (t Thresholds) Validate() error {
	for _, pressure := range []*float64{t.Heel, t.Metatarsal, t.HeelUnloaded, t.MetatarsalUnloaded} {
		if pressure != nil && !Measured(*pressure) {
			return errors.New("a pressure threshold is not a number; give a reading of the insole, or leave it out")
		}
	}
	if t.Heel != nil && t.HeelUnloaded != nil && *t.Heel <= *t.HeelUnloaded {
		return fmt.Errorf("the heel threshold %g is not above its unloaded reading %g; raise it", *t.Heel, *t.HeelUnloaded)
	}
	if t.Metatarsal != nil && t.MetatarsalUnloaded != nil && *t.Metatarsal <= *t.MetatarsalUnloaded {
		return fmt.Errorf("the metatarsal threshold %g is not above its unloaded reading %g; raise it", *t.Metatarsal, *t.MetatarsalUnloaded)
	}
	for _, rate := range []float64{t.StillDPS, t.SwingDPS} {
		if !(rate >= 0 && rate <= 1000) {
			return fmt.Errorf("a gyroscope threshold is %g °/s; use up to 1000, or leave it out", rate)
		}
	}
	if t.PhaseTimeout != 0 && (t.PhaseTimeout < MinPhaseTimeout || t.PhaseTimeout > MaxPhaseTimeout) {
		return fmt.Errorf("the phase timeout is %v; use %v to %v, or leave it out", t.PhaseTimeout, MinPhaseTimeout, MaxPhaseTimeout)
	}
	return nil
}
