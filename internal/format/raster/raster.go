// Package raster is what the readers of image files share: a header that is
// checked before any sample is read, and the decoding of plain binary samples.
package raster

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"

	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/volume"
)

// Source is an image whose header has been read.
type Source struct {
	Shape volume.Shape
	// Files are all others that Load reads.
	Files []string
	// Load reads the samples. Call it once, while the file is open, and only if Shape passes its Check.
	Load func() (*volume.Image, error)
}

// Read checks the limits and then loads. It takes the results of a format's Open.
func Read(s *Source, err error) (*volume.Image, error) {
	if err != nil {
		return nil, err
	}
	if err := s.Shape.Check(); err != nil {
		return nil, err
	}
	return s.Load()
}

// Type is the way that one sample is stored.
type Type int

// The types of sample. Zero is none.
const (
	Uint8 Type = iota + 1
	Int8
	Uint16
	Int16
	Uint32
	Int32
	Float32
	Uint64
	Int64
	Float64
)

// Bytes is the size of a sample.
func (t Type) Bytes() int { return [...]int{0, 1, 1, 2, 2, 4, 4, 4, 8, 8, 8}[t] }

// Encoding says how bytes become values.
type Encoding struct {
	Type        Type
	IsBigEndian bool
	// A value is the stored number times Slope, plus Intercept. A Slope of 0 leaves it as stored.
	Slope, Intercept float64
}

// Order returns the byte order that a flag stands for.
func Order(isBigEndian bool) binary.ByteOrder {
	if isBigEndian {
		return binary.BigEndian
	}
	return binary.LittleEndian
}

// Decode fills values from as many samples.
func (e Encoding) Decode(values []float32, data []byte) {
	slope, intercept := e.Slope, e.Intercept
	if slope == 0 {
		slope, intercept = 1, 0
	}
	size, order := e.Type.Bytes(), Order(e.IsBigEndian)
	if e.Type == Int16 && !e.IsBigEndian { // most scans, and twice as fast
		for i := range values {
			values[i] = float32(float64(int16(binary.LittleEndian.Uint16(data[2*i:])))*slope + intercept)
		}
		return
	}
	for i := range values {
		values[i] = float32(e.Type.number(data[i*size:], order)*slope + intercept)
	}
}

func (t Type) number(b []byte, order binary.ByteOrder) float64 {
	switch t {
	case Uint8:
		return float64(b[0])
	case Int8:
		return float64(int8(b[0]))
	case Uint16:
		return float64(order.Uint16(b))
	case Int16:
		return float64(int16(order.Uint16(b)))
	case Uint32:
		return float64(order.Uint32(b))
	case Int32:
		return float64(int32(order.Uint32(b)))
	case Float32:
		return float64(math.Float32frombits(order.Uint32(b)))
	case Uint64:
		return float64(order.Uint64(b))
	case Int64:
		return float64(int64(order.Uint64(b)))
	default:
		return math.Float64frombits(order.Uint64(b))
	}
}

// Fill reads samples into values, through a small buffer.
func (e Encoding) Fill(values []float32, r io.Reader) error {
	const chunk = 1 << 14
	buffer := make([]byte, min(chunk, len(values))*e.Type.Bytes())
	for len(values) > 0 {
		n := min(chunk, len(values))
		if _, err := io.ReadFull(r, buffer[:n*e.Type.Bytes()]); err != nil {
			return input.Cut(err)
		}
		e.Decode(values[:n], buffer)
		values = values[n:]
	}
	return nil
}

// Filler reads the next values of a file.
type Filler func(values []float32) error

// FillChannels reads channels that take turns, each for a run of samples: 1 when
// a voxel's channels lie together, and a channel's length when they do not mix.
func FillChannels(channels [][]float32, run int, fill Filler) error {
	if len(channels) == 1 {
		return fill(channels[0])
	}
	length := len(channels[0])
	if run > 1 {
		for at := 0; at < length; at += run {
			for _, channel := range channels {
				if err := fill(channel[at : at+run]); err != nil {
					return err
				}
			}
		}
		return nil
	}
	const chunk = 1 << 10
	buffer := make([]float32, min(chunk, length)*len(channels))
	for at := 0; at < length; at += chunk {
		mixed := buffer[:min(chunk, length-at)*len(channels)]
		if err := fill(mixed); err != nil {
			return err
		}
		for i, v := range mixed {
			channels[i%len(channels)][at+i/len(channels)] = v
		}
	}
	return nil
}

// CheckRoom refuses a header that promises more than its file can hold, before memory is taken for it.
func CheckRoom(shape volume.Shape, needBytes, maxBytes int64) error {
	if needBytes > maxBytes {
		return fmt.Errorf("the file is cut short or damaged: it is too small for the %s that its header gives; copy it again", shape)
	}
	return nil
}

// Finish reads on to the end of a compressed stream, where its checksum is tested.
func Finish(r io.Reader) error {
	const mostPadding = 1 << 20
	_, err := io.Copy(io.Discard, io.LimitReader(r, mostPadding))
	return input.Explain(err)
}

// Product multiplies sizes. It stays far past every limit in place of overflowing, and is 0 if one is not positive.
func Product(sizes ...int) int {
	product := 1
	for _, size := range sizes {
		product = min(product*min(max(size, 0), math.MaxInt32), math.MaxInt32)
	}
	return product
}
