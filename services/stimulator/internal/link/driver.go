// Package link runs a stimulator's protocol over a serial port. Its one rule is
// that nothing is sent while an answer is owed, except a stop. So pulses cannot
// pile up in a buffer, and none follows a fault that is still on its way.
//
// A Link reads and keeps watch on goroutines of its own, which end with Close.
package link

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/device"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/serialport"
)

// Protocol is the host's side of a conversation, as a pure state machine. Each
// request returns the bytes to send, and notes which answers are owed.
type Protocol interface {
	// Greet finds the device, and leaves its output stage off.
	Greet() []byte
	// Identity is what the device said of itself when greeted.
	Identity() string
	// Start turns the output stage on.
	Start() []byte
	Fire(pulses []stim.Pulse, period time.Duration) []byte
	// Poll shows that each side is alive, and gives no pulse.
	Poll() []byte
	// PollAfter is how long the line may rest after the latest request.
	PollAfter() time.Duration
	// Stop turns the output stage off. Earlier answers are no longer owed.
	Stop() []byte
	// Receive takes bytes in any pieces, and may have something to send in return.
	Receive(data []byte) (reply []byte, fault error)
	IsOwed() bool
}

// PollEvery is the usual PollAfter. It is under half of the RehaStim2's watchdog.
const PollEvery = 500 * time.Millisecond

// Driver is all that differs between models.
type Driver struct {
	Name     string
	Limits   stim.Limits
	Warnings []string
	Line     serialport.Line
	// GreetWithin is how long the device may take to show itself.
	GreetWithin time.Duration
	// Unheard says what to try when it does not.
	Unheard     string
	NewProtocol func(channels []int) Protocol
}

// Model returns the driver as the gateway knows it.
func (d Driver) Model() device.Model {
	return device.Model{Name: d.Name, Limits: d.Limits, Warnings: d.Warnings, Open: d.open, Probe: d.probe}
}

func (d Driver) open(ctx context.Context, s device.Setup) (device.Device, error) {
	l, err := d.greet(ctx, s)
	if err != nil {
		return nil, err
	}
	if err := l.ask(ctx, l.protocol.Start, startWithin); err != nil {
		return nil, errors.Join(fmt.Errorf("the %s on %s did not turn on: %w", d.Name, s.Port, err), l.Close())
	}
	l.keepWatch()
	return l, nil
}

func (d Driver) probe(ctx context.Context, port string) (string, error) {
	l, err := d.greet(ctx, device.Setup{Port: port})
	if err != nil {
		return "", err
	}
	l.hangUp()
	return l.protocol.Identity(), nil
}

func (d Driver) greet(ctx context.Context, s device.Setup) (*Link, error) {
	port, err := serialport.Open(s.Port, d.Line)
	if err != nil {
		return nil, err
	}
	l := newLink(port, d.NewProtocol(s.Channels), d.Limits, s)
	if err = l.ask(ctx, l.protocol.Greet, d.GreetWithin); err == nil {
		return l, nil
	}
	l.hangUp()
	if errors.Is(err, errSilent) {
		return nil, fmt.Errorf("no %s answers on %s; %s", d.Name, s.Port, d.Unheard)
	}
	return nil, fmt.Errorf("the %s on %s cannot be used: %w", d.Name, s.Port, err)
}
