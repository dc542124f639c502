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

// These take and refuse pulses as a device would. No current flows.
var (
	Emulated            = emulatedModel("emulated", emulatedLimits)
	EmulatedVibromotors = emulatedModel("emulated-vibromotors", stim.Vibromotors)
)

func emulatedModel(name string, l stim.Limits) Model {
	open := func(_ context.Context, s Setup) (Device, error) { return &emulated{setup: s, limits: l}, nil }
	return Model{Name: name, Limits: l, IsEmulated: true, Open: open}
}

type emulated struct {
	setup    Setup
	limits   stim.Limits
	isClosed bool
}

func (e *emulated) Fire(pulses []stim.Pulse, _ time.Duration) error {
	if e.isClosed {
		return ErrClosed
	}
	return e.setup.Admit(e.limits, pulses)
}

func (e *emulated) Close() error {
	e.isClosed = true
	return nil
}
