package jpegscan

// bits reads coded data. Past the end it gives zeros, and remembers that.
type bits struct {
	data   []byte
	buffer uint64
	// count is the number of bits in the buffer, of which the last spare are not the stream's.
	count, spare int
	isDamaged    bool
}

func (b *bits) fill() {
	for ; b.count <= 56; b.count += 8 {
		if len(b.data) == 0 {
			b.spare += 8
			continue
		}
		next := b.data[0]
		b.buffer |= uint64(next) << (56 - b.count)
		b.data = b.data[1:]
		if next == 0xFF && len(b.data) > 0 { // a zero is stuffed after it
			b.data = b.data[1:]
		}
	}
}

func (b *bits) take(n int) int32 {
	v := b.buffer >> (64 - n)
	b.buffer <<= n
	b.count -= n
	return int32(v)
}

// symbol leaves at least 16 bits in the buffer, for the number that follows.
func (b *bits) symbol(t *huffman) int {
	if b.count < 32 {
		b.fill()
	}
	next := int(b.buffer >> 48)
	for length := int(t.shortest[next>>8]); length <= 16; length++ {
		if code := next >> (16 - length); code < t.end[length] {
			b.take(length)
			return int(t.symbols[code+t.offset[length]])
		}
	}
	b.isDamaged = true
	return 0
}

// difference reads a signed number of a size in bits (F.2.2.1, and H.1.2.2 for 16).
func (b *bits) difference(size int) int32 {
	switch {
	case size == 0:
		return 0
	case size >= 16:
		b.isDamaged = b.isDamaged || size > 16
		return 1 << 15
	}
	v := b.take(size)
	if v < 1<<(size-1) {
		v -= 1<<size - 1
	}
	return v
}

func (b *bits) err() error {
	switch {
	case b.count < b.spare:
		return ErrCut
	case b.isDamaged:
		return ErrDamaged
	}
	return nil
}

// huffman is a canonical code, by the length of its words.
type huffman struct {
	symbols     []byte
	end, offset [17]int
	// shortest is the least length of a word that starts with these eight bits.
	shortest [256]uint8
}

// parseHuffman reads the tables of one segment into their places.
func parseHuffman(body []byte, tables map[byte]*huffman) error {
	for len(body) > 0 {
		if len(body) < 17 {
			return ErrDamaged
		}
		t := &huffman{}
		code, count := 0, 0
		for length := 1; length <= 16; length++ {
			t.offset[length] = count - code
			count += int(body[length])
			t.end[length] = code + int(body[length])
			code = t.end[length] << 1
		}
		if t.end[16] > 1<<16 || len(body) < 17+count {
			return ErrDamaged
		}
		for start := range t.shortest {
			length := 1
			for length <= 8 && start>>(8-length) >= t.end[length] {
				length++
			}
			t.shortest[start] = uint8(length)
		}
		tables[body[0]], t.symbols, body = t, body[17:17+count], body[17+count:]
	}
	return nil
}
