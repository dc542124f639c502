package jpeg2000

import (
	"math"
	"slices"
)

// Styles of a code-block (table A.19).
const (
	bypassed = 1 << iota
	resetEachPass
	endEachPass
	causal
	_ // a predictable end needs nothing of a decoder
	segmentSymbols
	highThroughput
)

// settings is how a tile is coded.
type settings struct {
	order, layers int
	isTransformed bool
	components    []component
}

type component struct {
	precision int
	isSigned  bool
	coding
	// steps is the body of a quantisation segment.
	steps []byte
}

type coding struct {
	levels int
	// blockX and blockY are powers of two, like the halves of each byte in precincts.
	blockX, blockY int
	precincts      []byte
	style          byte
	isReversible   bool
}

// with returns the settings after a header. What it says of one component outranks what it says of all.
func (s settings) with(header []segment) (settings, error) {
	s.components = slices.Clone(s.components)
	for _, isForOne := range []bool{false, true} {
		for _, seg := range header {
			if isForOne != (seg.marker == componentCoding || seg.marker == componentSteps) {
				continue
			}
			if err := s.apply(seg.marker, seg.body); err != nil {
				return s, err
			}
		}
	}
	return s, nil
}

func (s *settings) apply(marker byte, body []byte) (err error) {
	switch marker {
	case regionMarker, orderMarker, packedInMain, packedInTile:
		return errKind
	case codingMarker:
		if len(body) < 5 || body[1] > componentFirst {
			return errDamaged
		}
		s.order, s.layers, s.isTransformed = int(body[1]), word(body[2:]), body[4] == 1 && len(s.components) >= 3
		for i := range s.components {
			s.components[i].coding, err = parseCoding(body[0], body[5:])
		}
	case stepsMarker:
		for i := range s.components {
			s.components[i].steps = body
		}
	case componentCoding, componentSteps:
		if len(body) < 2 || int(body[0]) >= len(s.components) {
			return errDamaged
		}
		if c := &s.components[body[0]]; marker == componentSteps {
			c.steps = body[1:]
		} else {
			c.coding, err = parseCoding(body[1], body[2:])
		}
	}
	return err
}

func parseCoding(flags byte, body []byte) (coding, error) {
	const mostLevels = 15
	if len(body) < 5 || int(body[1])+int(body[2]) > 8 {
		return coding{}, errDamaged
	}
	c := coding{levels: int(body[0]), blockX: int(body[1]) + 2, blockY: int(body[2]) + 2, style: body[3], isReversible: body[4] == 1, precincts: body[5:]}
	if c.levels > mostLevels || c.style >= highThroughput || body[4] > 1 {
		return c, errKind
	}
	if flags&1 == 0 {
		c.precincts = slices.Repeat([]byte{0xFF}, c.levels+1)
	}
	if len(c.precincts) <= c.levels || slices.ContainsFunc(c.precincts[1:], func(b byte) bool { return b&15 == 0 || b>>4 == 0 }) {
		return c, errDamaged
	}
	return c, nil
}

// quantisation returns a band's number of bit planes and its step (annex E).
func (c *component) quantisation(resolution int, kind bandKind) (planes int, step float32, err error) {
	const none, derived = 0, 1
	index := max(0, 3*(resolution-1)) + int(kind)
	var exponent, mantissa int
	switch {
	case len(c.steps) < 2:
		return 0, 0, errDamaged
	case c.steps[0]&31 == none && 1+index < len(c.steps):
		exponent = int(c.steps[1+index] >> 3)
	case c.steps[0]&31 == derived && len(c.steps) >= 3:
		exponent, mantissa = word(c.steps[1:])>>11-max(0, resolution-1), word(c.steps[1:])&0x7FF
	case c.steps[0]&31 != none && 3+2*index <= len(c.steps):
		exponent, mantissa = word(c.steps[1+2*index:])>>11, word(c.steps[1+2*index:])&0x7FF
	default:
		return 0, 0, errDamaged
	}
	gain := kind.highAcross() + kind.highDown()
	return int(c.steps[0]>>5) + exponent - 1, float32(math.Ldexp(1+float64(mantissa)/2048, c.precision+gain-exponent)), nil
}
