package jpeg2000

// estimates is table C.2: the probability of the less likely symbol, and the next state after each symbol.
var estimates = [47]struct {
	probability             uint32
	likely, unlikely, swaps uint8
}{
	{0x5601, 1, 1, 1}, {0x3401, 2, 6, 0}, {0x1801, 3, 9, 0}, {0x0AC1, 4, 12, 0}, {0x0521, 5, 29, 0}, {0x0221, 38, 33, 0},
	{0x5601, 7, 6, 1}, {0x5401, 8, 14, 0}, {0x4801, 9, 14, 0}, {0x3801, 10, 14, 0}, {0x3001, 11, 17, 0}, {0x2401, 12, 18, 0},
	{0x1C01, 13, 20, 0}, {0x1601, 29, 21, 0}, {0x5601, 15, 14, 1}, {0x5401, 16, 14, 0}, {0x5101, 17, 15, 0}, {0x4801, 18, 16, 0},
	{0x3801, 19, 17, 0}, {0x3401, 20, 18, 0}, {0x3001, 21, 19, 0}, {0x2801, 22, 19, 0}, {0x2401, 23, 20, 0}, {0x2201, 24, 21, 0},
	{0x1C01, 25, 22, 0}, {0x1801, 26, 23, 0}, {0x1601, 27, 24, 0}, {0x1401, 28, 25, 0}, {0x1201, 29, 26, 0}, {0x1101, 30, 27, 0},
	{0x0AC1, 31, 28, 0}, {0x09C1, 32, 29, 0}, {0x08A1, 33, 30, 0}, {0x0521, 34, 31, 0}, {0x0441, 35, 32, 0}, {0x02A1, 36, 33, 0},
	{0x0221, 37, 34, 0}, {0x0141, 38, 35, 0}, {0x0111, 39, 36, 0}, {0x0085, 40, 37, 0}, {0x0049, 41, 38, 0}, {0x0025, 42, 39, 0},
	{0x0015, 43, 40, 0}, {0x0009, 44, 41, 0}, {0x0005, 45, 42, 0}, {0x0001, 45, 43, 0}, {0x5601, 46, 46, 0},
}

// Contexts after the nine of significance.
const (
	firstSignContext   = 9
	firstRefineContext = 14
	runContext         = 17
	uniformContext     = 18
)

// arithmetic is the MQ decoder of annex C. In a bypassed pass it gives the bits as they are.
type arithmetic struct {
	data           []byte
	last           byte
	interval, code uint32
	bitsLeft       int
	isRaw          bool
	contexts       [19]struct{ state, likely uint8 }
}

func (a *arithmetic) reset() {
	clear(a.contexts[:])
	a.contexts[0].state, a.contexts[runContext].state, a.contexts[uniformContext].state = 4, 3, 46
}

func (a *arithmetic) start(data []byte, isRaw bool) {
	a.data, a.isRaw, a.last, a.bitsLeft, a.code = data, isRaw, 0, 0, 0
	if !isRaw {
		a.feed()
		a.code <<= 8
		a.feed()
		a.code, a.bitsLeft, a.interval = a.code<<7, a.bitsLeft-7, 0x8000
	}
}

// next takes a byte, which after FF has seven bits. From the end or a marker on, it gives ones.
func (a *arithmetic) next() {
	isStuffed := a.last == 0xFF
	if len(a.data) == 0 || isStuffed && a.data[0] > 0x8F {
		a.last, a.bitsLeft = 0xFF, 8
		return
	}
	if a.last, a.data, a.bitsLeft = a.data[0], a.data[1:], 8; isStuffed {
		a.bitsLeft = 7
	}
}

func (a *arithmetic) feed() {
	a.next()
	a.code += uint32(a.last) << (16 - a.bitsLeft)
}

func (a *arithmetic) bit(context uint8) uint8 {
	if a.isRaw {
		if a.bitsLeft == 0 {
			a.next()
		}
		a.bitsLeft--
		return a.last >> a.bitsLeft & 1
	}
	c := &a.contexts[context]
	e, bit := &estimates[c.state], c.likely
	a.interval -= e.probability
	isLikely := a.interval >= e.probability
	if a.code>>16 < e.probability {
		a.interval, isLikely = e.probability, !isLikely
	} else if a.code -= e.probability << 16; a.interval >= 0x8000 {
		return bit
	}
	if c.state = e.likely; !isLikely {
		c.state, c.likely, bit = e.unlikely, c.likely^e.swaps, bit^1
	}
	for a.interval < 0x8000 {
		if a.bitsLeft == 0 {
			a.feed()
		}
		a.interval, a.code, a.bitsLeft = a.interval<<1, a.code<<1, a.bitsLeft-1
	}
	return bit
}
