package device

import (
	"context"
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

type emulated struct {
	setup    Setup
	isClosed bool
}

func (e *emulated) Fire(pulses []stim.Pulse, _ time.Duration) error {
	if e.isClosed {
		return ErrClosed
	}
	return e.setup.Admit(emulatedLimits, pulses)
}

func (e *emulated) Close() error {
	e.isClosed = true
	return nil
}
