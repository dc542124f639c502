package jpeg2000

import (
	"cmp"
	"image"
	"math"
	"slices"

	"github.com/ambula-rehab/ambula/internal/format/raster"
)

// Orders of the packets (table A.16), by what changes most slowly.
const (
	layerFirst = iota
	resolutionThenLayer
	resolutionThenPosition
	positionFirst
	componentFirst
)

const (
	maxBlocks = 1 << 19
	// maxVisits bounds blocks times layers, which is the work of reading the packets' headers.
	maxVisits = 1 << 26
)

// bandKind is LL, HL, LH or HH, from 0 to 3.
type bandKind int

func (k bandKind) highAcross() int { return int(k & 1) }
func (k bandKind) highDown() int   { return int(k >> 1) }

// band is the part of a subband that lies in one precinct.
type band struct {
	kind bandKind
	// level counts the halvings between the tile and the band.
	level, planes   int
	step            float32
	across          int
	blocks          []block
	included, zeros tagTree
}

type precinct struct {
	component, resolution int
	// corner is on the reference grid.
	corner image.Point
	bands  []*band
}

// shrink divides by powers of two, and rounds up.
func shrink(r image.Rectangle, level int) image.Rectangle {
	up := func(v int) int { return -(-v >> level) }
	return image.Rect(up(r.Min.X), up(r.Min.Y), up(r.Max.X), up(r.Max.Y))
}

// cells returns the indices of the cells of a grid, with sides 2^x and 2^y, that a rectangle touches.
func cells(r image.Rectangle, x, y int) image.Rectangle {
	if r.Empty() {
		return image.Rectangle{}
	}
	return image.Rect(r.Min.X>>x, r.Min.Y>>y, (r.Max.X-1)>>x+1, (r.Max.Y-1)>>y+1)
}

// cell returns the nth of those cells, row by row.
func cell(indices image.Rectangle, n, x, y int) image.Rectangle {
	column, row := indices.Min.X+n%indices.Dx(), indices.Min.Y+n/indices.Dx()
	return image.Rect(column<<x, row<<y, (column+1)<<x, (row+1)<<y)
}

// precincts divides a tile as annex B does. Each takes a byte or more, which bounds their number.
func (s *settings) precincts(tile image.Rectangle, dataBytes int) (all []*precinct, err error) {
	room := min(maxBlocks, maxVisits/max(s.layers, 1))
	for i := range s.components {
		c := &s.components[i]
		for resolution := range c.levels + 1 {
			scale, x, y := c.levels-resolution, int(c.precincts[resolution]&15), int(c.precincts[resolution]>>4)
			indices := cells(shrink(tile, scale), x, y)
			if len(all)+indices.Dx()*indices.Dy() > min(dataBytes, maxBlocks) {
				return nil, errCut
			}
			for n := range indices.Dx() * indices.Dy() {
				area := cell(indices, n, x, y)
				p := &precinct{component: i, resolution: resolution, corner: image.Pt(max(area.Min.X<<scale, tile.Min.X), max(area.Min.Y<<scale, tile.Min.Y))}
				if p.bands, err = c.bands(tile, area, resolution, &room); err != nil {
					return nil, err
				}
				all = append(all, p)
			}
		}
	}
	return all, nil
}

func (c *component) bands(tile, area image.Rectangle, resolution int, room *int) (bands []*band, err error) {
	kinds, level := []bandKind{0}, c.levels
	if resolution > 0 {
		kinds, level, area = []bandKind{1, 2, 3}, c.levels-resolution+1, shrink(area, 1)
	}
	for _, kind := range kinds {
		b := &band{kind: kind, level: level}
		if b.planes, b.step, err = c.quantisation(resolution, kind); err != nil {
			return nil, err
		}
		bounds := shrink(tile.Sub(b.offset()), level).Intersect(area)
		indices := cells(bounds, c.blockX, c.blockY)
		if *room -= indices.Dx() * indices.Dy(); *room < 0 {
			return nil, errKind
		}
		b.across, b.included, b.zeros = indices.Dx(), newTagTree(indices.Size()), newTagTree(indices.Size())
		for n := range indices.Dx() * indices.Dy() {
			b.blocks = append(b.blocks, block{bounds: cell(indices, n, c.blockX, c.blockY).Intersect(bounds), lengthBits: 3})
		}
		bands = append(bands, b)
	}
	return bands, nil
}

// offset is where the band's first coefficient would lie among the tile's samples.
func (b *band) offset() image.Point {
	return image.Pt(b.kind.highAcross()<<b.level>>1, b.kind.highDown()<<b.level>>1)
}

// readPackets visits the precincts and layers in the tile's order.
func (s *settings) readPackets(all []*precinct, data []byte) error {
	slices.SortStableFunc(all, func(a, b *precinct) int {
		resolution, position := a.resolution-b.resolution, cmp.Or(a.corner.Y-b.corner.Y, a.corner.X-b.corner.X)
		return [...]int{resolution, resolution, cmp.Or(resolution, position), position, cmp.Or(a.component-b.component, position)}[s.order]
	})
	r := &packetReader{data: data}
	for len(all) > 0 {
		n := 1
		for n < len(all) && (s.order == layerFirst || s.order == resolutionThenLayer && all[n].resolution == all[0].resolution) {
			n++
		}
		for layer := range s.layers {
			for _, p := range all[:n] {
				if err := r.packet(p, layer, s.components[p.component].style); err != nil {
					return err
				}
			}
		}
		all = all[n:]
	}
	return nil
}

// decodeTile returns each component's samples, about zero.
func (s *settings) decodeTile(tile image.Rectangle, data []byte) ([][]float32, error) {
	if s.layers == 0 {
		return nil, errDamaged
	}
	all, err := s.precincts(tile, len(data))
	if err == nil {
		err = s.readPackets(all, data)
	}
	if err != nil {
		return nil, err
	}
	planes := make([][]float32, len(s.components))
	for i := range planes {
		planes[i] = make([]float32, tile.Dx()*tile.Dy())
	}
	var d blockDecoder
	for _, p := range all {
		c := &s.components[p.component]
		for _, b := range p.bands {
			for i := range b.blocks {
				if err := d.decode(&b.blocks[i], b, c.style); err != nil {
					return nil, err
				}
				d.scatter(planes[p.component], tile, b.blocks[i].bounds, b, c.isReversible)
			}
		}
	}
	for i, c := range s.components {
		synthesise(planes[i], tile, c.levels, c.isReversible)
	}
	return planes, nil
}

// put undoes the colour transform and the shift of level (annex G).
func (s *settings) put(frame *raster.Frame, at image.Rectangle, planes [][]float32) {
	for i := 0; s.isTransformed && i < len(planes[0]); i++ {
		y, u, v := planes[0][i], planes[1][i], planes[2][i]
		planes[0][i], planes[1][i], planes[2][i] = y+1.402*v, y-0.344136*u-0.714136*v, y+1.772*u
		if s.components[0].isReversible {
			green := y - float32(int32(u+v)>>2)
			planes[0][i], planes[1][i], planes[2][i] = v+green, green, u+green
		}
	}
	for c, about := range s.components {
		half := int32(1) << (about.precision - 1)
		for y := range at.Dy() {
			row := frame.Planes[c][(at.Min.Y+y)*frame.Width+at.Min.X:]
			for x, v := range planes[c][y*at.Dx():][:at.Dx()] {
				if row[x] = min(max(int32(math.RoundToEven(float64(v))), -half), half-1); !about.isSigned {
					row[x] += half
				}
			}
		}
	}
}
