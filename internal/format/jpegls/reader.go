package jpegls

import (
	"math/bits"

	"github.com/ambula-rehab/ambula/internal/format/jpegscan"
)

// reader reads coded data. Past the end it gives zeros, and remembers that.
type reader struct {
	data   []byte
	buffer uint64
	// count is the number of bits in the buffer, of which the last spare are not the stream's.
	count, spare int
	// isStuffed says that the next byte follows FF, and so has seven bits.
	isStuffed bool
	isDamaged bool
}

func (r *reader) fill() {
	for r.count <= 56 {
		r.count += 8
		if len(r.data) == 0 {
			r.spare += 8
			continue
		}
		if r.isStuffed {
			r.count--
		}
		r.buffer |= uint64(r.data[0]) << (64 - r.count)
		r.isStuffed, r.data = r.data[0] == 0xFF, r.data[1:]
	}
}

func (r *reader) take(n int) int32 {
	if r.count < n {
		r.fill()
	}
	v := r.buffer >> (64 - n)
	r.buffer <<= n
	r.count -= n
	return int32(v)
}

// zeros counts the zeros before the next one, and takes that too. No code has more than 47.
func (r *reader) zeros() int {
	const tooMany = 55
	if r.count <= tooMany && r.buffer == 0 {
		r.fill()
	}
	n := min(bits.LeadingZeros64(r.buffer), tooMany)
	r.take(n + 1)
	return n
}

func (r *reader) err() error {
	switch {
	case r.count < r.spare:
		return jpegscan.ErrCut
	case r.isDamaged:
		return jpegscan.ErrDamaged
	}
	return nil
}
