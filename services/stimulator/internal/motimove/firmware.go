package motimove

import (
	"time"

	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/emulator"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/link"
)

// inventedReply has the length that IMUSEF reads. The real one is unknown, so
// the emulator plays only the faults that need no reply to show.
const inventedReply = "ambula emulator\n"

// Emulated gives one pulse a channel for each frame, which is not confirmed of the device.
var Emulated = emulator.Model{
	Faults: []emulator.FaultKind{emulator.Mute, emulator.Stall, emulator.Unplug},
	Boot: func(b *emulator.Bench) emulator.Firmware {
		scanner := link.Scanner[packet]{Parse: parse}
		return func(data []byte) (replies []byte) {
			for request, err := range scanner.Scan(data) {
				if err != nil || request.kind != pulseByPulse || len(request.data) != frameBytes-4 {
					b.Refuse()
					continue
				}
				obey(b, request.data)
				replies = append(replies, inventedReply...)
			}
			return replies
		}
	},
}

func obey(b *emulator.Bench, data []byte) {
	b.Power(data[voltageAt] == 1)
	for i := range limits.Channels {
		p := stim.Pulse{
			Channel: i + 1,
			Current: stim.Milliamps(data[currentsAt+i]) * stim.Milliamps(data[intensityAt]) / 100,
			Width:   time.Duration(data[widthsAt+i]) * limits.WidthStep,
		}
		if b.IsOn() && p.Current > 0 && p.Width > 0 {
			b.Pulse(p)
		}
	}
}
