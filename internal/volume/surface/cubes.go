// Package surface makes closed triangle meshes from volumes, and draws them.
package surface

import (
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
	c := cutter{grid: grid, samples: samples, level: level, mesh: &Mesh{}, vertexOn: map[[4]int]int32{}}
	table, isMirrored := cases(), grid.ToWorld.Determinant() < 0
	for z := -1; z < grid.Size[2]; z++ {
		for y := -1; y < grid.Size[1]; y++ {
			inside := 0
			for x := -1; x < grid.Size[0]; x++ {
				inside = inside>>1&0x55 | c.bit(x+1, y, z)<<1 | c.bit(x+1, y+1, z)<<3 | c.bit(x+1, y, z+1)<<5 | c.bit(x+1, y+1, z+1)<<7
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

type cutter struct {
	grid    volume.Grid
	samples []float32
	level   float32
	mesh    *Mesh
	// vertexOn is keyed by an edge's first voxel and its axis.
	vertexOn map[[4]int]int32
}

func (c *cutter) bit(x, y, z int) int {
	if c.grid.Contains(x, y, z) && c.samples[c.grid.Index(x, y, z)] > c.level {
		return 1
	}
	return 0
}

func (c *cutter) vertex(x, y, z int, e edge) int32 {
	from := [4]int{x + e.corner&1, y + e.corner>>1&1, z + e.corner>>2, e.axis}
	if v, isKnown := c.vertexOn[from]; isKnown {
		return v
	}
	to, share := from, float32(0.5)
	to[e.axis]++
	if c.grid.Contains(from[0], from[1], from[2]) && c.grid.Contains(to[0], to[1], to[2]) {
		a, b := c.samples[c.grid.Index(from[0], from[1], from[2])], c.samples[c.grid.Index(to[0], to[1], to[2])]
		// Off the corners, so that no triangle collapses.
		share = min(max((c.level-a)/(b-a), 0.01), 0.99)
	}
	at := volume.Vector{float64(from[0]), float64(from[1]), float64(from[2])}
	at[e.axis] += float64(share)
	c.vertexOn[from] = int32(len(c.mesh.Vertices))
	c.mesh.Vertices = append(c.mesh.Vertices, c.grid.ToWorld.Apply(at))
	return c.vertexOn[from]
}
