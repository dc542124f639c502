package wfdb

import "encoding/binary"

// encoding is a format of signal files. It packs samples in groups of bytes.
type encoding struct {
	bytes, samples int
	// bits is a sample's width. Its lowest value marks it as missing.
	bits   int
	decode func(group []byte, samples []int32)
}

// differences is the format whose bytes are steps from the sample before.
const differences = 8

var le = binary.LittleEndian

var encodings = map[int]encoding{
	8:   {1, 1, 32, func(b []byte, s []int32) { s[0] = int32(int8(b[0])) }},
	16:  {2, 1, 16, func(b []byte, s []int32) { s[0] = int32(int16(le.Uint16(b))) }},
	24:  {3, 1, 24, func(b []byte, s []int32) { s[0] = signed(uint32(le.Uint16(b))|uint32(b[2])<<16, 24) }},
	32:  {4, 1, 32, func(b []byte, s []int32) { s[0] = int32(le.Uint32(b)) }},
	61:  {2, 1, 16, func(b []byte, s []int32) { s[0] = int32(int16(binary.BigEndian.Uint16(b))) }},
	80:  {1, 1, 8, func(b []byte, s []int32) { s[0] = int32(b[0]) - 1<<7 }},
	160: {2, 1, 16, func(b []byte, s []int32) { s[0] = int32(le.Uint16(b)) - 1<<15 }},
	212: {3, 2, 12, func(b []byte, s []int32) {
		s[0], s[1] = signed(uint32(le.Uint16(b)), 12), signed(uint32(b[2])|uint32(b[1]>>4)<<8, 12)
	}},
	310: {4, 3, 10, func(b []byte, s []int32) {
		first, second := uint32(le.Uint16(b)), uint32(le.Uint16(b[2:]))
		s[0], s[1], s[2] = signed(first>>1, 10), signed(second>>1, 10), signed(first>>11|second>>11<<5, 10)
	}},
	311: {4, 3, 10, func(b []byte, s []int32) {
		word := le.Uint32(b)
		s[0], s[1], s[2] = signed(word, 10), signed(word>>10, 10), signed(word>>20, 10)
	}},
}

// signed reads the low bits as a two's complement.
func signed(word uint32, bits int) int32 { return int32(word<<(32-bits)) >> (32 - bits) }

// samplesIn counts the samples in so many bytes. A file may end within a group.
func (e encoding) samplesIn(bytes int64) int64 { return bytes * int64(e.samples) / int64(e.bytes) }

func (e encoding) missing() int32 { return -1 << (e.bits - 1) }
