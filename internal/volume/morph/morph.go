package morph

import (
	"bytes"

	"github.com/ambula-rehab/ambula/internal/volume"
)

// Where returns the mask of the voxels, by Grid.Index, that pass a test.
func Where(grid volume.Grid, isInside func(i int) bool) *volume.Mask {
	m := volume.NewMask(grid)
	for i := range m.Labels {
		if isInside(i) {
			m.Labels[i] = 1
		}
	}
	return m
}

// Between returns the mask of the samples from low to high, both included.
func Between(grid volume.Grid, samples []float32, low, high float32) *volume.Mask {
	return Where(grid, func(i int) bool { return samples[i] >= low && samples[i] <= high })
}

// Ball returns the mask of the voxels within a radius of one.
func Ball(grid volume.Grid, centre [3]int, radiusMM float64) *volume.Mask {
	m := volume.NewMask(grid)
	var low, high [3]int
	for a := range 3 {
		reach := int(min(radiusMM/grid.SpacingMM[a], volume.MaxSide))
		low[a], high[a] = max(centre[a]-reach, 0), min(centre[a]+reach, grid.Size[a]-1)
	}
	for z := low[2]; z <= high[2]; z++ {
		for y := low[1]; y <= high[1]; y++ {
			for x := low[0]; x <= high[0]; x++ {
				d := volume.Vector{float64(x-centre[0]) * grid.SpacingMM[0], float64(y-centre[1]) * grid.SpacingMM[1], float64(z-centre[2]) * grid.SpacingMM[2]}
				if d.Dot(d) <= radiusMM*radiusMM {
					m.Labels[grid.Index(x, y, z)] = 1
				}
			}
		}
	}
	return m
}

// Count is the number of voxels inside.
func Count(m *volume.Mask) int { return len(m.Labels) - bytes.Count(m.Labels, []byte{0}) }

// And returns what is in both masks, which have one grid.
func And(a, b *volume.Mask) *volume.Mask {
	return Where(a.Grid, func(i int) bool { return a.Labels[i] != 0 && b.Labels[i] != 0 })
}

// Or returns what is in either mask.
func Or(a, b *volume.Mask) *volume.Mask {
	return Where(a.Grid, func(i int) bool { return a.Labels[i] != 0 || b.Labels[i] != 0 })
}

// Minus returns what is in a and not in b.
func Minus(a, b *volume.Mask) *volume.Mask {
	return Where(a.Grid, func(i int) bool { return a.Labels[i] != 0 && b.Labels[i] == 0 })
}

// Not returns what is outside.
func Not(m *volume.Mask) *volume.Mask {
	return Where(m.Grid, func(i int) bool { return m.Labels[i] == 0 })
}

// Dilate adds all within a radius of the mask. Its time does not depend on the radius.
func Dilate(m *volume.Mask, radiusMM float64) *volume.Mask {
	squares, limit := squaredDistance(m, true), squaredLimit(radiusMM)
	return Where(m.Grid, func(i int) bool { return squares[i] <= limit })
}

// Erode takes away all within a radius of the outside. The grid's edge wears nothing away.
func Erode(m *volume.Mask, radiusMM float64) *volume.Mask {
	squares, limit := squaredDistance(m, false), squaredLimit(radiusMM)
	return Where(m.Grid, func(i int) bool { return squares[i] > limit })
}

// squaredLimit allows for rounding, so that a radius of whole voxels reaches them.
func squaredLimit(radiusMM float64) float32 { return float32(radiusMM * radiusMM * (1 + 1e-5)) }

// Open takes away the parts that a ball does not fit in.
func Open(m *volume.Mask, radiusMM float64) *volume.Mask { return Dilate(Erode(m, radiusMM), radiusMM) }

// Close fills the gaps that a ball does not fit in.
func Close(m *volume.Mask, radiusMM float64) *volume.Mask {
	return Erode(Dilate(m, radiusMM), radiusMM)
}

// Border returns the voxels inside that share a face with the outside or with
// the grid's edge. An axis of one voxel has no faces.
func Border(m *volume.Mask) *volume.Mask {
	border := volume.NewMask(m.Grid)
	strides := [3]int{1, m.Size[0], m.Size[0] * m.Size[1]}
	for i, label := range m.Labels {
		if label == 0 {
			continue
		}
		x, y, z := m.Voxel(i)
		for a, at := range [3]int{x, y, z} {
			if m.Size[a] > 1 && (at == 0 || at == m.Size[a]-1 || m.Labels[i-strides[a]] == 0 || m.Labels[i+strides[a]] == 0) {
				border.Labels[i] = 1
			}
		}
	}
	return border
}
