// Package emulator plays a stimulator on a pseudo-terminal, faults included. It
// knows what the protocols' documents say, and nothing of real hardware.
//
// One goroutine runs the firmware and writes the log.
package emulator

import (
	"errors"
	"fmt"
	"os"
	"sync"
	"time"
)

const (
	idleEvery = 20 * time.Millisecond
	stallFor  = time.Second
)

// Firmware is a device's side of a protocol. It takes bytes in any pieces, or
// none as time passes, and returns the bytes to send.
type Firmware func(data []byte) []byte

// Model is how to emulate a kind of stimulator.
type Model struct {
	// Boot returns firmware as it is when the device is switched on.
	Boot   func(*Bench) Firmware
	Faults []FaultKind
}

// Emulator is a running device.
type Emulator struct {
	// Port is the name for the host to open.
	Port string

	terminal *terminal
	closing  chan struct{}
	done     chan struct{}
	once     sync.Once
}

// Start returns a device that is switched on, with its output stage off.
func Start(m Model, fault Fault, log func(Event)) (*Emulator, error) {
	t, err := openTerminal()
	if err != nil {
		return nil, fmt.Errorf("cannot make a pseudo-terminal: %w", err)
	}
	e := &Emulator{Port: t.host.Name(), terminal: t, closing: make(chan struct{}), done: make(chan struct{})}
	go e.run(m, NewBench(fault, log))
	return e, nil
}

// Done is closed when the device is gone, by Close or by its fault.
func (e *Emulator) Done() <-chan struct{} { return e.done }

// Close unplugs the device. It is safe twice.
func (e *Emulator) Close() {
	e.once.Do(func() { close(e.closing) })
	<-e.done
}

func (e *Emulator) run(m Model, b *Bench) {
	defer close(e.done)
	defer e.terminal.close()
	firmware, buffer := m.Boot(b), make([]byte, 4096)
	for isLast := false; !isLast; {
		select {
		case <-e.closing:
			isLast = true // what the host has sent is still logged
		default:
		}
		n, err := e.terminal.read(buffer, idleEvery)
		if err != nil && !errors.Is(err, os.ErrDeadlineExceeded) {
			return
		}
		b.now = time.Now()
		e.answer(b, firmware(buffer[:n]))
		if !b.isDue() {
			continue
		}
		b.startFailing()
		switch b.fault.Kind {
		case Unplug:
			return
		case Restart:
			b.Power(false)
			firmware = m.Boot(b)
		case Stall:
			select {
			case <-time.After(stallFor):
			case <-e.closing:
			}
		}
	}
}

func (e *Emulator) answer(b *Bench, answer []byte) {
	if len(answer) == 0 || b.isFailing && b.fault.Kind == Mute {
		return
	}
	if b.isFailing && b.fault.Kind == Garble {
		answer[len(answer)-2] ^= 0x10
	}
	e.terminal.write(answer)
}

// terminal holds the host's end open too, so that hosts may come and go.
type terminal struct{ device, host *os.File }

// write loses what nobody reads, as a serial line does.
func (t *terminal) write(b []byte) {
	_ = t.device.SetWriteDeadline(time.Now().Add(stallFor))
	_, _ = t.device.Write(b)
}

func (t *terminal) read(b []byte, within time.Duration) (int, error) {
	t.share()
	if err := t.device.SetReadDeadline(time.Now().Add(within)); err != nil {
		return 0, err
	}
	return t.device.Read(b)
}

func (t *terminal) close() { _, _ = t.device.Close(), t.host.Close() }
