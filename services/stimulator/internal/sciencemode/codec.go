package sciencemode

import (
	"encoding/binary"
	"time"

	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/link"
)

// The commands that ambula sends. An answer's number is one higher. The mid
// level is left out on purpose: there the device goes on for 2 s without a host.
const (
	lowLevelInit    = 0
	lowLevelPulse   = 2
	lowLevelStop    = 4
	getID           = 52
	getBattery      = 54
	getStatus       = 62
	getVersionOfP24 = 68

	generalError   = 66
	unknownCommand = 67
)

const (
	packetNumbers      = 64
	headBytes          = 9
	minFrame, maxFrame = 12, 1200

	executeBit, greenConnectorBit = 0x80, 0x10
	zeroCurrentCode               = 300
)

// packet is a frame's content.
type packet struct {
	number, command int
	data            []byte
}

func (p packet) frame() []byte {
	body := link.Escape(append(binary.BigEndian.AppendUint16(nil, uint16(p.number<<10|p.command)), p.data...))
	size, check := headBytes+len(body)+1, crc16(body)
	frame := append(make([]byte, 0, size), link.StartByte)
	for _, b := range []byte{byte(size >> 8), byte(size), byte(check >> 8), byte(check)} {
		frame = append(frame, link.EscapeByte, b^link.EscapeKey)
	}
	return append(append(frame, body...), link.StopByte)
}

// parse reads the head by position, because its bytes may look like framing.
func parse(b []byte) (packet, int, error) {
	if b[0] != link.StartByte {
		return packet{}, 0, link.ErrDamaged
	}
	if len(b) < headBytes {
		return packet{}, 0, link.ErrPartial
	}
	head, _ := link.Unescape(b[1:headBytes])
	if len(head) != 4 {
		return packet{}, 0, link.ErrDamaged
	}
	size := int(binary.BigEndian.Uint16(head))
	switch {
	case size < minFrame || size > maxFrame:
		return packet{}, 0, link.ErrDamaged
	case len(b) < size:
		return packet{}, 0, link.ErrPartial
	}
	body := b[headBytes : size-1]
	plain, ok := link.Unescape(body)
	if !ok || len(plain) < 2 || b[size-1] != link.StopByte || crc16(body) != binary.BigEndian.Uint16(head[2:]) {
		return packet{}, 0, link.ErrDamaged
	}
	prefix := int(binary.BigEndian.Uint16(plain))
	return packet{number: prefix >> 10, command: prefix & 0x3FF, data: plain[2:]}, size, nil
}

// crc16 is CRC-16/XMODEM.
func crc16(b []byte) (crc uint16) {
	for _, v := range b {
		crc ^= uint16(v) << 8
		for range 8 {
			crc = crc<<1 ^ crc>>15*0x1021
		}
	}
	return crc
}

// appendShape adds a pulse's three points. The format would take any shape, so
// the balance of charge rests on this function.
func appendShape(data []byte, width time.Duration, current stim.Milliamps) []byte {
	point := func(d time.Duration, current stim.Milliamps) uint32 {
		return uint32(d.Microseconds())<<20 | uint32(int(2*current)+zeroCurrentCode)<<10
	}
	for _, p := range []uint32{point(width, current), point(stim.InterphaseGap, 0), point(width, -current)} {
		data = binary.BigEndian.AppendUint32(data, p)
	}
	return data
}

func pulseData(p stim.Pulse) []byte {
	const points = 3
	head := byte(executeBit | (p.Channel-1)%4<<5 | (points - 1))
	if p.Channel > 4 {
		head |= greenConnectorBit
	}
	return appendShape([]byte{head}, p.Width, p.Current)
}
