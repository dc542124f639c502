package rehastim

import (
	"slices"
	"time"

	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/link"
)

// The commands that ambula uses. An answer's number is one higher.
const (
	deviceInit       = 1
	initAck          = 2
	unknownCommand   = 3
	getMode          = 10
	initList         = 30
	startList        = 32
	stopList         = 34
	stimulationError = 38
)

const (
	headBytes = 5
	maxBody   = 2 * (2 + 60)
	// oneShot, as the list's period, makes each start give the list once.
	oneShot = 0
	// minGroupGap matters only to doublets, but the device checks it.
	minGroupGap = 8 * time.Millisecond
)

// packet is a frame's content.
type packet struct {
	number, command byte
	data            []byte
}

func (p packet) frame() []byte {
	body := link.Escape(append([]byte{p.number, p.command}, p.data...))
	head := []byte{link.StartByte, link.EscapeByte, crc8(body) ^ link.EscapeKey, link.EscapeByte, byte(len(body)) ^ link.EscapeKey}
	return slices.Concat(head, body, []byte{link.StopByte})
}

// parse reads the head by position, because its bytes may look like framing.
func parse(b []byte) (packet, int, error) {
	if b[0] != link.StartByte {
		return packet{}, 0, link.ErrDamaged
	}
	if len(b) < headBytes {
		return packet{}, 0, link.ErrPartial
	}
	size := headBytes + int(b[4]^link.EscapeKey) + 1
	switch {
	case b[1] != link.EscapeByte || b[3] != link.EscapeByte || size > headBytes+maxBody+1:
		return packet{}, 0, link.ErrDamaged
	case len(b) < size:
		return packet{}, 0, link.ErrPartial
	}
	body := b[headBytes : size-1]
	plain, ok := link.Unescape(body)
	if !ok || len(plain) < 2 || b[size-1] != link.StopByte || crc8(body) != b[2]^link.EscapeKey {
		return packet{}, 0, link.ErrDamaged
	}
	return packet{number: plain[0], command: plain[1], data: plain[2:]}, size, nil
}

// crc8 is CRC-8/SMBUS.
func crc8(b []byte) (crc byte) {
	for _, v := range b {
		crc ^= v
		for range 8 {
			crc = crc<<1 ^ crc>>7*0x07
		}
	}
	return crc
}

// nextNumber skips the packet numbers on whose escaping Hasomed's document and
// pyScienceMode disagree, as we do not know which the firmware follows.
func nextNumber(n byte) byte {
	for n++; slices.Contains([]byte{link.StartByte, link.StopByte, link.EscapeByte, link.EscapeKey, '\n'}, n); {
		n++
	}
	return n
}

func listData(channels []int, groupGap, period time.Duration) []byte {
	const step = 500 * time.Microsecond
	var mask byte
	for _, c := range channels {
		mask |= 1 << (c - 1)
	}
	periodCode := max(period/step-2, 0)
	return []byte{0, mask, 0, byte(groupGap/step - 3), byte(periodCode >> 8), byte(periodCode), 0}
}

// startData has an entry for each channel of the list. One with no pulse gets
// 0 mA: a width of 0 would be raised to 20 µs.
func startData(channels []int, pulses []stim.Pulse) (data []byte) {
	const single = 0
	for _, c := range channels {
		p := stim.Pulse{Width: limits.MinWidth}
		if i := slices.IndexFunc(pulses, func(p stim.Pulse) bool { return p.Channel == c }); i >= 0 {
			p = pulses[i]
		}
		width := p.Width.Microseconds()
		data = append(data, single, byte(width>>8), byte(width), byte(p.Current))
	}
	return data
}
