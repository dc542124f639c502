package device

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/ambula-rehab/ambula/internal/stim"
)

var emulatedLimits = stim.Limits{
	Channels: stim.MaxChannels, MaxCurrent: 130, CurrentStep: 0.5,
	MinWidth: 20 * time.Microsecond, MaxWidth: 1000 * time.Microsecond, WidthStep: time.Microsecond,
	MaxFrequencyHz: stim.MaxFrequencyHz,
}

// Emulated takes and refuses pulses as a stimulator would. No current flows.
var Emulated = Model{
	Name: "emulated", Limits: emulatedLimits, IsEmulated: true,
	Open: func(_ context.Context, s Setup) (Device, error) { return &emulated{setup: s}, nil },
}

// ErrClosed is what Fire gives after Close.
var ErrClosed = errors.New("the stimulator is off")

type emulated struct {
	setup    Setup
	isClosed bool
}

func (e *emulated) Fire(pulses []stim.Pulse) error {
	if e.isClosed {
		return ErrClosed
	}
	return e.setup.Admit(emulatedLimits, pulses)
}

func (e *emulated) Close() error {
	e.isClosed = true
	return nil
}

// Admit is a driver's own check, behind the guard's: each pulse is on a channel
// that was set up, at most once, within the limits and on their steps.
func (s Setup) Admit(l stim.Limits, pulses []stim.Pulse) error {
	for i, p := range pulses {
		isInRange := p.Current > 0 && p.Current <= l.MaxCurrent && p.Width >= l.MinWidth && p.Width <= l.MaxWidth
		isRepeated := slices.ContainsFunc(pulses[:i], func(earlier stim.Pulse) bool { return earlier.Channel == p.Channel })
		if !isInRange || isRepeated || l.RoundDown(p) != p || p.Channel > l.Channels || !slices.Contains(s.Channels, p.Channel) {
			return fmt.Errorf("the stimulator cannot give %g mA for %v on channel %d", p.Current, p.Width, p.Channel)
		}
	}
	return nil
}
