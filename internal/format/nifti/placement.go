package nifti

import (
	"encoding/binary"
	"math"

	"github.com/ambula-rehab/ambula/internal/volume"
)

const (
	unitMetre, unitMM, unitMicron = 1, 2, 3
	unitMask                      = 7
	codeScanner                   = 1
)

// placement is all that a header says of geometry. A grid carries it as its provenance.
type placement struct {
	Dimensions, Unit     int32
	QformCode, SformCode int32
	// Pixdim starts with the handedness of the qform.
	Pixdim             [4]float64
	Quaternion, Origin [3]float64
	Sform              volume.Matrix
}

func (h *header) placement() placement {
	return placement{int32(min(h.Dim[0], 3)), h.Units & unitMask, h.QformCode, h.SformCode, [4]float64(h.Pixdim[:4]), h.Quaternion, h.Origin, h.Sform}
}

// grid prefers the sform to the qform, as nibabel does.
func (p placement) grid(size [3]int) (grid volume.Grid, warnings []string) {
	var spacing [3]float64
	for axis := range int(p.Dimensions) {
		spacing[axis] = math.Abs(p.Pixdim[axis+1]) * p.unitMM()
	}
	grid = volume.NewGrid(size[0], size[1], size[2]).WithSpacing(spacing)
	sform, qform := p.Sform, p.qform(grid.SpacingMM)
	for column := range 4 {
		sform.SetColumn(column, sform.Column(column).Times(p.unitMM()))
	}
	switch {
	case p.SformCode > 0 && sform.IsPlacement():
		grid.ToWorld, grid.IsOriented = sform, true
		if ml := math.Abs(sform.Determinant()) / 1000; size[2] > 1 && math.Abs(ml/grid.VoxelML()-1) > 0.01 {
			warnings = append(warnings, "the header's pixdim and sform give different voxel sizes; measurements use pixdim, so check it")
		}
	case p.QformCode > 0 && qform.IsPlacement():
		grid.ToWorld, grid.IsOriented = qform, true
	case p.SformCode > 0 || p.QformCode > 0:
		warnings = append(warnings, "the header's orientation is damaged and was left out, so left and right are not known")
	}
	note, _ := binary.Append(nil, binary.LittleEndian, p) // cannot fail: the size is fixed
	grid.Provenance = string(note)
	return grid, warnings
}

func (p placement) unitMM() float64 {
	switch p.Unit {
	case unitMetre:
		return 1e3
	case unitMicron:
		return 1e-3
	}
	return 1
}

func (p placement) qform(spacingMM [3]float64) volume.Matrix {
	v := volume.Vector(p.Quaternion)
	a := math.Sqrt(max(1-v.Dot(v), 0))
	if a*a < 1e-7 { // half a turn, but for rounding
		a, v = 0, v.Unit()
	}
	if p.Pixdim[0] < 0 {
		spacingMM[2] = -spacingMM[2]
	}
	var m volume.Matrix
	for axis, step := range spacingMM {
		var e volume.Vector
		e[axis] = step
		turn := v.Cross(e).Times(2)
		m.SetColumn(axis, e.Plus(turn.Times(a)).Plus(v.Cross(turn)))
	}
	m.SetColumn(3, volume.Vector(p.Origin).Times(p.unitMM()))
	return m
}

// placementOf repeats the header that a grid came from, if that still describes it.
func placementOf(grid volume.Grid) placement {
	var p placement
	if _, err := binary.Decode([]byte(grid.Provenance), binary.LittleEndian, &p); err == nil && (p.Dimensions == 3 || grid.Is2D()) {
		if same, _ := p.grid(grid.Size); same == grid {
			return p
		}
	}
	p = placement{Dimensions: 3, Unit: unitMM, QformCode: codeScanner, SformCode: codeScanner, Sform: grid.ToWorld, Origin: grid.ToWorld.Column(3)}
	p.Pixdim = [4]float64{math.Copysign(1, grid.ToWorld.Determinant()), grid.SpacingMM[0], grid.SpacingMM[1], grid.SpacingMM[2]}
	// A qform cannot shear, so under tilt it keeps the plane of the slices.
	x := grid.ToWorld.Column(0).Unit()
	z := x.Cross(grid.ToWorld.Column(1)).Unit()
	p.Quaternion = quaternion(volume.MatrixOf(x, z.Cross(x), z, volume.Vector{}))
	return p
}

// quaternion returns the vector part of a rotation's quaternion, whose real part is not negative.
func quaternion(r volume.Matrix) (v [3]float64) {
	// Four times the products of the parts. The row of the largest part is the best conditioned.
	products := [4][4]float64{
		{1 + r[0][0] + r[1][1] + r[2][2], r[2][1] - r[1][2], r[0][2] - r[2][0], r[1][0] - r[0][1]},
		{r[2][1] - r[1][2], 1 + r[0][0] - r[1][1] - r[2][2], r[0][1] + r[1][0], r[0][2] + r[2][0]},
		{r[0][2] - r[2][0], r[0][1] + r[1][0], 1 - r[0][0] + r[1][1] - r[2][2], r[1][2] + r[2][1]},
		{r[1][0] - r[0][1], r[0][2] + r[2][0], r[1][2] + r[2][1], 1 - r[0][0] - r[1][1] + r[2][2]},
	}
	largest := 0
	for i := range products {
		if products[i][i] > products[largest][largest] {
			largest = i
		}
	}
	row := products[largest]
	return volume.Vector(row[1:]).Times(math.Copysign(0.5/math.Sqrt(row[largest]), row[0]))
}
