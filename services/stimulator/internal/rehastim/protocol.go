package rehastim

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/link"
)

// Results of commands, and causes of a stimulation error.
const (
	resultBadFrame, resultBadParameter, resultWrongMode, resultBusy int8 = -1, -2, -3, -8
	causeSwitch, causeElectrode, causeModule                        int8 = -1, -2, -3
)

const modeIdle = 0

var (
	results = map[int8]string{
		resultBadFrame:     "a damaged frame; check its cable",
		resultBadParameter: "a setting that it cannot take",
		resultWrongMode:    "that it has left the mode for pulses",
		resultBusy:         "that it is still busy with the last pulses; lower the frequency",
	}
	causes = map[int8]string{
		causeSwitch:    "that its emergency switch is pressed or unplugged",
		causeElectrode: "an electrode fault; check the electrodes and their leads",
		causeModule:    "a fault of its stimulation module; have it serviced",
	}
	errRestarted = errors.New("the stimulator has restarted, or its watchdog ran out")
)

type protocol struct {
	scanner  link.Scanner[packet]
	channels []int
	identity string
	number   byte
	// owed is the command of the answer that is awaited, or 0.
	owed byte
	// pulsed holds the channels of the latest pulses, as faults name none.
	pulsed []string
	// isOn is set from Start to Stop. Before and after, noise and old answers do no harm.
	isOn bool
}

func (p *protocol) request(command byte, data []byte) []byte {
	p.number, p.owed = nextNumber(p.number), command+1
	return packet{p.number, command, data}.frame()
}

// Greet waits in silence. That lets the watchdog end whatever an earlier host began.
func (p *protocol) Greet() []byte {
	p.owed = deviceInit
	return nil
}

func (p *protocol) Identity() string { return p.identity }

func (p *protocol) Start() []byte {
	if len(p.channels) == 0 {
		return nil
	}
	p.isOn = true
	return p.request(initList, listData(p.channels, minGroupGap, oneShot))
}

func (p *protocol) Fire(pulses []stim.Pulse, _ time.Duration) []byte {
	p.pulsed = p.pulsed[:0]
	for _, pulse := range pulses {
		p.pulsed = append(p.pulsed, strconv.Itoa(pulse.Channel))
	}
	return p.request(startList, startData(p.channels, pulses))
}

// Poll feeds the watchdog as any frame does. The watchdog's own command has no answer.
func (p *protocol) Poll() []byte { return p.request(getMode, nil) }

func (*protocol) PollAfter() time.Duration { return link.PollEvery }

func (p *protocol) Stop() []byte {
	p.isOn, p.scanner = false, link.Scanner[packet]{Parse: parse}
	return p.request(stopList, nil)
}

func (p *protocol) IsOwed() bool { return p.owed != 0 }

func (p *protocol) Receive(data []byte) (reply []byte, fault error) {
	for answer, err := range p.scanner.Scan(data) {
		switch {
		case err != nil || len(answer.data) == 0:
			if p.isOn {
				fault = cmp.Or(fault, link.ErrDamaged)
			}
		case answer.command == deviceInit && p.owed == deviceInit:
			p.owed, p.identity = 0, fmt.Sprintf("protocol version %d", answer.data[0])
			reply = packet{answer.number, initAck, []byte{0}}.frame()
		default:
			fault = cmp.Or(fault, p.take(answer))
		}
	}
	return reply, fault
}

func (p *protocol) take(answer packet) error {
	code := int8(answer.data[0])
	if p.IsOwed() && answer.command == p.owed && answer.number == p.number {
		p.owed = 0
		switch {
		case answer.command == stopList+1 && code == resultWrongMode:
			return nil // a fault has stopped it already
		case code != 0:
			return p.report(results, code, answer.command == startList+1)
		case answer.command == getMode+1 && p.isOn && (len(answer.data) < 2 || answer.data[1] == modeIdle):
			return p.report(results, resultWrongMode, false)
		}
		return nil
	}
	switch {
	case !p.isOn:
	case answer.command == deviceInit:
		return errRestarted
	case answer.command == stimulationError:
		return p.report(causes, code, code != causeSwitch)
	case answer.command == unknownCommand:
		return fmt.Errorf("the stimulator does not know command %d; check which model it is", answer.data[0])
	}
	return nil
}

func (p *protocol) report(meanings map[int8]string, code int8, isOfPulses bool) error {
	text := fmt.Sprintf("the stimulator reports %s (code %d)", cmp.Or(meanings[code], "an unknown fault"), code)
	if isOfPulses && len(p.pulsed) > 0 {
		text = "channel " + strings.Join(p.pulsed, " or channel ") + ": " + text
	}
	return errors.New(text)
}
