package brainvision

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/format/text"
	"github.com/ambula-rehab/ambula/internal/signal"
)

// valueSource gives the values of a file in its own order, and then io.EOF.
type valueSource func() (float64, error)

func (h header) readSamples(path string) ([]signal.Builder, error) {
	points := h.points
	if h.isVectorized && points == 0 { // where one channel ends follows from the count of all
		total, err := h.eachValue(path, func(int, float64) {})
		if err != nil {
			return nil, err
		}
		points = max(1, total/len(h.channels))
	}
	samples := make([]signal.Builder, len(h.channels))
	total, err := h.eachValue(path, func(i int, value float64) {
		if h.isVectorized {
			i = min(i/points, len(samples)-1)
		}
		samples[i%len(samples)].Add(value)
	})
	switch {
	case err != nil:
		return nil, err
	case total == 0:
		return nil, input.ErrEmpty
	case total%len(samples) != 0, h.isVectorized && total != points*len(samples):
		return nil, fmt.Errorf("its %d values do not fill the header's %d channels; it is cut short or belongs to another header, so copy it again", total, len(samples))
	}
	return samples, nil
}

func (h header) eachValue(path string, use func(i int, value float64)) (total int, err error) {
	f, err := input.Open(path)
	if err != nil {
		return 0, err
	}
	defer f.Close()
	var next valueSource
	if strings.EqualFold(h.Get(common, "DataFormat"), "ASCII") {
		next = h.textValues(f)
	} else if next, err = h.binaryValues(f); err != nil {
		return 0, err
	}
	for ; total <= signal.MaxSamples; total++ {
		value, err := next()
		if errors.Is(err, io.EOF) {
			return total, nil
		} else if err != nil {
			return 0, input.Explain(err)
		}
		use(total, value)
	}
	return 0, signal.ErrTooManySamples
}

func (h header) binaryValues(f *input.File) (valueSource, error) {
	const section = "Binary Infos"
	var order binary.ByteOrder = binary.LittleEndian
	if strings.EqualFold(h.Get(section, "UseBigEndianOrder"), "YES") {
		order = binary.BigEndian
	}
	size, decode := 2, func(b []byte) float64 { return float64(int16(order.Uint16(b))) }
	switch format := strings.ToUpper(cmp.Or(h.Get(section, "BinaryFormat"), "INT_16")); format {
	case "INT_16":
	case "UINT_16":
		decode = func(b []byte) float64 { return float64(order.Uint16(b)) }
	case "INT_32":
		size, decode = 4, func(b []byte) float64 { return float64(int32(order.Uint32(b))) }
	case "IEEE_FLOAT_32": // the order of bytes is for integers only
		size, decode = 4, func(b []byte) float64 { return float64(math.Float32frombits(binary.LittleEndian.Uint32(b))) }
	default:
		return nil, fmt.Errorf("the header gives it the format %s; export it as INT_16 or IEEE_FLOAT_32", signal.Shorten(format))
	}
	if skip, err := strconv.Atoi(h.Get(section, "DataOffset")); err == nil && skip > 0 {
		if _, err := f.Discard(skip); err != nil {
			return nil, input.Cut(err)
		}
	}
	var ahead []byte
	return func() (float64, error) {
		if len(ahead) < size {
			var err error
			if ahead, err = f.Peek(f.Size()); len(ahead) > 0 && len(ahead) < size {
				return 0, io.ErrUnexpectedEOF
			} else if len(ahead) == 0 {
				return 0, err
			}
			_, _ = f.Discard(len(ahead) - len(ahead)%size) // the bytes stay until the next Peek
		}
		value := decode(ahead)
		ahead = ahead[size:]
		return value, nil
	}, nil
}

func (h header) textValues(f *input.File) valueSource {
	const section, maxLineBytes = "ASCII Infos", 256 << 20 // a line may hold a whole channel
	skipLines, _ := strconv.Atoi(h.Get(section, "SkipLines"))
	skipColumns, _ := strconv.Atoi(h.Get(section, "SkipColumns"))
	lines := bufio.NewScanner(text.NewReader(f))
	lines.Buffer(nil, maxLineBytes)
	var rest string
	var line, column int
	return func() (float64, error) {
		for {
			if rest = strings.TrimLeft(rest, " \t"); rest == "" || line <= skipLines {
				if !lines.Scan() {
					return 0, cmp.Or(lines.Err(), io.EOF)
				}
				rest, line, column = lines.Text()+" ", line+1, 0
				continue
			}
			end := strings.IndexAny(rest, " \t")
			cell := rest[:end]
			if rest, column = rest[end:], column+1; column <= skipColumns {
				continue
			}
			if value, ok := table.ParseNumber(cell); ok {
				return value, nil
			}
			return 0, fmt.Errorf("line %d has %q, which is not a number; correct SkipLines or SkipColumns in the header", line, signal.Shorten(cell))
		}
	}
}
