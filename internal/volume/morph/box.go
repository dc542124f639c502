package morph

import (
	"bytes"

	"github.com/ambula-rehab/ambula/internal/volume"
)

// Box is the voxels from Low up to, but without, High.
type Box struct{ Low, High [3]int }

// Bounds returns the least box that holds a mask. It is zero for an empty one.
func Bounds(m *volume.Mask) (b Box) {
	for row := 0; row < len(m.Labels); row += m.Size[0] {
		_, y, z := m.Voxel(row)
		labels := bytes.TrimRight(m.Labels[row:row+m.Size[0]], "\x00")
		if len(labels) > 0 {
			b.include([3]int{len(labels) - len(bytes.TrimLeft(labels, "\x00")), y, z})
			b.include([3]int{len(labels) - 1, y, z})
		}
	}
	return b
}

// IsEmpty reports whether the box holds no voxel.
func (b Box) IsEmpty() bool { return b.High[0] <= b.Low[0] }

func (b *Box) include(voxel [3]int) {
	if b.IsEmpty() {
		b.Low = voxel
	}
	for a, at := range voxel {
		b.Low[a], b.High[a] = min(b.Low[a], at), max(b.High[a], at+1)
	}
}

// Padded returns the box with a margin, as far as the grid goes.
func (b Box) Padded(grid volume.Grid, marginMM float64) Box {
	for a := range 3 {
		margin := int(min(marginMM/grid.SpacingMM[a], volume.MaxSide)) + 1
		b.Low[a], b.High[a] = max(b.Low[a]-margin, 0), min(b.High[a]+margin, grid.Size[a])
	}
	return b
}

// Touches reports whether the box reaches an edge of the grid. An axis of one voxel has none.
func (b Box) Touches(grid volume.Grid) bool {
	for a, n := range grid.Size {
		if n > 1 && !b.IsEmpty() && (b.Low[a] == 0 || b.High[a] == n) {
			return true
		}
	}
	return false
}

// Grid returns the box's part of a grid, at the same place in the patient.
func (b Box) Grid(whole volume.Grid) volume.Grid {
	part := whole
	part.ToWorld.SetColumn(3, whole.ToWorld.Apply(volume.Vector{float64(b.Low[0]), float64(b.Low[1]), float64(b.Low[2])}))
	for a := range 3 {
		part.Size[a] = b.High[a] - b.Low[a]
	}
	return part
}

// Cut copies the box's part of the samples of a grid.
func Cut[T uint8 | float32](b Box, whole volume.Grid, samples []T) []T {
	part := b.Grid(whole)
	cut := make([]T, 0, part.Len())
	for z := b.Low[2]; z < b.High[2]; z++ {
		for y := b.Low[1]; y < b.High[1]; y++ {
			cut = append(cut, samples[whole.Index(b.Low[0], y, z):][:part.Size[0]]...)
		}
	}
	return cut
}

// Crop returns the box's part of a mask, with its labels.
func (b Box) Crop(m *volume.Mask) *volume.Mask {
	return &volume.Mask{Grid: b.Grid(m.Grid), Labels: Cut(b, m.Grid, m.Labels)}
}

// Paint gives a label to the voxels of a whole mask that are inside the box's part.
func (b Box) Paint(whole, part *volume.Mask, label uint8) {
	for i, inside := range part.Labels {
		if inside != 0 {
			x, y, z := part.Voxel(i)
			whole.Labels[whole.Index(b.Low[0]+x, b.Low[1]+y, b.Low[2]+z)] = label
		}
	}
}
