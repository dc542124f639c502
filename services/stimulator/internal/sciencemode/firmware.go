package sciencemode

import (
	"bytes"
	"encoding/binary"
	"time"

	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/emulator"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/link"
)

// The emulators know the low level alone, and refuse a pulse that is not balanced.
var (
	EmulatedRehaMove3 = emulated(false)
	EmulatedP24       = emulated(true)
)

type firmware struct {
	*emulator.Bench
	isP24   bool
	scanner link.Scanner[packet]
}

func emulated(isP24 bool) emulator.Model {
	return emulator.Model{
		Faults: emulator.AllFaults,
		Boot: func(b *emulator.Bench) emulator.Firmware {
			return (&firmware{Bench: b, isP24: isP24, scanner: link.Scanner[packet]{Parse: parse}}).receive
		},
	}
}

func (f *firmware) receive(data []byte) (answers []byte) {
	for request, err := range f.scanner.Scan(data) {
		answer := packet{command: generalError, data: []byte{resultBadFrame}}
		if err != nil {
			f.Refuse()
		} else if answer = (packet{request.number, request.command + 1, f.obey(request)}); answer.data == nil {
			answer.command, answer.data = unknownCommand, []byte{resultUnknown}
		}
		answers = append(answers, answer.frame()...)
	}
	return answers
}

// obey returns nil for a command that it does not know.
func (f *firmware) obey(request packet) []byte {
	switch command := request.command; {
	case command == lowLevelInit, command == lowLevelStop:
		f.Power(command == lowLevelInit)
		return []byte{0}
	case command == lowLevelPulse:
		return f.pulse(request.data)
	case command == getStatus && f.IsOn():
		return []byte{0, lowLevelState, 6}
	case command == getStatus:
		return []byte{0, 0, 1}
	case command == getID:
		return []byte("\x00emulator00")
	case command == getBattery && !f.isP24:
		return []byte{0, 100, 0x10, 0x68}
	case command == getVersionOfP24 && f.isP24:
		return make([]byte, 13)
	}
	f.Refuse()
	return nil
}

func (f *firmware) pulse(data []byte) []byte {
	p, ok := parsePulse(data)
	var result byte
	if !ok || p.Channel > 4 && !f.isP24 {
		f.Refuse()
		result = resultBadParameter
	} else if !f.IsOn() {
		result = resultWrongLevel
	} else if fault := f.Pulse(p); fault.Kind == emulator.Electrode {
		result = resultElectrode
	} else {
		result = byte(fault.Number)
	}
	index := byte(p.Channel - 1)
	if f.isP24 {
		return []byte{result, index/4<<4 | index%4, 0}
	}
	return []byte{result, index}
}

func parsePulse(data []byte) (stim.Pulse, bool) {
	if len(data) < 5 {
		return stim.Pulse{Channel: 1}, false
	}
	first := binary.BigEndian.Uint32(data[1:])
	p := stim.Pulse{
		Channel: int(data[0]>>5&3) + int(data[0]&greenConnectorBit)/4 + 1,
		Width:   time.Duration(first>>20) * time.Microsecond,
		Current: stim.Milliamps(int(first>>10&0x3FF)-zeroCurrentCode) / 2,
	}
	return p, p.Current >= 0 && p.Current <= P24.Limits.MaxCurrent && bytes.Equal(pulseData(p), data)
}
