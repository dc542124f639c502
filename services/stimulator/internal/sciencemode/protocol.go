package sciencemode

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/link"
)

const (
	resultBadFrame     = 1
	resultBadParameter = 2
	resultWrongLevel   = 7
	resultElectrode    = 10
	resultUnknown      = 11

	lowLevelState = 1
)

var results = map[byte]string{
	resultBadFrame:     "a damaged frame; check its cable",
	resultBadParameter: "a setting that it cannot take",
	3:                  "a breach of its protocol",
	4:                  "a timeout of its pulse generator; switch it off and on",
	resultWrongLevel:   "that it has restarted or is in another mode; switch it off and on",
	8:                  "a fault of its high voltage; charge it, or have it serviced",
	resultElectrode:    "an electrode fault; check the electrodes and their lead",
	resultUnknown:      "a command that it does not know; check which model it is",
	16:                 "a pulse that did not fit its time; lower the pulse width or the frequency",
	21:                 "that it is busy",
	28:                 "less current than was asked for; check the electrodes and the skin under them",
}

type request struct{ number, command, channel int }

type protocol struct {
	scanner link.Scanner[packet]
	// questions are what is left of the greeting.
	questions []int
	identity  []string
	number    int
	owed      []request
	// isOn is set from Start to Stop. Before and after, noise and old answers do no harm.
	isOn bool
}

func newProtocol(questions ...int) *protocol {
	return &protocol{scanner: link.Scanner[packet]{Parse: parse}, questions: questions}
}

func (p *protocol) request(command, channel int, data ...byte) []byte {
	r := request{p.number, command, channel}
	p.number, p.owed = (p.number+1)%packetNumbers, append(p.owed, r)
	return packet{r.number, command, data}.frame()
}

func (p *protocol) Greet() []byte {
	if len(p.questions) == 0 {
		return nil
	}
	question := p.questions[0]
	p.questions = p.questions[1:]
	return p.request(question, 0)
}

func (p *protocol) Identity() string { return strings.Join(p.identity, ", ") }

func (p *protocol) Start() []byte {
	const defaultVoltage = 0
	p.isOn = true
	return p.request(lowLevelInit, 0, defaultVoltage)
}

// Fire sends at most 8 commands, and the device has room for 10.
func (p *protocol) Fire(pulses []stim.Pulse, _ time.Duration) (frames []byte) {
	for _, pulse := range pulses {
		frames = append(frames, p.request(lowLevelPulse, pulse.Channel, pulseData(pulse)...)...)
	}
	return frames
}

func (p *protocol) Poll() []byte { return p.request(getStatus, 0) }

func (*protocol) PollAfter() time.Duration { return link.PollEvery }

func (p *protocol) Stop() []byte {
	p.isOn, p.owed, p.scanner = false, nil, link.Scanner[packet]{Parse: parse}
	return p.request(lowLevelStop, 0)
}

func (p *protocol) IsOwed() bool { return len(p.owed) > 0 }

func (p *protocol) Receive(data []byte) (reply []byte, fault error) {
	for answer, err := range p.scanner.Scan(data) {
		if err == nil {
			fault = cmp.Or(fault, p.take(answer))
		} else if p.isOn {
			fault = cmp.Or(fault, err)
		}
	}
	if fault == nil && !p.IsOwed() {
		reply = p.Greet()
	}
	return reply, fault
}

func (p *protocol) take(answer packet) error {
	isComplaint := answer.command == generalError || answer.command == unknownCommand
	i := slices.IndexFunc(p.owed, func(r request) bool {
		return r.number == answer.number && (r.command+1 == answer.command || isComplaint)
	})
	if i < 0 && (!isComplaint || !p.isOn) {
		return nil
	}
	if len(answer.data) == 0 {
		return link.ErrDamaged
	}
	result, data := answer.data[0], answer.data[1:]
	if i < 0 {
		return report(result, 0)
	}
	r := p.owed[i]
	p.owed = slices.Delete(p.owed, i, i+1)
	switch {
	case r.command == getVersionOfP24 && (isComplaint || result != 0):
		return errors.New("it does not answer as a P24, so channels 5 to 8 might reach the wrong muscles; for a RehaMove3, use the model rehamove3")
	case r.command == lowLevelStop && result == resultWrongLevel && !isComplaint:
		return nil // the low level was off already
	case isComplaint || result != 0:
		return report(result, r.channel)
	case r.command == getStatus && (len(data) == 0 || data[0] != lowLevelState):
		return report(resultWrongLevel, 0)
	case r.command == getID:
		p.identity = append(p.identity, fmt.Sprintf("id %+q", strings.TrimRight(string(data), "\x00 ")))
	case r.command == getBattery && len(data) > 0:
		p.identity = append(p.identity, fmt.Sprintf("battery %d%%", data[0]))
	}
	return nil
}

// report takes the channel from the request, which both models answer by its number.
func report(result byte, channel int) error {
	text := fmt.Sprintf("the stimulator reports %s (code %d)", cmp.Or(results[result], "an unknown fault"), result)
	if channel > 0 {
		text = fmt.Sprintf("channel %d: %s", channel, text)
	}
	return errors.New(text)
}
