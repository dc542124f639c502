// Package surface makes closed triangle meshes from volumes, and draws them.
package surface

import (
	"bytes"
	"slices"
	"sync"

	"github.com/ambula-rehab/ambula/internal/volume"
)

// An edge of a cube runs along an axis from a corner, whose bits 0 to 2 are its x, y and z.
type edge struct{ corner, axis int }

// cases gives the triangles for each set of corners that are inside. They are
// derived from one rule for a face, so two cubes always agree on the face that
// they share, and the surface has no holes.
var cases = sync.OnceValue(func() (all [256][][3]edge) {
	for inside := range all {
		next := crossings(inside)
		for len(next) > 0 {
			loop := []edge{next[0][0]}
			for {
				k := slices.IndexFunc(next, func(link [2]edge) bool { return link[0] == loop[len(loop)-1] })
				if k < 0 {
					break
				}
				loop = append(loop, next[k][1])
				next = slices.Delete(next, k, k+1)
			}
			for k := 2; k < len(loop)-1; k++ {
				all[inside] = append(all[inside], [3]edge{loop[0], loop[k-1], loop[k]})
			}
		}
	}
	return all
})

// crossings goes round each face, anticlockwise from outside the cube, and links
// each edge that enters the inside to the next that leaves it.
func crossings(inside int) (links [][2]edge) {
	for face := range 6 {
		axis, side := face/2, face%2
		u, v, base := 1<<((axis+1)%3), 1<<((axis+2)%3), side<<axis
		corners := []int{base, base | u, base | u | v, base | v}
		if side == 0 {
			slices.Reverse(corners)
		}
		isIn := func(k int) bool { return inside>>corners[k%4]&1 == 1 }
		after := func(k int) edge {
			a, b := corners[k%4], corners[(k+1)%4]
			return edge{a & b, (a ^ b) >> 1}
		}
		for k := range 4 {
			if !isIn(k) && isIn(k+1) {
				last := k + 1
				for isIn(last + 1) {
					last++
				}
				links = append(links, [2]edge{after(k), after(last)})
			}
		}
	}
	return links
}

// Around returns the surface around the samples that are above a level, by the
// marching cubes of Lorensen and Cline, 1987. It is closed at the grid's edge.
func Around(grid volume.Grid, samples []float32, level float32) *Mesh {
	c := cutter{grid: grid, samples: samples, level: level, mesh: &Mesh{}, width: grid.Size[0] + 2}
	for i := range c.layers {
		area := c.width * (grid.Size[1] + 2)
		c.layers[i] = layer{make([]uint8, area), make([]span, grid.Size[1]+2), make([][3]int32, area)}
	}
	table, isMirrored := cases(), grid.ToWorld.Determinant() < 0
	for z := -1; z < grid.Size[2]; z++ {
		c.advance(z + 1)
		low, high := &c.layers[0], &c.layers[1]
		for y := -1; y < grid.Size[1]; y++ {
			reach := low.spans[y+1].with(low.spans[y+2]).with(high.spans[y+1]).with(high.spans[y+2])
			inside := 0
			for x := reach.from - 1; x < reach.to; x++ {
				far := (y+1)*c.width + x + 2
				inside = inside>>1&0x55 | int(low.inside[far]<<1|low.inside[far+c.width]<<3|high.inside[far]<<5|high.inside[far+c.width]<<7)
				for _, edges := range table[inside] {
					t := [3]int32{c.vertex(x, y, z, edges[0]), c.vertex(x, y, z, edges[1]), c.vertex(x, y, z, edges[2])}
					if isMirrored {
						t[1], t[2] = t[2], t[1]
					}
					c.mesh.Triangles = append(c.mesh.Triangles, t)
				}
			}
		}
	}
	return c.mesh
}

// span is the part of a row that holds all its samples that are inside. It is zero if there are none.
type span struct{ from, to int }

func (s span) with(other span) span {
	if s.to == 0 || other.to == 0 {
		return span{s.from + other.from, s.to + other.to}
	}
	return span{min(s.from, other.from), max(s.to, other.to)}
}

// layer is a slice of the grid, within a border one voxel wide that is outside.
type layer struct {
	inside []uint8
	spans  []span
	// vertices are those on the three edges that start at each voxel, counted from 1.
	vertices [][3]int32
}

type cutter struct {
	grid    volume.Grid
	samples []float32
	level   float32
	mesh    *Mesh
	// layers are below and above the cubes being cut, and so wide.
	layers [2]layer
	width  int
}

// advance moves up, so that slice z is the layer above.
func (c *cutter) advance(z int) {
	c.layers[0], c.layers[1] = c.layers[1], c.layers[0]
	l, level := &c.layers[1], c.level
	clear(l.inside)
	clear(l.spans)
	clear(l.vertices)
	for y := 0; y < c.grid.Size[1] && z < c.grid.Size[2]; y++ {
		inside := l.inside[(y+1)*c.width+1:][:c.grid.Size[0]]
		var reach span
		for x, v := range c.samples[c.grid.Index(0, y, z):][:len(inside)] {
			if v > level {
				inside[x], reach.to = 1, x+1
			}
		}
		reach.from = max(bytes.IndexByte(inside, 1), 0)
		l.spans[y+1] = reach
	}
}

func (c *cutter) vertex(x, y, z int, e edge) int32 {
	x, y = x+e.corner&1, y+e.corner>>1&1
	known := &c.layers[e.corner>>2].vertices[(y+1)*c.width+x+1][e.axis]
	if *known == 0 {
		c.mesh.Vertices = append(c.mesh.Vertices, c.crossing([3]int{x, y, z + e.corner>>2}, e.axis))
		*known = int32(len(c.mesh.Vertices))
	}
	return *known - 1
}

// crossing is where the surface cuts the edge from a voxel along an axis.
func (c *cutter) crossing(from [3]int, axis int) volume.Vector {
	to, share := from, float32(0.5)
	to[axis]++
	if c.grid.Contains(from[0], from[1], from[2]) && c.grid.Contains(to[0], to[1], to[2]) {
		a, b := c.samples[c.grid.Index(from[0], from[1], from[2])], c.samples[c.grid.Index(to[0], to[1], to[2])]
		// Off the corners, so that no triangle collapses.
		share = min(max((c.level-a)/(b-a), 0.01), 0.99)
	}
	at := volume.Vector{float64(from[0]), float64(from[1]), float64(from[2])}
	at[axis] += float64(share)
	return c.grid.ToWorld.Apply(at)
}
