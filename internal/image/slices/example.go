package slices

import (
	"io"
	"math"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/format/nifti"
	"github.com/ambula-rehab/ambula/internal/volume"
)

// example is a trunk with a ball in it, stored towards the right, the front and the head.
func example(e *analysis.Example) {
	grid := volume.NewGrid(96, 72, 12)
	grid.ToWorld, grid.IsOriented = volume.Matrix{{1}, {0, 1}, {0, 0, 1}}, true
	grid = grid.WithSpacing([3]float64{3, 3, 8})
	scan, mask := volume.New(grid, 1), volume.NewMask(grid)
	for i := range grid.Len() {
		x, y, z := grid.Voxel(i)
		switch {
		case math.Hypot(math.Hypot(float64(x-64), float64(y-42)), float64(z-6)*8/3) < 13:
			scan.Channels[0][i], mask.Labels[i] = 200, 1
		case math.Hypot(float64(x-48)/44, float64(y-36)/32) < 1:
			scan.Channels[0][i] = 80
		}
	}
	e.File("image", "simulated-scan.nii.gz", func(w io.Writer) error { return nifti.WriteImage(w, scan) })
	e.File("mask", "simulated-mask.nii.gz", func(w io.Writer) error { return nifti.WriteMask(w, mask) })
}
