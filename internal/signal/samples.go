package signal

import (
	"cmp"
	"encoding/binary"
	"iter"
	"math"
	"slices"
)

const blockLen = 4096

// Samples is a sequence of values that cannot change. A missing one is NaN.
//
// Each block of values is kept in the narrowest type that holds it exactly, so
// a file's 16-bit integers take two bytes each, and most decimals four.
type Samples struct {
	blocks        []block
	first, length int
	gain, offset  float64
}

// SamplesOf copies values.
func SamplesOf(values []float64) Samples {
	var b Builder
	for _, value := range values {
		b.Add(value)
	}
	return b.Samples()
}

// Len counts the samples, missing ones included.
func (s Samples) Len() int { return s.length }

// At returns one sample.
func (s Samples) At(i int) float64 {
	i += s.first
	return s.blocks[i/blockLen].at(i%blockLen)*s.gain + s.offset
}

// Values returns a new slice of all samples.
func (s Samples) Values() []float64 {
	values := make([]float64, s.length)
	for done := 0; done < len(values); {
		done += len(s.read(values[done:], done))
	}
	return values
}

// read fills the start of a buffer from sample i on, as far as that block goes.
func (s Samples) read(buffer []float64, i int) []float64 {
	at := s.first + i
	part := buffer[:min(len(buffer), blockLen-at%blockLen, s.length-i)]
	s.blocks[at/blockLen].fill(part, at%blockLen, s.gain, s.offset)
	return part
}

// Scaled returns the samples times gain plus offset, without copying them.
func (s Samples) Scaled(gain, offset float64) Samples {
	s.gain, s.offset = s.gain*gain, s.offset*gain+offset
	return s
}

// parts yields all values in order, through one buffer.
func (s Samples) parts() iter.Seq[[]float64] {
	return func(yield func([]float64) bool) {
		buffer := make([]float64, min(blockLen, s.length))
		for done := 0; done < s.length; {
			part := s.read(buffer, done)
			if done += len(part); !yield(part) {
				return
			}
		}
	}
}

// Builder collects samples. Its memory grows with what is added, and never with
// what a header promises. The zero Builder is ready for use.
type Builder struct {
	blocks  []block
	pending []float64
}

// Add appends a value. An infinity counts as missing.
func (b *Builder) Add(value float64) {
	if b.pending = append(b.pending, value); len(b.pending) == blockLen {
		b.blocks, b.pending = append(b.blocks, pack(b.pending)), b.pending[:0]
	}
}

// Len counts the values added.
func (b *Builder) Len() int { return len(b.blocks)*blockLen + len(b.pending) }

// Samples returns what was added, and empties the builder.
func (b *Builder) Samples() Samples {
	s := Samples{blocks: b.blocks, length: b.Len(), gain: 1}
	if len(b.pending) > 0 {
		s.blocks = append(s.blocks, pack(b.pending))
	}
	*b = Builder{}
	return s
}

// Words is a faster Builder for little-endian 16-bit integers, of which none is missing.
type Words struct {
	blocks  []block
	pending []int16
}

// Add appends the integers that the bytes hold.
func (w *Words) Add(data []byte) {
	for len(data) >= 2 {
		had, n := len(w.pending), min(len(data)/2, blockLen-len(w.pending))
		w.pending = slices.Grow(w.pending, n)[:had+n]
		added, words := w.pending[had:], data[:2*n]
		for i := range added {
			added[i] = int16(binary.LittleEndian.Uint16(words[2*i : 2*i+2]))
		}
		if data = data[2*n:]; len(w.pending) == blockLen {
			w.blocks, w.pending = append(w.blocks, packWords(w.pending)), w.pending[:0]
		}
	}
}

// Samples returns what was added, and empties the builder.
func (w *Words) Samples() Samples {
	s := Samples{blocks: w.blocks, length: len(w.blocks)*blockLen + len(w.pending), gain: 1}
	if len(w.pending) > 0 {
		s.blocks = append(s.blocks, packWords(w.pending))
	}
	*w = Words{}
	return s
}

type block interface {
	at(i int) float64
	// fill is at, times gain plus offset, for many values.
	fill(values []float64, from int, gain, offset float64)
}

// constant serves gaps, and the many cells of a pressure grid that bear no load.
type constant float64

func (c constant) at(int) float64 { return float64(c) }

func (c constant) fill(values []float64, _ int, gain, offset float64) {
	for i := range values {
		values[i] = float64(c)*gain + offset
	}
}

type floats[T float32 | float64] []T

func (f floats[T]) at(i int) float64 { return float64(f[i]) }

func (f floats[T]) fill(values []float64, from int, gain, offset float64) {
	for i, v := range f[from:][:len(values)] {
		values[i] = float64(v)*gain + offset
	}
}

// decimals holds whole numbers of tenths, hundredths and so on.
type decimals[T int8 | int16 | int32] struct {
	counts  []T
	perUnit float64
	missing T
}

func (d *decimals[T]) at(i int) float64 {
	if d.counts[i] == d.missing {
		return math.NaN()
	}
	return float64(d.counts[i]) / d.perUnit
}

func (d *decimals[T]) fill(values []float64, from int, gain, offset float64) {
	missing, perUnit := d.missing, d.perUnit
	isWhole := perUnit == 1
	for i, count := range d.counts[from:][:len(values)] {
		switch {
		case count == missing:
			values[i] = math.NaN()
		case isWhole:
			values[i] = float64(count)*gain + offset
		default:
			values[i] = float64(count)/perUnit*gain + offset
		}
	}
}

// packWords is pack for a converter's own numbers.
func packWords(words []int16) block {
	switch {
	case !slices.ContainsFunc(words, func(word int16) bool { return word != words[0] }):
		return constant(words[0])
	case !slices.ContainsFunc(words, func(word int16) bool { return word > math.MaxInt8 || word < -math.MaxInt8 }):
		counts := make([]int8, len(words))
		for i, word := range words {
			counts[i] = int8(word)
		}
		return &decimals[int8]{counts, 1, math.MinInt8}
	}
	missing := int16(math.MinInt16)
	if slices.Contains(words, missing) {
		missing = unusedInt16(words, 1)
	}
	return &decimals[int16]{slices.Clone(words), 1, missing}
}

// packWhole returns nil unless all values are such numbers, as most files' are.
func packWhole(values []float64) block {
	var words [blockLen]int16
	for i, value := range values {
		if words[i] = int16(value); float64(words[i]) != value {
			return nil
		}
	}
	return packWords(words[:len(values)])
}

func pack(values []float64) block {
	if whole := packWhole(values); whole != nil {
		return whole
	}
	for i, value := range values {
		if math.IsInf(value, 0) {
			values[i] = math.NaN()
		}
	}
	if !slices.ContainsFunc(values, func(value float64) bool { return cmp.Compare(value, values[0]) != 0 }) {
		return constant(values[0])
	}
	perUnit := 1.0
	var low, high float64
	for _, value := range values {
		if math.IsNaN(value) {
			continue
		}
		for math.RoundToEven(value*perUnit)/perUnit != value {
			if perUnit *= 10; perUnit > 1e9 {
				return packFloats(values)
			}
		}
		if value < low {
			low = value
		} else if value > high {
			high = value
		}
	}
	// Each type's lowest number marks a missing value, unless a real one needs it.
	peak := max(high, -low) * perUnit
	switch {
	case peak <= math.MaxInt8:
		return packDecimals[int8](values, perUnit, math.MinInt8)
	case peak <= math.MaxInt16:
		return packDecimals[int16](values, perUnit, math.MinInt16)
	case low*perUnit == math.MinInt16 && high*perUnit <= math.MaxInt16:
		return packDecimals(values, perUnit, unusedInt16(values, perUnit))
	case peak <= math.MaxInt32:
		return packDecimals[int32](values, perUnit, math.MinInt32)
	}
	return packFloats(values)
}

// unusedInt16 serves a converter that hits its lower rail. A block is too short to use every number.
func unusedInt16[T int16 | float64](values []T, perUnit float64) int16 {
	var isUsed [blockLen + 1]bool
	for _, value := range values {
		if above := math.RoundToEven(float64(value)*perUnit) - math.MinInt16; above <= blockLen {
			isUsed[int(above)] = true
		}
	}
	above := 0
	for isUsed[above] {
		above++
	}
	return int16(math.MinInt16 + above)
}

func packDecimals[T int8 | int16 | int32](values []float64, perUnit float64, missing T) block {
	counts := make([]T, len(values))
	for i, value := range values {
		if math.IsNaN(value) {
			counts[i] = missing
		} else {
			counts[i] = T(math.RoundToEven(value * perUnit))
		}
	}
	return &decimals[T]{counts, perUnit, missing}
}

func packFloats(values []float64) block {
	for _, value := range values {
		if float64(float32(value)) != value && !math.IsNaN(value) {
			return append(floats[float64](nil), values...)
		}
	}
	narrow := make(floats[float32], len(values))
	for i, value := range values {
		narrow[i] = float32(value)
	}
	return narrow
}
