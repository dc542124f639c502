// Package detect chooses a detector for each leg of a walk and feeds it its frames.
package detect

import (
	"errors"
	"fmt"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/gait/adaptive"
	"github.com/ambula-rehab/ambula/internal/gait/paper"
)

// Legs follows one leg or both as frames arrive. It is not safe for concurrent use.
type Legs struct {
	followed [gait.SideCount]gait.Detector
	// adaptive has a detector for every side, as a foot that is not followed
	// still tells whether the person walks. It is empty for the paper's method.
	adaptive [gait.SideCount]*adaptive.Detector
}

// New returns live detectors for the given legs.
func New(d gait.Detection, sides []gait.Side) (*Legs, error) {
	method, err := validMethod(d, sides)
	if err != nil {
		return nil, err
	}
	var legs Legs
	switch method {
	case gait.Offline:
		return nil, errors.New("the offline method needs the whole walk, and cannot run live; use adaptive or paper")
	case gait.Paper:
		for _, side := range sides {
			if legs.followed[side], err = paper.New(d.Leg(side).Thresholds); err != nil {
				return nil, blame(side, err)
			}
		}
	default:
		for side := range gait.SideCount {
			if legs.adaptive[side], err = adaptive.New(d.Leg(side)); err != nil {
				return nil, blame(side, err)
			}
		}
		adaptive.Pair(legs.adaptive[gait.Left], legs.adaptive[gait.Right])
		for _, side := range sides {
			legs.followed[side] = legs.adaptive[side]
		}
	}
	return &legs, nil
}

// Step takes the next frame of either foot and reports the event that it
// completes, if any. Only legs that are followed have events.
func (l *Legs) Step(f gait.Frame) (gait.Event, bool) {
	switch {
	case f.Side >= gait.SideCount:
	case l.followed[f.Side] != nil:
		return l.followed[f.Side].Step(f)
	case l.adaptive[f.Side] != nil:
		l.adaptive[f.Side].Step(f)
	}
	return gait.Event{}, false
}

// Position tells where in its stride a leg is. One that is not followed is idle.
func (l *Legs) Position(side gait.Side) gait.Position {
	if d := l.followed[side]; d != nil {
		return d.Position()
	}
	return gait.Position{}
}

// Notice pops a notice about a leg that is followed. Call it after each Step
// until there is none. It does not allocate.
func (l *Legs) Notice() (gait.Notice, bool) {
	for side, d := range l.adaptive {
		if d == nil || l.followed[side] == nil {
			continue
		}
		if n, ok := d.Notice(); ok {
			return n, true
		}
	}
	return gait.Notice{}, false
}

// Learned returns what has been learned of a leg, or nil if nothing has.
func (l *Legs) Learned(side gait.Side) *gait.Profile {
	if d := l.adaptive[side]; d != nil {
		return d.Learned()
	}
	return nil
}

func validMethod(d gait.Detection, sides []gait.Side) (gait.Method, error) {
	for _, side := range sides {
		if side >= gait.SideCount {
			return "", errors.New("a leg's side is unknown; use left or right")
		}
	}
	if err := d.Validate(); err != nil {
		return "", err
	}
	return gait.ParseMethod(string(d.Method))
}

func blame(side gait.Side, err error) error {
	if side == gait.Unstated {
		return err
	}
	return fmt.Errorf("%v leg: %w", side, err)
}
