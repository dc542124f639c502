package stimulator

import (
	"context"
	"errors"
	"fmt"

	"github.com/ambula-rehab/ambula/services/stimulator/internal/emulator"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/serialport"
)

type (
	// Port is a serial port of this computer.
	Port = serialport.Info
	// Emulator plays a stimulator on a pseudo-terminal.
	Emulator = emulator.Emulator
	// EmulatorEvent is an entry of an emulator's log.
	EmulatorEvent = emulator.Event
)

// The kinds of EmulatorEvent.
const (
	EmulatorOn      = emulator.TurnedOn
	EmulatorOff     = emulator.TurnedOff
	EmulatorPulse   = emulator.Pulsed
	EmulatorFault   = emulator.Failed
	EmulatorRefused = emulator.Refused
)

// Ports lists the serial ports, and opens none.
func Ports() ([]Port, error) { return serialport.List() }

// SerialModels names the models that have a serial port.
func SerialModels() (names []string) {
	for _, m := range models {
		if !m.IsEmulated {
			names = append(names, m.Name)
		}
	}
	return names
}

// Link is what a test of a link found.
type Link struct {
	Model string `json:"model"`
	Port  string `json:"port"`
	// Answer is what the device said of itself.
	Answer   string   `json:"answer"`
	Warnings []string `json:"warnings"`
}

// ErrNoLink means that ProbeLink was not given a model and a port.
var ErrNoLink = errors.New("is no link to test")

// ProbeLink greets the stimulator at MODEL:PORT, and leaves its output stage off.
func ProbeLink(ctx context.Context, text string) (Link, error) {
	d, err := parseDevice(text)
	if err == nil && d.Model.Probe == nil {
		err = errors.New("name a model with a serial port")
	}
	if err != nil {
		return Link{}, fmt.Errorf("%q %w: %w", text, ErrNoLink, err)
	}
	link := Link{Model: d.Model.Name, Port: d.Port, Warnings: d.Model.Warnings}
	link.Answer, err = d.Model.Probe(ctx, d.Port)
	return link, err
}

// Emulation says which stimulator to play.
type Emulation struct {
	Model string
	// Fault is empty, or one such as "mute", "electrode=5" or "code=28". It
	// begins after AfterPulses pulses.
	Fault       string
	AfterPulses int
}

// Validate reports the first setting that is wrong.
func (e Emulation) Validate() error {
	_, _, err := e.parse()
	return err
}

// Start returns a running emulator, which calls log from one goroutine.
func (e Emulation) Start(log func(EmulatorEvent)) (*Emulator, error) {
	m, fault, err := e.parse()
	if err != nil {
		return nil, err
	}
	return emulator.Start(m, fault, log)
}

func (e Emulation) parse() (emulator.Model, emulator.Fault, error) {
	m, err := findModel(e.Model)
	var fault emulator.Fault
	switch {
	case err != nil:
	case m.IsEmulated:
		err = fmt.Errorf("%s needs no port; use it with --device %[1]s, or name a model with a serial port", m.Name)
	case e.AfterPulses < 0:
		err = fmt.Errorf("a fault cannot come after %d pulses; give a count from 0", e.AfterPulses)
	default:
		fault, err = emulator.ParseFault(e.Fault, m.emulator.Faults, m.Limits.Channels)
		fault.AfterPulses = e.AfterPulses
	}
	return m.emulator, fault, err
}
