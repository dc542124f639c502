package serialport

import (
	"errors"
	"reflect"

	"go.bug.st/serial"
	"golang.org/x/sys/windows"
)

const (
	// Windows has no write that returns at once. This is just over its timer's step.
	writeTimeoutMs = 20
	// Bits of the DCB structure.
	outxCtsFlow, rtsControl = 0x4, 0x3000
)

// native is empty, because Windows gives a port to one handle only.
type native struct{}

func (*Port) claim(string) error { return nil }

func (*Port) release() error { return nil }

func (p *Port) write(b []byte) (int, error) { return p.port.Write(b) }

// configure reads the library's handle, as there can be no second one.
func (p *Port) configure(line Line) error {
	field := reflect.Indirect(reflect.ValueOf(p.port)).FieldByName("handle")
	if !field.CanUint() {
		return errors.New("this build's serial library hides its handle; use an official release of ambula")
	}
	handle := windows.Handle(field.Uint())

	var timeouts windows.CommTimeouts
	var state windows.DCB
	if err := errors.Join(windows.GetCommTimeouts(handle, &timeouts), windows.GetCommState(handle, &state)); err != nil {
		return err
	}
	timeouts.WriteTotalTimeoutConstant = writeTimeoutMs
	if line.HasHandshake {
		state.Flags = state.Flags&^rtsControl | windows.RTS_CONTROL_HANDSHAKE | outxCtsFlow
	}
	return errors.Join(windows.SetCommTimeouts(handle, &timeouts), windows.SetCommState(handle, &state))
}

// List returns the ports that the registry names. It opens none.
func List() ([]Info, error) {
	names, err := serial.GetPortsList()
	var ports []Info
	for _, name := range names {
		ports = append(ports, Info{Name: name})
	}
	return ports, err
}
