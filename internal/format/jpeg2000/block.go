package jpeg2000

import (
	"image"
	"math/bits"
)

// The state of a coefficient. The low byte tells which neighbours are significant.
const (
	west = 1 << iota
	east
	north
	south
	northWest
	northEast
	southWest
	southEast
	significant
	negative
	visited
	refined
	neighbours = significant - 1
)

// Kinds of pass. A block starts with a clean-up.
const (
	cleanUp = iota
	propagation
	refinement
)

const firstBypassedPass = 10

func isBypassed(pass int, style byte) bool {
	return style&bypassed != 0 && pass >= firstBypassedPass && pass%3 != cleanUp
}

func startsSegment(pass int, style byte) bool {
	return pass == 0 || style&endEachPass != 0 || isBypassed(pass, style) != isBypassed(pass-1, style)
}

// significanceContexts is table D.1, by kind of band and neighbours.
var significanceContexts = func() (table [4][256]uint8) {
	for kind := range table {
		for around := range uint(256) {
			h, v, d := bits.OnesCount(around&(west|east)), bits.OnesCount(around&(north|south)), bits.OnesCount(around>>4)
			if kind == 1 {
				h, v = v, h
			}
			context := [3][3]int{{min(d, 2), 3, 4}, {5 + min(d, 1), 7, 7}, {8, 8, 8}}[h][v]
			if kind == 3 {
				context = [5]int{min(h+v, 2), 3 + min(h+v, 2), 6 + min(h+v, 1), 8, 8}[d]
			}
			table[kind][around] = uint8(context)
		}
	}
	return table
}()

// blockDecoder follows annex D. Its arrays have a border of one all round.
type blockDecoder struct {
	arithmetic
	width, height, stride int
	states                []uint16
	// magnitudes are doubled, and lie in the middle of what the bits so far allow.
	magnitudes []int32
	table      *[256]uint8
	isCausal   bool
	plane      int
}

func (d *blockDecoder) decode(b *block, in *band, style byte) error {
	d.width, d.height, d.stride = b.bounds.Dx(), b.bounds.Dy(), b.bounds.Dx()+2
	size := d.stride * (d.height + 2)
	d.states, d.magnitudes = append(d.states[:0], make([]uint16, size)...), append(d.magnitudes[:0], make([]int32, size)...)
	d.table, d.isCausal, d.plane = &significanceContexts[in.kind], style&causal != 0, in.planes-b.zeroPlanes-1
	if b.passes > 0 && d.plane > 29 {
		return errKind
	}
	segments := b.segments
	for pass := range b.passes {
		if pass == 0 || style&resetEachPass != 0 {
			d.reset()
		}
		if startsSegment(pass, style) {
			d.start(segments[0], isBypassed(pass, style))
			segments = segments[1:]
		}
		column := [3]func(i, rows int){d.cleanUp, d.propagate, d.refine}[pass%3]
		for top := 0; top < d.height; top += 4 {
			for x := range d.width {
				column((top+1)*d.stride+x+1, min(4, d.height-top))
			}
		}
		if pass%3 != cleanUp {
			continue
		}
		if d.plane--; style&segmentSymbols != 0 && d.uniform(4) != 0b1010 {
			return errDamaged
		}
	}
	return nil
}

func (d *blockDecoder) uniform(bits int) (n int) {
	for range bits {
		n = n<<1 | int(d.bit(uniformContext))
	}
	return n
}

func (d *blockDecoder) propagate(i, rows int) {
	for row := 0; row < rows; row, i = row+1, i+d.stride {
		if state := d.states[i]; state&significant == 0 && state&neighbours != 0 {
			if d.states[i] |= visited; d.bit(d.table[state&neighbours]) == 1 {
				d.appear(i, row)
			}
		}
	}
}

func (d *blockDecoder) refine(i, rows int) {
	for row := 0; row < rows; row, i = row+1, i+d.stride {
		if state := d.states[i]; state&(significant|visited) == significant {
			context := firstRefineContext + uint8(min(state&neighbours, 1))
			if state&refined != 0 {
				context = firstRefineContext + 2
			}
			d.magnitudes[i] += (2*int32(d.bit(context)) - 1) << d.plane
			d.states[i] |= refined
		}
	}
}

func (d *blockDecoder) cleanUp(i, rows int) {
	row := 0
	if rows == 4 && d.states[i]|d.states[i+d.stride]|d.states[i+2*d.stride]|d.states[i+3*d.stride] == 0 {
		if d.bit(runContext) == 0 {
			return
		}
		row = d.uniform(2)
		d.appear(i+row*d.stride, row)
		row++
	}
	for i += row * d.stride; row < rows; row, i = row+1, i+d.stride {
		if state := d.states[i]; state&(significant|visited) == 0 && d.bit(d.table[state&neighbours]) == 1 {
			d.appear(i, row)
		}
		d.states[i] &^= visited
	}
}

// appear makes a coefficient significant: it reads the sign, and tells the neighbours.
func (d *blockDecoder) appear(i, row int) {
	sign := func(side uint16, at int) int {
		if d.states[i]&side == 0 {
			return 0
		}
		return 1 - 2*int(d.states[at]&negative/negative)
	}
	h, v := min(max(sign(west, i-1)+sign(east, i+1), -1), 1), min(max(sign(north, i-d.stride)+sign(south, i+d.stride), -1), 1)
	lean := 3*h + v
	bit := d.bit(uint8(firstSignContext + max(lean, -lean)))
	if lean < 0 && !d.isRaw {
		bit ^= 1
	}
	d.magnitudes[i] = 3 << d.plane
	above, here, below := d.states[i-d.stride-1:][:3], d.states[i-1:][:3], d.states[i+d.stride-1:][:3]
	here[0], here[1], here[2] = here[0]|east, here[1]|significant|uint16(bit)*negative, here[2]|west
	below[0], below[1], below[2] = below[0]|northEast, below[1]|north, below[2]|northWest
	if row > 0 || !d.isCausal {
		above[0], above[1], above[2] = above[0]|southEast, above[1]|south, above[2]|southWest
	}
}

// scatter puts the coefficients among a tile's samples, each where the wavelet will want it.
func (d *blockDecoder) scatter(samples []float32, tile, bounds image.Rectangle, in *band, isReversible bool) {
	first := bounds.Min.Mul(1 << in.level).Add(in.offset()).Sub(tile.Min)
	for y := range d.height {
		row := samples[(first.Y+y<<in.level)*tile.Dx()+first.X:]
		for x := range d.width {
			i := (y+1)*d.stride + x + 1
			v := float32(d.magnitudes[i]) * in.step / 2
			if isReversible {
				v = float32(d.magnitudes[i] / 2)
			}
			if d.states[i]&negative != 0 {
				v = -v
			}
			row[x<<in.level] = v
		}
	}
}
