// Package evaluate scores the methods that find gait events against labels or
// the offline method. docs/gait.md says how. Its functions are pure.
package evaluate

import (
	"math"
	"slices"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/gait/detect"
	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/internal/stim/control"
)

// Sensor names what is withheld from a method. The reference still gets it.
type Sensor string

// The sensors. The zero Sensor withholds nothing.
const (
	Gyroscope Sensor = "gyro"
	Pressure  Sensor = "pressure"
)

// Trial says how a method is run.
type Trial struct {
	Detection gait.Detection
	// Pattern gives the bursts of tibialis anterior.
	Pattern stim.Pattern
	Without Sensor
}

// Foot is one foot of a walk with its reference, ready for any number of trials.
type Foot struct {
	side      gait.Side
	frames    []gait.Frame
	reference reference
}

// NewFoot takes a walk, which may hold the other foot too. Without labels, the
// reference is the offline method.
func NewFoot(frames []gait.Frame, side gait.Side, labels Labels) Foot {
	return Foot{side, frames, newReference(gait.OfSide(frames, side), labels)}
}

// Score runs a trial. It fails when the method cannot use the walk's sensors.
func (f Foot) Score(t Trial) (Tally, error) {
	frames, sides := withhold(f.frames, t.Without), []gait.Side{f.side}
	// Settings without a side are for whichever foot is scored.
	leg := t.Detection.Leg(f.side)
	if leg == (gait.Leg{Side: f.side}) {
		leg = t.Detection.Leg(gait.Unstated)
	}
	leg.Side = f.side
	t.Detection.Legs = []gait.Leg{leg}
	if t.Detection.Method == gait.Offline {
		found, err := detect.Events(t.Detection, sides, frames)
		tally := f.reference.scoreEvents(found.Events)
		if f.reference.isTimedOffline && t.Without == "" {
			clear(tally.ErrorsMS[:]) // it would be timed against itself
		}
		return tally, err
	}
	detection, err := detect.Calibrate(t.Detection, sides, frames)
	if err != nil {
		return Tally{}, err
	}
	controller, err := control.New(stim.Prescription{
		FrequencyHz: stim.DefaultFrequencyHz, Pattern: t.Pattern, Detection: detection,
		Channels: []stim.Channel{stim.NewChannel(1, stim.TibialisAnterior, f.side)},
	})
	if err != nil {
		return Tally{}, err
	}
	events, bursts := replay(controller, frames)
	tally := f.reference.scoreEvents(events)
	f.reference.scoreBursts(bursts, &tally)
	return tally, nil
}

// replay returns the events, and the times for which channel 1 was wanted.
func replay(c *control.Controller, frames []gait.Frame) (events []gait.Event, bursts []Span) {
	wasOn := false
	for _, frame := range frames {
		if e, ok := c.Step(frame); ok {
			events = append(events, e)
		}
		isOn := c.Levels()[0] > 0
		if isOn && !wasOn {
			bursts = append(bursts, Span{From: frame.Time})
		}
		if isOn || wasOn {
			bursts[len(bursts)-1].Until = frame.Time
		}
		wasOn = isOn
	}
	return events, bursts
}

func withhold(frames []gait.Frame, sensor Sensor) []gait.Frame {
	if sensor == "" {
		return frames
	}
	frames = slices.Clone(frames)
	for i := range frames {
		if f, none := &frames[i], math.NaN(); sensor == Gyroscope {
			f.GyroDPS = none
		} else {
			f.Heel, f.Metatarsal, f.Toe = none, none, none
		}
	}
	return frames
}

// CanRun reports whether a walk has any sensor left once one is withheld.
func (f Foot) CanRun(without Sensor) bool {
	return slices.ContainsFunc(f.frames, func(frame gait.Frame) bool {
		pressures := frame.Pressures()
		hasGyro, hasPressure := gait.Measured(frame.GyroDPS), slices.ContainsFunc(pressures[:], gait.Measured)
		return frame.Side == f.side && (hasGyro && without != Gyroscope || hasPressure && without != Pressure)
	})
}
