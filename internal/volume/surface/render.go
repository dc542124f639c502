package surface

import (
	"image"
	"image/color"
	"math"
	"slices"

	"github.com/ambula-rehab/ambula/internal/volume"
)

// Solid is a mesh to draw.
type Solid struct {
	*Mesh
	Colour color.RGBA
}

// Render draws solids on white, upright and without perspective, in a square
// picture whose side it also returns. The viewer stands before the patient at
// 0°, and on their left at 90°. The scale is the same from every side.
func Render(solids []Solid, degrees float64, pixels int) (picture *image.RGBA, sideMM float64) {
	centre, sideMM := frame(solids)
	sin, cos := math.Sincos(degrees * math.Pi / 180)
	turn := volume.Matrix{{-cos, -sin, 0}, {0, 0, -1}, {-sin, cos, 0}}
	c := canvas{image.NewRGBA(image.Rect(0, 0, pixels, pixels)), slices.Repeat([]float64{math.Inf(-1)}, pixels*pixels)}
	for i := range c.Pix {
		c.Pix[i] = 255
	}
	light, half := volume.Vector{-0.35, -0.45, 1}.Unit(), float64(pixels)/2
	for _, s := range solids {
		normals, corners := make([]volume.Vector, len(s.Vertices)), make([]corner, len(s.Vertices))
		for _, t := range s.Triangles {
			normal := s.normal(t)
			for _, v := range t {
				normals[v] = normals[v].Plus(normal)
			}
		}
		for i, v := range s.Vertices {
			at := turn.Apply(v.Minus(centre)).Times(float64(pixels) / sideMM)
			corners[i] = corner{at[0] + half, at[1] + half, at[2], max(turn.Apply(normals[i].Unit()).Dot(light), 0)}
		}
		for _, t := range s.Triangles {
			c.fill(corners[t[0]], corners[t[1]], corners[t[2]], s.Colour)
		}
	}
	return c.RGBA, sideMM
}

// frame returns the middle of the solids, and a side that holds them however they are turned.
func frame(solids []Solid) (centre volume.Vector, sideMM float64) {
	low, high := volume.Vector{1e18, 1e18, 1e18}, volume.Vector{-1e18, -1e18, -1e18}
	for _, s := range solids {
		for _, v := range s.Vertices {
			for a := range v {
				low[a], high[a] = min(low[a], v[a]), max(high[a], v[a])
			}
		}
	}
	centre, sideMM = low.Plus(high).Times(0.5), max(high[2]-low[2], 1)
	for _, s := range solids {
		for _, v := range s.Vertices {
			sideMM = max(sideMM, 2*math.Hypot(v[0]-centre[0], v[1]-centre[1]))
		}
	}
	return centre, 1.06 * sideMM
}

// corner is a vertex in the picture, with how near and how well lit it is.
type corner struct{ x, y, near, lit float64 }

type canvas struct {
	*image.RGBA
	nearest []float64
}

func (c canvas) fill(p, q, r corner, colour color.RGBA) {
	area := (q.x-p.x)*(r.y-p.y) - (q.y-p.y)*(r.x-p.x)
	if area >= 0 {
		return // It faces away, as y runs down.
	}
	side := c.Rect.Dx()
	for y := max(int(math.Ceil(min(p.y, q.y, r.y))), 0); y <= min(int(max(p.y, q.y, r.y)), side-1); y++ {
		for x := max(int(math.Ceil(min(p.x, q.x, r.x))), 0); x <= min(int(max(p.x, q.x, r.x)), side-1); x++ {
			dx, dy := float64(x)-p.x, float64(y)-p.y
			v, w := (dx*(r.y-p.y)-dy*(r.x-p.x))/area, (dy*(q.x-p.x)-dx*(q.y-p.y))/area
			u := 1 - v - w
			if near := u*p.near + v*q.near + w*r.near; min(u, v, w) >= -1e-9 && near > c.nearest[y*side+x] {
				c.nearest[y*side+x] = near
				c.SetRGBA(x, y, shaded(colour, u*p.lit+v*q.lit+w*r.lit))
			}
		}
	}
}

func shaded(c color.RGBA, lit float64) color.RGBA {
	gloss := lit * lit
	for range 3 {
		gloss *= gloss
	}
	shade := func(v uint8) uint8 { return uint8(min(float64(v)*(0.3+0.7*lit)+30*gloss, 255)) }
	return color.RGBA{shade(c.R), shade(c.G), shade(c.B), 255}
}
