// Package jpegscan decodes the two kinds of JPEG (ITU-T T.81) that scanners use
// and image/jpeg lacks: lossless, and sequential with 12 bits. It also splits
// any JPEG, or JPEG-LS, into its segments.
package jpegscan

import (
	"bytes"
	"encoding/binary"
	"errors"
)

// Markers that more than one decoder needs.
const (
	StartOfScan     = 0xDA
	RestartInterval = 0xDD
	startOfImage    = 0xD8
	endOfImage      = 0xD9
	firstRestart    = 0xD0
)

// Errors about a stream.
var (
	ErrCut     = errors.New("they end too soon")
	ErrDamaged = errors.New("they hold a code or a table that cannot be")
)

// Segment is a marker with what follows it.
type Segment struct {
	Marker byte
	Body   []byte
	// Intervals is the coded data after a start of scan, split at its restart markers.
	Intervals [][]byte
}

// Split returns the segments of a stream.
func Split(data []byte) ([]Segment, error) {
	const mostSegments = 1 << 12
	if !bytes.HasPrefix(data, []byte{0xFF, startOfImage}) {
		return nil, errors.New("they do not start as JPEG")
	}
	var segments []Segment
	for data = data[nextMarker(data[2:])+2:]; len(data) >= 4 && data[1] != endOfImage; data = data[nextMarker(data):] {
		end := 2 + int(binary.BigEndian.Uint16(data[2:]))
		if end < 4 || end > len(data) || len(segments) == mostSegments {
			return nil, ErrCut
		}
		s := Segment{Marker: data[1], Body: data[4:end]}
		data = data[end:]
		if s.Marker == StartOfScan {
			s.Intervals, data = splitScan(data)
		}
		segments = append(segments, s)
	}
	return segments, nil
}

func splitScan(data []byte) (intervals [][]byte, rest []byte) {
	const mostIntervals = 1 << 20
	for {
		end := nextMarker(data)
		intervals = append(intervals, data[:end])
		if end == len(data) || data[end+1]&^7 != firstRestart || len(intervals) > mostIntervals {
			return intervals, data[end:]
		}
		data = data[end+2:]
	}
}

// nextMarker returns the place of the next marker, or the end. In coded data of
// either standard, the byte after FF has its top bit clear.
func nextMarker(data []byte) int {
	for at := 0; ; at++ {
		found := bytes.IndexByte(data[at:], 0xFF)
		if at += found; found < 0 || at+1 == len(data) {
			return len(data)
		}
		if next := data[at+1]; next >= 0x80 && next != 0xFF {
			return at
		}
	}
}

// Header is a start of frame.
type Header struct {
	Precision, Width, Height int
	// Components holds their identifiers.
	Components   []byte
	IsSubsampled bool
}

// ParseHeader reads the body of a start of frame.
func ParseHeader(body []byte) (Header, error) {
	if len(body) < 6 || len(body) < 6+3*int(body[5]) || body[0] < 2 || body[0] > 16 {
		return Header{}, ErrDamaged
	}
	h := Header{Precision: int(body[0]), Height: int(binary.BigEndian.Uint16(body[1:])), Width: int(binary.BigEndian.Uint16(body[3:]))}
	for i := range int(body[5]) {
		h.Components = append(h.Components, body[6+3*i])
		h.IsSubsampled = h.IsSubsampled || body[5] > 1 && body[7+3*i] != 0x11
	}
	return h, nil
}

// Scan is a start of scan.
type Scan struct {
	// Planes are the places of its components in the frame, and Tables their selectors.
	Planes []int
	Tables []byte
	// Parameters are the last three bytes, whose meaning depends on the process.
	Parameters [3]byte
}

// ParseScan reads the body of a start of scan. It strikes its components out of
// pending, so that each is decoded once.
func ParseScan(body []byte, pending map[byte]int) (Scan, error) {
	if len(body) < 1 || body[0] == 0 || len(body) != 4+2*int(body[0]) {
		return Scan{}, ErrDamaged
	}
	s := Scan{Parameters: [3]byte(body[len(body)-3:])}
	for i := range int(body[0]) {
		plane, ok := pending[body[1+2*i]]
		if !ok {
			return Scan{}, ErrDamaged
		}
		delete(pending, body[1+2*i])
		s.Planes, s.Tables = append(s.Planes, plane), append(s.Tables, body[2+2*i])
	}
	return s, nil
}

// Pending maps each component to its plane, for ParseScan.
func (h Header) Pending() map[byte]int {
	pending := map[byte]int{}
	for plane, id := range h.Components {
		pending[id] = plane
	}
	return pending
}

// Number reads a short body that is one big-endian number.
func Number(body []byte) (n int) {
	for _, b := range body[:min(len(body), 4)] {
		n = n<<8 | int(b)
	}
	return n
}
