package jpeg2000

import (
	"bytes"
	"image"
	"math/bits"
	"slices"
)

// block is a code-block, with what the packets have brought of it.
type block struct {
	bounds                         image.Rectangle
	lengthBits, zeroPlanes, passes int
	// segments are the stretches of passes that the coder ended apart.
	segments [][]byte
}

// packetReader reads headers bit by bit, and bodies whole.
type packetReader struct {
	data     []byte
	last     byte
	bitsLeft int
	isCut    bool
}

func (r *packetReader) bit() int {
	if r.bitsLeft == 0 {
		if r.bitsLeft = 8; r.last == 0xFF {
			r.bitsLeft = 7
		}
		if r.last = 0; len(r.data) > 0 {
			r.last, r.data = r.data[0], r.data[1:]
		} else {
			r.isCut = true
		}
	}
	r.bitsLeft--
	return int(r.last >> r.bitsLeft & 1)
}

func (r *packetReader) number(bits int) (n int) {
	for range bits {
		n = n<<1 | r.bit()
	}
	return n
}

// passCount follows table B.4.
func (r *packetReader) passCount() int {
	count := 1
	for _, bits := range []int{1, 1, 2, 5, 7} {
		n := r.number(bits)
		if count += n; n != 1<<bits-1 {
			break
		}
	}
	return count
}

// piece is a part of a packet's body.
type piece struct {
	block          *block
	segment, bytes int
}

// packet follows B.10.
func (r *packetReader) packet(p *precinct, layer int, style byte) (err error) {
	const startOfPacketBytes = 6
	if len(r.data) >= startOfPacketBytes && bytes.HasPrefix(r.data, []byte{0xFF, 0x91}) {
		r.data = r.data[startOfPacketBytes:]
	}
	var pieces []piece
	r.last, r.bitsLeft = 0, 0
	if r.bit() == 1 {
		for _, b := range p.bands {
			for i := range b.blocks {
				if pieces, err = r.blockHeader(pieces, b, i, layer, style); err != nil {
					return err
				}
			}
		}
	}
	if r.last == 0xFF { // the stuffed bit after it takes a byte
		r.bitsLeft = 0
		r.bit()
	}
	r.data = bytes.TrimPrefix(r.data, []byte{0xFF, 0x92})
	for _, p := range pieces {
		if p.bytes > len(r.data) {
			return errCut
		}
		p.block.segments[p.segment], r.data = append(p.block.segments[p.segment], r.data[:p.bytes]...), r.data[p.bytes:]
	}
	if r.isCut {
		return errCut
	}
	return nil
}

func (r *packetReader) blockHeader(pieces []piece, in *band, i, layer int, style byte) ([]piece, error) {
	const mostLengthBits = 32
	b, at := &in.blocks[i], image.Pt(i%in.across, i/in.across)
	if b.passes > 0 && r.bit() == 0 || b.passes == 0 && in.included.value(r, at, layer+1) > layer {
		return pieces, nil
	}
	if b.passes == 0 {
		b.zeroPlanes = in.zeros.value(r, at, in.planes)
	}
	end := b.passes + r.passCount()
	for r.bit() == 1 {
		b.lengthBits++
	}
	switch {
	case r.isCut:
		return nil, errCut
	case b.lengthBits > mostLengthBits || end > 3*(in.planes-b.zeroPlanes)-2:
		return nil, errDamaged
	}
	for b.passes < end {
		if startsSegment(b.passes, style) {
			b.segments = append(b.segments, nil)
		}
		count := 1
		for b.passes+count < end && !startsSegment(b.passes+count, style) {
			count++
		}
		pieces = append(pieces, piece{b, len(b.segments) - 1, r.number(b.lengthBits + bits.Len(uint(count)) - 1)})
		b.passes += count
	}
	return pieces, nil
}

// tagTree holds what is known so far of a grid of numbers and of its minima (B.10.2), finest level first.
type tagTree []treeLevel

type treeLevel struct {
	width int
	nodes []treeNode
}

type treeNode struct {
	least   int32
	isKnown bool
}

func newTagTree(size image.Point) (tree tagTree) {
	for size.X > 0 {
		tree = append(tree, treeLevel{size.X, make([]treeNode, size.X*size.Y)})
		if size.X*size.Y == 1 {
			break
		}
		size = size.Add(image.Pt(1, 1)).Div(2)
	}
	return tree
}

// value returns a number if it is below the limit, and otherwise at least the limit.
func (t tagTree) value(r *packetReader, at image.Point, limit int) int {
	var least int32
	for level, grid := range slices.Backward(t) {
		node := &grid.nodes[at.Y>>level*grid.width+at.X>>level]
		node.least = max(node.least, least)
		for !node.isKnown && int(node.least) < limit {
			if node.isKnown = r.bit() == 1; !node.isKnown {
				node.least++
			}
		}
		least = node.least
	}
	return int(least)
}
