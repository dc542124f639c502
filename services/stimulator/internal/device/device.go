// Package device is what the gateway needs of a stimulator. The host times each
// pulse on every model, so that a dead host gives none.
package device

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/ambula-rehab/ambula/internal/stim"
)

var (
	// ErrBusy means that Fire sent nothing, because the device has yet to answer
	// for the last period. It is not a fault.
	ErrBusy = errors.New("the stimulator is busy")
	// ErrClosed is what Fire gives after Close.
	ErrClosed = errors.New("the stimulator is off")
)

// Untested is the warning of every model that no one has tried on a bench.
const Untested = "this driver has never met real hardware; check it with a resistor and an oscilloscope before you connect a person (docs/stimulators.md)"

// Model is a kind of stimulator.
type Model struct {
	Name   string
	Limits stim.Limits
	// IsEmulated is set only if no current can flow.
	IsEmulated bool
	// Warnings are shown on arming.
	Warnings []string
	// Open connects to a device and makes it ready for pulses.
	Open func(context.Context, Setup) (Device, error)
	// Probe tests the link with the output stage off, and returns what the
	// device says of itself. It is nil for a model that has no port.
	Probe func(ctx context.Context, port string) (string, error)
}

// Setup is how a device is opened for one arming.
type Setup struct {
	Port string
	// Channels are the numbers that may get pulses, ascending from 1.
	Channels []int
	// OnFault is told once, from any goroutine, when the device reports a fault
	// or stops answering. It does not block.
	OnFault func(error)
}

// Device is an open stimulator. One goroutine uses it.
type Device interface {
	// Fire gives one pulse on each channel listed, now or never: it queues
	// nothing and waits for no answer. Pulses are on the model's steps, and
	// one outside its limits is refused before any byte is written. The period
	// is the time until the next call, if the burst goes on.
	Fire(pulses []stim.Pulse, period time.Duration) error
	// Close turns the output stage off and lets the device go. It is safe twice.
	Close() error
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
