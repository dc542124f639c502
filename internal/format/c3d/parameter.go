package c3d

import (
	"encoding/binary"
	"math"
	"strconv"
	"strings"

	"github.com/ambula-rehab/ambula/internal/format/text"
)

// processor tells how numbers are stored.
type processor byte

const (
	intel processor = 84
	dec   processor = 85
	mips  processor = 86
)

func (p processor) word(b []byte) uint16 {
	if p == mips {
		return binary.BigEndian.Uint16(b)
	}
	return binary.LittleEndian.Uint16(b)
}

func (p processor) float(b []byte) float64 {
	switch p {
	case mips:
		return float64(math.Float32frombits(binary.BigEndian.Uint32(b)))
	case dec:
		// The halves are swapped, the exponent is higher by two, and no value is infinite.
		bits := uint32(p.word(b))<<16 | uint32(p.word(b[2:]))
		exponent := int(bits >> 23 & 0xFF)
		if exponent == 0 {
			return 0
		}
		return math.Copysign(math.Ldexp(float64(bits&0x7FFFFF|0x800000), exponent-152), float64(int32(bits)))
	default:
		return float64(math.Float32frombits(binary.LittleEndian.Uint32(b)))
	}
}

// decimal is the number that was meant by a rate or a time: 59.94, not 59.939998.
func decimal(value float64) float64 {
	meant, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', -1, 32), 64)
	return meant
}

// parameter has either texts or numbers.
type parameter struct {
	texts   []string
	numbers []float64
	isWhole bool
}

// parameters is keyed by group and name, as in "POINT:RATE".
type parameters map[string]parameter

// parseParameters reads as far as the entries make sense, since many writers
// end the section carelessly. A group may come after its parameters.
func parseParameters(section []byte, p processor) parameters {
	type entry struct {
		group int8
		name  string
		parameter
	}
	var entries []entry
	groups := map[int8]string{}
	for len(section) >= 2 {
		length, id := max(int(int8(section[0])), -int(int8(section[0]))), int8(section[1])
		if length == 0 || id == 0 || len(section) < length+4 {
			break
		}
		name := strings.ToUpper(text.Field(section[2 : 2+length]))
		section = section[2+length:]
		next := int(p.word(section))
		if next < 2 || next > len(section) {
			next = len(section)
		}
		if id < 0 {
			groups[-id] = name
		} else {
			entries = append(entries, entry{id, name, parseValue(section[2:next], p)})
		}
		section = section[next:]
	}
	all := parameters{}
	for _, e := range entries {
		all[groups[e.group]+":"+e.name] = e.parameter
	}
	return all
}

func parseValue(body []byte, p processor) parameter {
	if len(body) < 2 || len(body) < 2+int(body[1]) {
		return parameter{}
	}
	kind, dimensions, data := int8(body[0]), body[2:2+int(body[1])], body[2+int(body[1]):]
	size := int(kind)
	if kind == -1 {
		if size = 1; len(dimensions) > 0 {
			size, dimensions = int(dimensions[0]), dimensions[1:]
		}
	}
	count := 1
	for _, n := range dimensions {
		count = min(count*int(n), len(data))
	}
	value := parameter{isWhole: kind == 2}
	for ; count > 0 && size > 0 && len(data) >= size; count, data = count-1, data[size:] {
		switch kind {
		case -1:
			value.texts = append(value.texts, text.Field(data[:size]))
		case 1:
			value.numbers = append(value.numbers, float64(data[0]))
		case 2:
			value.numbers = append(value.numbers, float64(int16(p.word(data))))
		case 4:
			value.numbers = append(value.numbers, p.float(data))
		}
	}
	return value
}

// list joins LABELS, LABELS2 and so on, which hold 255 entries each.
func (all parameters) list(key string) parameter {
	joined := parameter{isWhole: all[key].isWhole}
	for n, suffix := 1, ""; ; n, suffix = n+1, strconv.Itoa(n+1) {
		more, ok := all[key+suffix]
		if !ok {
			return joined
		}
		joined.texts, joined.numbers = append(joined.texts, more.texts...), append(joined.numbers, more.numbers...)
	}
}

func (p parameter) text(i int) string {
	if i < len(p.texts) {
		return p.texts[i]
	}
	return ""
}

func (p parameter) number(i int, otherwise float64) float64 {
	if i < len(p.numbers) && math.Abs(p.numbers[i]) < math.MaxFloat32 {
		return p.numbers[i]
	}
	return otherwise
}

// unsigned reads a number that passes 32,767 by using the sign's bit.
func (p parameter) unsigned(i int) int {
	value := p.number(i, 0)
	if p.isWhole {
		return int(uint16(int16(value)))
	}
	return int(max(0, min(value, math.MaxInt32)))
}

// long reads a frame's number, which is two words with the low one first.
func (p parameter) long() int {
	if p.isWhole {
		return p.unsigned(0) + p.unsigned(1)<<16
	}
	return p.unsigned(0)
}
