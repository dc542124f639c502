package vibromotors

import "github.com/ambula-rehab/ambula/services/stimulator/internal/link"

const (
	startByte = 0xA5
	// A frame has its start, kind, length and check around its data.
	overhead = 4
	maxData  = 1 + motors
	version  = 1
	motors   = 8
)

// The kinds of request. An answer has its request's, in lower case.
const (
	hello, turnOn, turnOff, drive = 'H', 'N', 'F', 'D'
	answered                      = 'a' - 'A'
)

// The results in an answer. Any other is a fault of the board's own.
const (
	done = iota
	notOn
	refused
)

type packet struct {
	kind byte
	data []byte
}

func (p packet) frame() []byte {
	frame := append([]byte{startByte, p.kind, byte(len(p.data))}, p.data...)
	return append(frame, crc(frame[1:]))
}

func parse(b []byte) (packet, int, error) {
	switch {
	case b[0] != startByte, len(b) > 2 && b[2] > maxData:
		return packet{}, 0, link.ErrDamaged
	case len(b) < overhead || len(b) < overhead+int(b[2]):
		return packet{}, 0, link.ErrPartial
	}
	last := overhead + int(b[2]) - 1
	if crc(b[1:last]) != b[last] {
		return packet{}, 0, link.ErrDamaged
	}
	return packet{kind: b[1], data: b[3:last]}, last + 1, nil
}

// crc is CRC-8/SMBUS, which Arduino boards have as _crc8_ccitt_update.
func crc(b []byte) (sum byte) {
	for _, v := range b {
		sum ^= v
		for range 8 {
			sum = sum<<1 ^ sum>>7*0x07
		}
	}
	return sum
}
