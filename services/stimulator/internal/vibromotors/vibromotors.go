// Package vibromotors drives a ring of eight vibromotors by a serial protocol of
// ambula's own, which docs/protocols.md defines. Each frame drives the motors for
// a moment only, so they stop when the host does. It does no I/O.
package vibromotors

import (
	"errors"
	"fmt"
	"time"

	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/link"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/serialport"
)

// Driver is that of any board that speaks the protocol.
var Driver = link.Driver{
	Name: "vibromotors", Limits: stim.Vibromotors, Line: serialport.Line{Baud: 115_200},
	Warnings: []string{"this driver has never met a real board; check that the motors stop when the cable is pulled (docs/protocols.md)"},
	// A board may restart when its port is opened, and then greets unasked.
	GreetWithin: 3 * time.Second, Unheard: "check the port, and that the board runs firmware for ambula's protocol",
	NewProtocol: func([]int) link.Protocol { return &protocol{scanner: link.Scanner[packet]{Parse: parse}} },
}

var errRestarted = errors.New("the board of the vibromotors has restarted; check its power")

type protocol struct {
	scanner link.Scanner[packet]
	// owed is the kind of the request that has no answer yet, or 0.
	owed byte
	isOn bool
}

func (p *protocol) request(kind byte, data ...byte) []byte {
	p.owed = kind
	return packet{kind, data}.frame()
}

func (p *protocol) Greet() []byte { return p.request(hello) }

func (*protocol) Identity() string {
	return fmt.Sprintf("%d vibromotors, protocol %d", motors, version)
}

func (p *protocol) Start() []byte { return p.request(turnOn) }

// Fire holds the drive for a period and a half, as a later pulse would be dropped anyway.
func (p *protocol) Fire(pulses []stim.Pulse, period time.Duration) []byte {
	data := [maxData]byte{byte((period * 3 / 2).Milliseconds())}
	for _, pulse := range pulses {
		data[pulse.Channel] = byte(pulse.Current)
	}
	return p.request(drive, data[:]...)
}

func (p *protocol) Poll() []byte { return p.Fire(nil, 0) }

func (*protocol) PollAfter() time.Duration { return link.PollEvery }

func (p *protocol) Stop() []byte {
	p.isOn = false
	return p.request(turnOff)
}

func (p *protocol) IsOwed() bool { return p.owed != 0 }

func (p *protocol) Receive(data []byte) (_ []byte, fault error) {
	for answer, err := range p.scanner.Scan(data) {
		switch {
		case fault != nil, err != nil && !p.isOn: // a board that starts makes noise
		case err != nil:
			fault = err
		default:
			fault = p.take(answer)
		}
	}
	return nil, fault
}

func (p *protocol) take(answer packet) error {
	switch {
	case answer.kind == hello+answered && p.isOn:
		return errRestarted
	case p.owed == 0 || answer.kind != p.owed+answered:
		return nil
	case len(answer.data) != 2:
		return link.ErrDamaged
	}
	asked, first, second := p.owed, answer.data[0], answer.data[1]
	p.owed, p.isOn = 0, p.isOn || asked == turnOn
	switch {
	case asked == hello && (first != version || second != motors):
		return fmt.Errorf("it has %d motors and protocol %d; ambula needs %d motors and protocol %d", second, first, motors, version)
	case asked == hello, first == done:
		return nil
	case first == notOn:
		return errRestarted
	case first == refused:
		return errors.New("the board refused a request; check its firmware against docs/protocols.md")
	default:
		return fmt.Errorf("channel %d: the board reports an unknown fault (code %d); see its firmware", second, first)
	}
}
