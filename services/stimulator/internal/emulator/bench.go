package emulator

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/ambula-rehab/ambula/internal/stim"
)

// FaultKind is a way in which a stimulator fails.
type FaultKind string

// The faults that an emulator can play.
const (
	// Electrode reports a loose electrode at each pulse on one channel.
	Electrode FaultKind = "electrode"
	// Code answers each pulse with a result code.
	Code FaultKind = "code"
	// Mute goes on giving pulses, and answers nothing.
	Mute FaultKind = "mute"
	// Stall reads nothing for a second, and then obeys all that has piled up.
	Stall FaultKind = "stall"
	// Garble flips a bit in each answer.
	Garble FaultKind = "garble"
	// Restart forgets that it was turned on.
	Restart FaultKind = "restart"
	// Unplug closes the port.
	Unplug FaultKind = "unplug"
)

// AllFaults lists them.
var AllFaults = []FaultKind{Electrode, Code, Mute, Stall, Garble, Restart, Unplug}

// Fault is what to play, and when. The zero Fault plays nothing.
type Fault struct {
	Kind FaultKind
	// Number is the channel of Electrode, or the result of Code.
	Number      int
	AfterPulses int
}

// ParseFault reads a fault such as "mute", "electrode=5" or "code=28".
func ParseFault(text string, known []FaultKind, channels int) (Fault, error) {
	name, number, hasNumber := strings.Cut(text, "=")
	f := Fault{Kind: FaultKind(name)}
	var err error
	f.Number, err = strconv.Atoi(number)
	switch {
	case text == "":
	case !slices.Contains(known, f.Kind):
		return f, fmt.Errorf("this model's emulator cannot play %q; it plays %s", name, strings.Trim(fmt.Sprint(known), "[]"))
	case f.Kind == Electrode && (err != nil || f.Number < 1 || f.Number > channels):
		return f, fmt.Errorf("name the electrode's channel, from 1 to %d, as in electrode=1", channels)
	case f.Kind == Code && (err != nil || f.Number == 0 || f.Number < -128 || f.Number > 255):
		return f, fmt.Errorf("%q has no result code; give one byte other than 0, as in code=28", text)
	case f.Kind != Electrode && f.Kind != Code && hasNumber:
		return f, fmt.Errorf("%s takes no number; leave it out", name)
	}
	return f, nil
}

// EventKind is something that an emulated stimulator did.
type EventKind string

// The entries of an emulator's log.
const (
	TurnedOn  EventKind = "on"
	TurnedOff EventKind = "off"
	Pulsed    EventKind = "pulse"
	Failed    EventKind = "fault"
	// Refused is a frame that is damaged, or that a careful host would not send.
	Refused EventKind = "refused"
)

// Event is an entry of the log.
type Event struct {
	Time  time.Time
	Kind  EventKind
	Pulse stim.Pulse
}

// Bench is what firmware is wired to: a log in place of the electrodes, and the fault to play.
type Bench struct {
	now       time.Time
	log       func(Event)
	fault     Fault
	pulses    int
	isOn      bool
	isFailing bool
}

// NewBench returns a bench whose output stage is off.
func NewBench(fault Fault, log func(Event)) *Bench {
	return &Bench{now: time.Now(), log: log, fault: fault}
}

// Now is the time of the bytes in hand.
func (b *Bench) Now() time.Time { return b.now }

// IsOn reports whether the output stage is on.
func (b *Bench) IsOn() bool { return b.isOn }

// Power turns the output stage on or off.
func (b *Bench) Power(isOn bool) {
	switch {
	case isOn && !b.isOn:
		b.note(TurnedOn)
	case !isOn && b.isOn:
		b.note(TurnedOff)
	}
	b.isOn = isOn
}

// Refuse logs a frame that was not obeyed.
func (b *Bench) Refuse() { b.note(Refused) }

// Pulse logs a pulse, and returns the fault that the device should report for it, if any.
func (b *Bench) Pulse(p stim.Pulse) Fault {
	b.log(Event{Time: b.now, Kind: Pulsed, Pulse: p})
	b.pulses++
	switch {
	case b.pulses <= b.fault.AfterPulses:
	case b.fault.Kind == Code, b.fault.Kind == Electrode && b.fault.Number == p.Channel:
		b.startFailing()
		return b.fault
	}
	return Fault{}
}

// isDue reports whether it is time for a fault of the line, which needs no pulse to show.
func (b *Bench) isDue() bool {
	kind := b.fault.Kind
	return !b.isFailing && b.isOn && b.pulses >= b.fault.AfterPulses && kind != "" && kind != Code && kind != Electrode
}

func (b *Bench) startFailing() {
	if !b.isFailing {
		b.isFailing = true
		b.note(Failed)
	}
}

func (b *Bench) note(kind EventKind) { b.log(Event{Time: b.now, Kind: kind}) }
