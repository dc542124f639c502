// Package register lines one scan up with another of the same patient.
package register

import (
	"math"

	"github.com/ambula-rehab/ambula/internal/volume"
)

// Motion takes a place in the fixed scan to the same tissue in the moving one.
// The zero Motion leaves it where it is.
type Motion struct {
	// Centre is turned about the right, front and head axes in that order, and then shifted.
	Centre, Degrees, ShiftMM volume.Vector
}

// Apply moves a place.
func (m Motion) Apply(p volume.Vector) volume.Vector {
	p = p.Minus(m.Centre)
	for a, degrees := range m.Degrees {
		sin, cos := math.Sincos(degrees * math.Pi / 180)
		u, v := (a+1)%3, (a+2)%3
		p[u], p[v] = cos*p[u]-sin*p[v], sin*p[u]+cos*p[v]
	}
	return p.Plus(m.Centre).Plus(m.ShiftMM)
}

// Indices returns the map from a fixed grid's indices to a moving one's.
func (m Motion) Indices(fixed, moving volume.Grid) (indices volume.Matrix) {
	toMoving := moving.ToWorld.Inverse()
	through := func(p volume.Vector) volume.Vector { return toMoving.Apply(m.Apply(fixed.ToWorld.Apply(p))) }
	origin := through(volume.Vector{})
	indices.SetColumn(3, origin)
	for a := range 3 {
		var step volume.Vector
		step[a] = 1
		indices.SetColumn(a, through(step).Minus(origin))
	}
	return indices
}

// Warp samples the moving scan on a fixed grid. What it does not cover is NaN.
func (m Motion) Warp(moving *volume.Image, fixed volume.Grid) []float32 {
	indices, from, to := m.Indices(fixed, moving.Grid), moving.Grey(), make([]float32, fixed.Len())
	for i := range to {
		x, y, z := fixed.Voxel(i)
		to[i] = interpolate(&moving.Size, from, indices.Apply(volume.Vector{float64(x), float64(y), float64(z)}))
	}
	return to
}

// interpolate is linear, and NaN beyond the outer faces of the voxels.
func interpolate(size *[3]int, samples []float32, at volume.Vector) float32 {
	var shares [3]float32
	var steps [3]int
	i, stride := 0, 1
	for a, n := range size {
		if !(at[a] >= -0.5 && at[a] <= float64(n)-0.5) {
			return float32(math.NaN())
		}
		whole := int(at[a])
		if at[a] > 0 && whole < n-1 {
			shares[a], steps[a] = float32(at[a]-float64(whole)), stride
		}
		i += whole * stride
		stride *= n
	}
	along := func(i int) float32 { return samples[i] + shares[0]*(samples[i+steps[0]]-samples[i]) }
	near, far := along(i), along(i+steps[2])
	near += shares[1] * (along(i+steps[1]) - near)
	far += shares[1] * (along(i+steps[1]+steps[2]) - far)
	return near + shares[2]*(far-near)
}
