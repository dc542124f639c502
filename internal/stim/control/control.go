// Package control turns frames into wanted levels: it joins the detectors to
// the pattern. gpd runs it live, and evaluation runs it over recordings.
package control

import (
	"errors"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/gait/detect"
	"github.com/ambula-rehab/ambula/internal/stim"
)

// Controller is pure, does not allocate per frame, and is not safe for concurrent use.
type Controller struct {
	*detect.Legs
	channels []stim.Channel
	pattern  stim.Pattern
	// isTrusted is cleared by any doubt about a leg, and set by its next push-off.
	isTrusted [gait.SideCount]bool
}

// New returns a controller for the legs of a prescription.
func New(p stim.Prescription) (*Controller, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	sides := p.Sides()
	if len(sides) == 0 {
		return nil, errors.New("the prescription names no leg; give it a channel, or detection settings for a leg")
	}
	legs, err := detect.New(p.Detection, sides)
	if err != nil {
		return nil, err
	}
	return &Controller{Legs: legs, channels: p.Channels, pattern: p.Pattern}, nil
}

// Step takes the next frame of either foot and reports the event that it completes, if any.
func (c *Controller) Step(f gait.Frame) (gait.Event, bool) {
	e, ok := c.Legs.Step(f)
	if ok && e.Phase == gait.PushOff {
		c.isTrusted[e.Side] = true
	}
	return e, ok
}

// Suspend keeps a leg's muscles off until its next push-off. Its events go on.
func (c *Controller) Suspend(side gait.Side) { c.isTrusted[side] = false }

// SuspendAll suspends both legs.
func (c *Controller) SuspendAll() { clear(c.isTrusted[:]) }

// SetPattern replaces the pattern from the next push-off on.
func (c *Controller) SetPattern(p stim.Pattern) error {
	if err := p.Validate(); err != nil {
		return err
	}
	c.pattern = p
	c.SuspendAll()
	return nil
}

// Levels returns what is wanted of each channel after the last frame.
func (c *Controller) Levels() stim.Levels {
	var positions [gait.SideCount]gait.Position
	for side, isTrusted := range c.isTrusted {
		if isTrusted {
			positions[side] = c.Position(gait.Side(side))
		}
	}
	var levels stim.Levels
	for i := range c.channels {
		channel := &c.channels[i]
		levels[channel.Number-1] = c.pattern.Level(channel.Muscle, positions[channel.Side])
	}
	return levels
}
