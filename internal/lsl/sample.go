package lsl

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"time"
)

// Format is the type of a stream's values.
type Format string

// The formats of protocol 1.10.
const (
	Float32 Format = "float32"
	Float64 Format = "double64"
	String  Format = "string"
	Int8    Format = "int8"
	Int16   Format = "int16"
	Int32   Format = "int32"
	Int64   Format = "int64"
)

// size is the bytes of one number, and 0 for any other format.
func (f Format) size() int {
	switch f {
	case Int8:
		return 1
	case Int16:
		return 2
	case Float32, Int32:
		return 4
	case Float64, Int64:
		return 8
	default:
		return 0
	}
}

// Sample has a value for each channel: Texts in a stream of strings, else Values.
// An int64 beyond 2⁵³ is rounded.
type Sample struct {
	// Time is on this process's clock, clock.Now.
	Time   time.Duration
	Values []float64
	Texts  []string
}

const (
	tagDeduced = 1
	tagStamped = 2
	// maxSeconds lets sums and differences of times fit a time.Duration. Unix time fits until 2096.
	maxSeconds = 4e9
)

func toDuration(seconds float64) (time.Duration, bool) {
	return time.Duration(math.Round(seconds * 1e9)), math.Abs(seconds) < maxSeconds
}

func formatNumber(value float64) string { return strconv.FormatFloat(value, 'f', -1, 64) }

// appendSample writes little-endian, which every inlet must accept.
func appendSample(b []byte, format Format, s Sample) []byte {
	order := binary.LittleEndian
	b = order.AppendUint64(append(b, tagStamped), math.Float64bits(float64(s.Time)/1e9))
	for _, text := range s.Texts {
		if len(text) <= math.MaxUint8 {
			b = append(b, 1, byte(len(text)))
		} else {
			b = order.AppendUint32(append(b, 4), uint32(len(text)))
		}
		b = append(b, text...)
	}
	for _, value := range s.Values {
		bits := uint64(int64(value))
		switch format {
		case Float32:
			bits = uint64(math.Float32bits(float32(value)))
		case Float64:
			bits = math.Float64bits(value)
		}
		b = order.AppendUint64(b, bits)[:len(b)+format.size()]
	}
	return b
}

// decoder reads samples with times on the sender's clock.
type decoder struct {
	r       *bufio.Reader
	order   binary.ByteOrder
	format  Format
	rateHz  float64
	seconds float64
	sample  Sample
	scratch [8]byte
}

func newDecoder(r *bufio.Reader, info Info, order binary.ByteOrder) *decoder {
	d := &decoder{r: r, order: order, format: info.Format, rateHz: info.RateHz}
	if info.Format == String {
		d.sample.Texts = make([]string, len(info.Channels))
	} else {
		d.sample.Values = make([]float64, len(info.Channels))
	}
	return d
}

// next returns a sample whose slices it will use again.
func (d *decoder) next() (_ Sample, err error) {
	if d.sample.Time, err = d.readTime(); err != nil {
		return Sample{}, err
	}
	for i := range d.sample.Values {
		if d.sample.Values[i], err = d.readNumber(d.format); err != nil {
			return Sample{}, err
		}
	}
	room := MaxTextBytes
	for i := range d.sample.Texts {
		if d.sample.Texts[i], err = d.readText(room); err != nil {
			return Sample{}, err
		}
		room -= len(d.sample.Texts[i])
	}
	return d.sample, nil
}

func (d *decoder) readTime() (time.Duration, error) {
	tag, err := d.r.ReadByte()
	switch {
	case err != nil:
	case tag == tagStamped:
		d.seconds, err = d.readNumber(Float64)
	case tag != tagDeduced:
		err = fmt.Errorf("a sample starts with byte %d, so the stream is out of step", tag)
	case d.rateHz > 0:
		d.seconds += 1 / d.rateHz
	}
	at, ok := toDuration(d.seconds)
	if err == nil && !ok {
		err = fmt.Errorf("a sample is stamped %g, which is not a time in seconds", d.seconds)
	}
	return at, err
}

func (d *decoder) readBits(size int) (uint64, error) {
	d.scratch = [8]byte{}
	into := d.scratch[:size]
	if d.order == binary.BigEndian {
		into = d.scratch[8-size:]
	}
	_, err := io.ReadFull(d.r, into)
	return d.order.Uint64(d.scratch[:]), err
}

func (d *decoder) readNumber(format Format) (float64, error) {
	bits, err := d.readBits(format.size())
	switch format {
	case Float32:
		return float64(math.Float32frombits(uint32(bits))), err
	case Float64:
		return math.Float64frombits(bits), err
	default:
		spare := 64 - 8*format.size()
		return float64(int64(bits<<spare) >> spare), err
	}
}

func (d *decoder) readText(room int) (string, error) {
	width, err := d.r.ReadByte()
	if err != nil {
		return "", err
	} else if width != 1 && width != 2 && width != 4 && width != 8 {
		return "", errors.New("a string has no length, so the stream is out of step")
	}
	length, err := d.readBits(int(width))
	if err != nil {
		return "", err
	} else if length > uint64(room) {
		return "", fmt.Errorf("a sample has more than %d KiB of text", MaxTextBytes>>10)
	}
	text := make([]byte, length)
	_, err = io.ReadFull(d.r, text)
	return string(mendLatin1(text)), err
}
