package jpegls

import "math/bits"

// runOrders is the table J of A.7.1: a one in the stream stands for a run of 2^J samples.
var runOrders = [32]int{0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7, 8, 9, 10, 11, 12, 13, 14, 15}

// context holds the counters that the standard calls A, B, C, N and Nn.
type context struct {
	magnitude                          int64
	bias, correction, count, negatives int32
}

// order is the Golomb parameter that suits a sum of magnitudes.
func (c *context) order(magnitude int64) (k int) {
	for k < 24 && int64(c.count)<<k < magnitude {
		k++
	}
	return k
}

func (c *context) age(reset int32) {
	if c.count == reset {
		c.magnitude, c.bias, c.count, c.negatives = c.magnitude>>1, c.bias>>1, c.count>>1, c.negatives>>1
	}
	c.count++
}

// model is the adaptive state of annex A.
type model struct {
	preset
	reader
	step, levels         int32
	levelBits, limitBits int
	// The last two contexts are for samples that end a run.
	contexts [367]context
}

func newModel(p preset, data []byte) *model {
	m := &model{preset: p, reader: reader{data: data}, step: 2*p.near + 1}
	m.levels = (p.maxValue+2*p.near)/m.step + 1
	m.levelBits = bits.Len32(uint32(m.levels - 1))
	sampleBits := max(2, bits.Len32(uint32(p.maxValue)))
	m.limitBits = 2 * (sampleBits + max(8, sampleBits))
	for i := range m.contexts {
		m.contexts[i] = context{magnitude: int64(max(2, (m.levels+32)/64)), count: 1}
	}
	return m
}

func (m *model) golomb(k, limitBits int) int32 {
	escape := limitBits - m.levelBits - 1
	high := m.zeros()
	if high >= escape {
		m.isDamaged = m.isDamaged || high > escape
		return m.take(m.levelBits) + 1
	}
	return int32(high)<<k | m.take(k)
}

func (m *model) regular(id, left, above, corner int32) int32 {
	sign := id>>31 | 1
	c := &m.contexts[id*sign]
	guess := min(max(left+above-corner, min(left, above)), max(left, above))
	guess = min(max(guess+sign*c.correction, 0), m.maxValue)

	k := c.order(c.magnitude)
	mapped := m.golomb(k, m.limitBits)
	miss := mapped>>1 ^ -(mapped & 1)
	if k == 0 && m.near == 0 && 2*c.bias <= -c.count {
		miss = ^miss
	}
	c.bias += miss * m.step
	c.magnitude += int64(max(miss, -miss))
	c.age(m.reset)
	if c.bias <= -c.count {
		c.bias, c.correction = max(c.bias+c.count, 1-c.count), max(c.correction-1, -128)
	} else if c.bias > 0 {
		c.bias, c.correction = min(c.bias-c.count, 0), min(c.correction+1, 127)
	}
	return m.restore(guess, sign*miss)
}

func (m *model) restore(guess, miss int32) int32 {
	v := guess + miss*m.step
	if v < -m.near {
		v += m.levels * m.step
	} else if v > m.maxValue+m.near {
		v -= m.levels * m.step
	}
	return min(max(v, 0), m.maxValue)
}

// runLength is less than room when another sample ends the run.
func (m *model) runLength(index *int, room int) (length int) {
	for m.take(1) == 1 {
		length += 1 << runOrders[*index]
		if length <= room {
			*index = min(*index+1, len(runOrders)-1)
		}
		if length >= room {
			return room
		}
	}
	length += int(m.take(runOrders[*index]))
	m.isDamaged = m.isDamaged || length >= room
	return min(length, room)
}

// interruption decodes the sample that ends a run (A.7.2).
func (m *model) interruption(left, above int32, isAlone bool, runIndex int) int32 {
	kind, guess, sign := int32(0), above, (above-left)>>31|1
	if isAlone && max(above-left, left-above) <= m.near {
		kind, guess, sign = 1, left, 1
	}
	c := &m.contexts[365+kind]
	k := c.order(c.magnitude + int64(c.count>>1*kind))
	mapped := m.golomb(k, m.limitBits-runOrders[runIndex]-1)
	miss := (mapped + kind + 1) / 2
	if isOdd := (mapped+kind)&1 == 1; isOdd == (k != 0 || 2*c.negatives >= c.count) {
		miss = -miss
	}
	if miss < 0 {
		c.negatives++
	}
	c.magnitude += int64(mapped+1-kind) >> 1
	c.age(m.reset)
	return m.restore(guess, sign*miss)
}
