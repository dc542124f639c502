// Package xdf reads the recordings of the Lab Streaming Layer: streams of
// numbers become channels, and streams of markers become events.
//
// All are put on the recording computer's clock. Functions here keep no state
// between calls.
package xdf

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/signal"
)

const (
	magic         = "XDF:"
	maxChunkBytes = 256 << 20

	tagStreamHeader = 2
	tagSamples      = 3
	tagClockOffset  = 4
)

var (
	le = binary.LittleEndian

	errDamaged = errors.New("is damaged; copy the file again")
	errPastEnd = errors.New("promises more bytes than the file holds")
)

type reading struct {
	streams []*stream
	byID    map[uint32]*stream

	channels, samples, markers int
}

// Matches reports whether a file starts as XDF does.
func Matches(head []byte) bool { return bytes.HasPrefix(head, []byte(magic)) }

// Read reads a file. One whose recorder stopped within a chunk is read up to there.
func Read(f *input.File) (*signal.Recording, error) {
	if _, err := f.Discard(len(magic)); err != nil {
		return nil, input.Cut(err)
	}
	r := reading{byID: map[uint32]*stream{}}
	rec := &signal.Recording{Format: "XDF"}
	var chunk []byte
	var err error
	for number := 1; len(rec.Warnings) == 0; number++ {
		if chunk, err = readChunk(f, chunk); err == nil {
			err = r.addChunk(chunk)
		}
		if errors.Is(err, io.EOF) {
			break
		}
		switch {
		case errors.Is(err, errPastEnd) && r.samples+r.markers > 0:
			rec.Warnf("chunk %d %v, as when a recorder is cut off; what comes before it was read", number, err)
		case errors.Is(err, errPastEnd):
			return nil, fmt.Errorf("chunk %d %w; it is cut short or damaged, so copy it again", number, err)
		case err != nil:
			return nil, fmt.Errorf("chunk %d %w", number, err)
		}
	}
	for _, s := range r.streams {
		s.addTo(rec, r.sharesLabels(s))
	}
	return rec, nil
}

func readChunk(f *input.File, buffer []byte) ([]byte, error) {
	start, err := f.Peek(9)
	if len(start) == 0 {
		if errors.Is(err, io.EOF) {
			return nil, io.EOF
		}
		return nil, fmt.Errorf("cannot be read: %w", input.Explain(err))
	}
	size, rest, ok := cutCount(start)
	switch {
	case !ok && len(start) == 9:
		return nil, errDamaged
	case !ok, size > uint64(f.MaxSize):
		return nil, errPastEnd
	case size > maxChunkBytes:
		return nil, fmt.Errorf("is larger than the limit of %d MiB; record the session in parts", maxChunkBytes>>20)
	}
	_, _ = f.Discard(len(start) - len(rest)) // these bytes were peeked
	chunk, err := f.Bytes(int64(size), buffer)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return nil, errPastEnd
	} else if err != nil {
		return nil, fmt.Errorf("cannot be read: %w", input.Explain(err))
	}
	return chunk, nil
}

// cutCount reads a number whose first byte gives its width.
func cutCount(b []byte) (count uint64, rest []byte, ok bool) {
	if len(b) == 0 || b[0] != 1 && b[0] != 4 && b[0] != 8 || len(b) <= int(b[0]) {
		return 0, nil, false
	}
	var wide [8]byte
	copy(wide[:], b[1:1+b[0]])
	return le.Uint64(wide[:]), b[1+b[0]:], true
}

func float64At(b []byte) float64 { return math.Float64frombits(le.Uint64(b)) }

func (r *reading) addChunk(chunk []byte) error {
	if len(chunk) < 2 {
		return errDamaged
	}
	tag := le.Uint16(chunk)
	if tag < tagStreamHeader || tag > tagClockOffset {
		return nil
	} else if len(chunk) < 6 {
		return errDamaged
	}
	id, body := le.Uint32(chunk[2:]), chunk[6:]
	switch s := r.byID[id]; {
	case tag == tagStreamHeader && s == nil:
		s, err := parseStream(body)
		if err != nil {
			return err
		}
		r.byID[id], r.streams = s, append(r.streams, s)
		if r.channels += s.Count; r.channels > signal.MaxChannels {
			return fmt.Errorf("is past the limit: %w", signal.ErrTooManyChannels)
		}
	case tag == tagStreamHeader, s == nil, tag == tagClockOffset && len(body) < 16:
		return errDamaged
	case tag == tagSamples:
		return r.addSamples(s, body)
	case isTime(float64At(body)) && isTime(float64At(body[8:])):
		s.offsets = append(s.offsets, offset{float64At(body), float64At(body[8:])})
	}
	return nil
}

func isTime(seconds float64) bool { return math.Abs(seconds) < 1e15 }

func (r *reading) addSamples(s *stream, body []byte) error {
	count, body, ok := cutCount(body)
	for ; ok && count > 0; count-- {
		body, ok = s.addSample(body)
		if s.isMarkers() {
			r.markers += s.Count
		} else {
			r.samples += s.Count + 1
		}
		if r.samples > signal.MaxSamples {
			return fmt.Errorf("is past the limit: %w", signal.ErrTooManySamples)
		} else if r.markers > signal.MaxEvents {
			return fmt.Errorf("is past the limit: %w", signal.ErrTooManyEvents)
		}
	}
	if !ok {
		return errDamaged
	}
	return nil
}

// sharesLabels reports whether a stream's channels need its name in front of theirs.
func (r *reading) sharesLabels(s *stream) bool {
	own := map[string]bool{}
	for _, c := range s.Channels {
		own[c.Label] = true
	}
	for _, other := range r.streams {
		for _, c := range other.Channels {
			if other != s && own[c.Label] && len(other.timesS) > 0 {
				return true
			}
		}
	}
	return false
}
