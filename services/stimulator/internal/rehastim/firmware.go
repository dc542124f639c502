package rehastim

import (
	"math/bits"
	"time"

	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/emulator"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/link"
)

// Emulated knows the one-shot mode alone, and refuses a list that would run by itself.
var Emulated = emulator.Model{
	Faults: emulator.AllFaults,
	Boot: func(b *emulator.Bench) emulator.Firmware {
		return (&firmware{Bench: b, scanner: link.Scanner[packet]{Parse: parse}}).receive
	},
}

const watchdogCommand = 4

type firmware struct {
	*emulator.Bench
	scanner           link.Scanner[packet]
	isConnected       bool
	calledAt, heardAt time.Time
	mask              byte
	out               []byte
}

func (f *firmware) receive(data []byte) []byte {
	f.out = nil
	if f.isConnected && f.Now().Sub(f.heardAt) > watchdog {
		f.isConnected = false
		f.Power(false)
	}
	for request, err := range f.scanner.Scan(data) {
		if err != nil {
			f.Refuse()
			continue
		}
		if f.isConnected = f.isConnected || request.command == initAck; f.isConnected {
			f.heardAt = f.Now()
			f.obey(request)
		}
	}
	if !f.isConnected && f.Now().Sub(f.calledAt) >= callEvery {
		const version = 1
		f.calledAt = f.Now()
		f.send(0, deviceInit, version)
	}
	return f.out
}

func (f *firmware) send(number, command byte, values ...int8) {
	p := packet{number: number, command: command}
	for _, v := range values {
		p.data = append(p.data, byte(v))
	}
	f.out = append(f.out, p.frame()...)
}

func (f *firmware) obey(r packet) {
	answer := func(values ...int8) { f.send(r.number, r.command+1, values...) }
	switch r.command {
	case initAck, watchdogCommand:
	case getMode:
		if f.IsOn() {
			answer(0, modeIdle+1)
		} else {
			answer(0, modeIdle)
		}
	case initList:
		answer(f.initList(r.data))
	case startList:
		result, isLoose := f.startList(r.data)
		if answer(result); isLoose {
			f.Power(false)
			f.send(0, stimulationError, causeElectrode)
		}
	case stopList:
		f.Power(false)
		answer(0)
	default:
		f.Refuse()
		f.send(r.number, unknownCommand, int8(r.command))
	}
}

func (f *firmware) initList(data []byte) int8 {
	if f.IsOn() {
		return resultWrongMode
	}
	if len(data) != 7 || data[1] == 0 || data[3] < 13 || data[4] != oneShot || data[5] != oneShot {
		f.Refuse()
		return resultBadParameter
	}
	f.mask = data[1]
	f.Power(true)
	return 0
}

func (f *firmware) startList(data []byte) (result int8, isLoose bool) {
	if !f.IsOn() {
		return resultWrongMode, false
	}
	if len(data) != 4*bits.OnesCount8(f.mask) {
		f.Refuse()
		return resultBadParameter, false
	}
	for mask := f.mask; mask != 0; mask, data = mask&(mask-1), data[4:] {
		width := time.Duration(int(data[1])<<8|int(data[2])) * time.Microsecond
		p := stim.Pulse{Channel: bits.TrailingZeros8(mask) + 1, Current: stim.Milliamps(data[3]), Width: max(width, limits.MinWidth)}
		if data[0] != 0 || p.Current > limits.MaxCurrent || p.Width > limits.MaxWidth {
			f.Refuse()
			return resultBadParameter, false
		}
		if p.Current == 0 {
			continue
		}
		if fault := f.Pulse(p); fault.Kind == emulator.Electrode {
			return 0, true
		} else if fault.Kind == emulator.Code {
			return int8(fault.Number), false
		}
	}
	return 0, false
}
