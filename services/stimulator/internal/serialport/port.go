// Package serialport opens a stimulator's serial port. It adds three things
// that go.bug.st/serial lacks: RTS/CTS, which that library turns off and offers
// no way to turn on; a write that does not wait for the line; and a lock that
// holds against root too.
//
// One goroutine may read while another writes or closes.
package serialport

import (
	"errors"
	"fmt"
	"io/fs"

	"go.bug.st/serial"
)

// ErrBlocked means that the line did not take a whole write.
var ErrBlocked = errors.New("the serial port takes no data")

var errInUse = errors.New("another program is using it; close that program")

// Line is how a model's port is set. Each has 8 data bits.
type Line struct {
	Baud                                        int
	HasEvenParity, HasTwoStopBits, HasHandshake bool
}

// Port is an open serial port.
type Port struct {
	port serial.Port
	native
}

// Open takes a port for this process alone, and drops what it had received.
func Open(name string, line Line) (*Port, error) {
	p, err := open(name, line)
	if err != nil {
		return nil, fmt.Errorf("cannot open %s: %w", name, explain(err))
	}
	return p, nil
}

func open(name string, line Line) (*Port, error) {
	p := &Port{}
	if err := p.claim(name); err != nil {
		return nil, err
	}
	// The speed comes last: on macOS, any later setting undoes an unusual one.
	var err error
	if p.port, err = serial.Open(name, &serial.Mode{}); err != nil {
		return nil, errors.Join(err, p.release())
	}
	mode := &serial.Mode{BaudRate: line.Baud, DataBits: 8}
	if line.HasEvenParity {
		mode.Parity = serial.EvenParity
	}
	if line.HasTwoStopBits {
		mode.StopBits = serial.TwoStopBits
	}
	if err := errors.Join(p.configure(line), p.port.SetMode(mode), p.port.ResetInputBuffer()); err != nil {
		return nil, errors.Join(err, p.Close())
	}
	return p, nil
}

func explain(err error) error {
	code := serial.PortErrorCode(-1)
	if portErr, ok := errors.AsType[*serial.PortError](err); ok {
		code = portErr.Code()
	}
	switch {
	case code == serial.PortNotFound, errors.Is(err, fs.ErrNotExist):
		return errors.New("there is no such port; plug the stimulator in and switch it on, then find its port with `ambula devices`")
	case code == serial.PermissionDenied, errors.Is(err, fs.ErrPermission):
		return errors.New("you may not use it; on Linux, join the group that owns it (often dialout) and log in again")
	case code == serial.PortBusy:
		return errInUse
	case code == serial.InvalidSerialPort:
		return fmt.Errorf("it does not work as a serial port (%w); find the right one with `ambula devices`", err)
	}
	return err
}

// Read waits for bytes. It fails once the port is closed or unplugged.
func (p *Port) Read(b []byte) (int, error) { return p.port.Read(b) }

// Send writes all of b, or fails.
func (p *Port) Send(b []byte) error {
	n, err := p.write(b)
	if err == nil && n < len(b) {
		return ErrBlocked
	}
	return err
}

// Discard drops what was written and has not yet left this computer.
func (p *Port) Discard() error { return p.port.ResetOutputBuffer() }

// Close lets the port go. It waits for unsent bytes, unless Discard came first.
func (p *Port) Close() error { return errors.Join(p.port.Close(), p.release()) }
