// Package detect chooses a detector for each leg of a walk and feeds it its frames.
package detect

import (
	"errors"
	"fmt"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/gait/paper"
)

// Legs follows one leg or both as frames arrive. It is not safe for concurrent use.
type Legs struct {
	detectors [gait.SideCount]gait.Detector
}

// New returns live detectors for the given legs.
func New(d gait.Detection, sides []gait.Side) (*Legs, error) {
	if err := d.Validate(); err != nil {
		return nil, err
	}
	if d.Method == gait.Offline {
		return nil, errors.New("the offline method needs the whole walk, and cannot run live; use adaptive or paper")
	}
	var legs Legs
	for _, side := range sides {
		detector, err := paper.New(d.Leg(side).Thresholds)
		if err != nil {
			return nil, blame(side, err)
		}
		legs.detectors[side] = detector
	}
	return &legs, nil
}

// Step takes the next frame of either foot and reports the event that it completes, if any.
func (l *Legs) Step(f gait.Frame) (gait.Event, bool) {
	if d := l.detectors[f.Side]; d != nil {
		return d.Step(f)
	}
	return gait.Event{}, false
}

// Position tells where in its stride a leg is. One that is not followed is idle.
func (l *Legs) Position(side gait.Side) gait.Position {
	if d := l.detectors[side]; d != nil {
		return d.Position()
	}
	return gait.Position{}
}

// Notice pops the oldest notice that is waiting.
func (l *Legs) Notice() (gait.Notice, bool) { return gait.Notice{}, false }

// Learned returns what has been learned of a leg, or nil.
func (l *Legs) Learned(gait.Side) *gait.Profile { return nil }

// Calibrate fills in what the method needs and a therapist has not pinned, by a
// pass over a walk.
func Calibrate(d gait.Detection, sides []gait.Side, frames []gait.Frame) (gait.Detection, error) {
	legs := make([]gait.Leg, len(sides))
	for i, side := range sides {
		legs[i] = d.Leg(side)
		var err error
		if legs[i].Thresholds, err = paper.Calibrate(gait.OfSide(frames, side), legs[i].Thresholds); err != nil {
			return d, blame(side, err)
		}
	}
	d.Legs = legs
	return d, nil
}

// Result is what was found in a whole walk.
type Result struct {
	Events  []gait.Event
	Notices []gait.Notice
	// Detection holds the settings, with all that was calibrated or learned.
	Detection gait.Detection
}

// Events returns the events of a whole walk, as the live loop would find them.
func Events(d gait.Detection, sides []gait.Side, frames []gait.Frame) (Result, error) {
	d, err := Calibrate(d, sides, frames)
	if err != nil {
		return Result{}, err
	}
	legs, err := New(d, sides)
	if err != nil {
		return Result{}, err
	}
	var events []gait.Event
	for _, f := range frames {
		if e, ok := legs.Step(f); ok {
			events = append(events, e)
		}
	}
	return Result{Events: events, Detection: d}, nil
}

func blame(side gait.Side, err error) error {
	if side == gait.Unstated {
		return err
	}
	return fmt.Errorf("%v leg: %w", side, err)
}
