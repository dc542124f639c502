package motimove

import (
	"time"

	"github.com/ambula-rehab/ambula/services/stimulator/internal/link"
)

const (
	startByte    = 0xFF
	pulseByPulse = 0x08
	simultaneous = 0xAB
	frameBytes   = 35

	minPeriod, maxPeriod = 10 * time.Millisecond, 254 * time.Millisecond
)

// Offsets in the data of a parameter frame.
const (
	timingAt, periodAt, intensityAt = 0, 1, 2
	currentsAt, widthsAt, dividerAt = 3, 11, 19
	voltageAt                       = 30
)

// packet is a frame's content.
type packet struct {
	kind byte
	data []byte
}

func (p packet) frame() []byte {
	frame := append([]byte{startByte, byte(len(p.data) + 3), p.kind}, p.data...)
	return append(frame, checksum(frame[1:]))
}

func parse(b []byte) (packet, int, error) {
	switch {
	case b[0] != startByte, len(b) > 1 && (b[1] < 3 || b[1] >= frameBytes):
		return packet{}, 0, link.ErrDamaged
	case len(b) < 2 || len(b) <= int(b[1]):
		return packet{}, 0, link.ErrPartial
	}
	last := int(b[1])
	if checksum(b[1:last]) != b[last] {
		return packet{}, 0, link.ErrDamaged
	}
	return packet{kind: b[2], data: b[3:last]}, last + 1, nil
}

// checksum keeps seven bits, so it cannot see 128 mA added to a current.
func checksum(b []byte) (sum byte) {
	for _, v := range b {
		sum += v
	}
	return sum & 0x7F
}

// parameters is the one frame that ambula sends.
type parameters struct {
	period         time.Duration
	intensityPct   byte
	currentsMA     [8]byte
	widths         [8]time.Duration
	isSimultaneous bool
	isOn           bool
}

func (p parameters) frame() []byte {
	data := make([]byte, frameBytes-4)
	if p.isSimultaneous {
		data[timingAt] = simultaneous
	}
	data[periodAt] = byte(min(max(p.period, minPeriod), maxPeriod).Round(time.Millisecond).Milliseconds())
	data[intensityAt] = p.intensityPct
	for i, width := range p.widths {
		data[currentsAt+i], data[widthsAt+i], data[dividerAt+i] = p.currentsMA[i], byte(width/limits.WidthStep), 1
	}
	if p.isOn {
		data[voltageAt] = 1
	}
	return packet{pulseByPulse, data}.frame()
}
