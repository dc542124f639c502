package vibromotors

import (
	"slices"

	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/emulator"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/link"
)

// Emulated logs each frame's drive of a motor as a pulse.
var Emulated = emulator.Model{
	Faults: []emulator.FaultKind{emulator.Code, emulator.Mute, emulator.Stall, emulator.Garble, emulator.Restart, emulator.Unplug},
	Boot: func(b *emulator.Bench) emulator.Firmware {
		scanner := link.Scanner[packet]{Parse: parse}
		return func(data []byte) (answers []byte) {
			for request, err := range scanner.Scan(data) {
				if err != nil {
					b.Refuse()
					continue
				}
				answers = append(answers, packet{request.kind | answered, obey(b, request)}.frame()...)
			}
			return answers
		}
	},
}

func obey(b *emulator.Bench, request packet) []byte {
	isOver := func(percent byte) bool { return percent > 100 }
	switch {
	case request.kind == hello:
		b.Power(false)
		return []byte{version, motors}
	case request.kind == turnOn, request.kind == turnOff:
		b.Power(request.kind == turnOn)
		return []byte{done, 0}
	case request.kind != drive || len(request.data) != maxData || slices.ContainsFunc(request.data[1:], isOver):
		b.Refuse()
		return []byte{refused, 0}
	case !b.IsOn():
		return []byte{notOn, 0}
	}
	for i, percent := range request.data[1:] {
		if percent == 0 {
			continue
		}
		if fault := b.Pulse(stim.Pulse{Channel: i + 1, Current: stim.Milliamps(percent)}); fault.Kind == emulator.Code {
			return []byte{byte(fault.Number), byte(i + 1)}
		}
	}
	return []byte{done, 0}
}
