// Package device is what the gateway needs of a stimulator. The host times each
// pulse on every model, so that a dead host gives none.
package device

import (
	"context"

	"github.com/ambula-rehab/ambula/internal/stim"
)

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
}

// Setup is how a device is opened for one arming.
type Setup struct {
	Port string
	// Channels are the numbers that may get pulses, ascending from 1.
	Channels []int
	// OnFault is told, from any goroutine, when the device reports a fault or
	// stops answering. It does not block.
	OnFault func(error)
}

// Device is an open stimulator. One goroutine uses it.
type Device interface {
	// Fire gives one pulse on each channel listed, now or never: it queues
	// nothing and waits for no answer. Pulses are on the model's steps, and
	// one outside its limits is refused before any byte is written.
	Fire([]stim.Pulse) error
	// Close turns the output stage off and lets the device go. It is safe twice.
	Close() error
}
