// Package motimove drives the MOTIMOVE 8 pulse by pulse. There is no vendor
// document: the frames are those of the IMUSEF project's driver, which does not
// read the device's replies. It does no I/O.
package motimove

import (
	"bytes"
	"errors"
	"time"

	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/device"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/link"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/serialport"
)

var limits = stim.Limits{
	Channels: 8, MaxCurrent: 170, CurrentStep: 1,
	MinWidth: 10 * time.Microsecond, MaxWidth: 1000 * time.Microsecond, WidthStep: 10 * time.Microsecond,
	MaxFrequencyHz: 100,
}

// Driver is the MOTIMOVE 8's.
var Driver = link.Driver{
	Name: "motimove", Limits: limits, Line: serialport.Line{Baud: 115_200},
	Warnings: []string{
		device.Untested,
		"the MOTIMOVE's replies are undocumented, so ambula cannot see a loose electrode or any other fault that it reports",
		"it is not confirmed that a MOTIMOVE stops when its host does; keep its own switch within reach",
	},
	GreetWithin: time.Second, Unheard: "switch it on, and check the port and the model",
	NewProtocol: func([]int) link.Protocol { return &protocol{period: stim.Period(stim.DefaultFrequencyHz)} },
}

// protocol takes any bytes for an answer, as not even a reply's length is known.
type protocol struct {
	period                        time.Duration
	isOwed, isInBurst, isGreeting bool
}

func (p *protocol) request(frame parameters) []byte {
	frame.period = p.period
	p.isOwed, p.isInBurst, p.isGreeting = true, frame.currentsMA != [8]byte{}, false
	return frame.frame()
}

func (p *protocol) Greet() []byte {
	frame := p.Stop()
	p.isGreeting = true
	return frame
}

func (*protocol) Identity() string { return "a reply, whose content is undocumented" }

func (p *protocol) Start() []byte { return p.Poll() }

func (p *protocol) Fire(pulses []stim.Pulse, period time.Duration) []byte {
	frame := parameters{intensityPct: 100, isOn: true}
	for _, pulse := range pulses {
		frame.currentsMA[pulse.Channel-1], frame.widths[pulse.Channel-1] = byte(pulse.Current), pulse.Width
	}
	p.period = period
	return p.request(frame)
}

func (p *protocol) Poll() []byte { return p.request(parameters{isOn: true}) }

// PollAfter ends each burst with a frame of no current, in case the device
// repeats its last frame. A pulse later than this would be dropped anyway.
func (p *protocol) PollAfter() time.Duration {
	if p.isInBurst {
		return p.period * 3 / 2
	}
	return link.PollEvery
}

func (p *protocol) Stop() []byte { return p.request(parameters{}) }

func (p *protocol) Receive(data []byte) ([]byte, error) {
	if p.isGreeting && bytes.HasPrefix(data, []byte{link.StartByte, link.EscapeByte}) {
		return nil, errors.New("it speaks ScienceMode, so it is not a MOTIMOVE; check the model")
	}
	p.isOwed = p.isOwed && len(data) == 0
	return nil, nil
}

func (p *protocol) IsOwed() bool { return p.isOwed }
