package scan

import (
	"io"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/format/stl"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/volume"
	"github.com/ambula-rehab/ambula/internal/volume/filter"
	"github.com/ambula-rehab/ambula/internal/volume/morph"
	"github.com/ambula-rehab/ambula/internal/volume/surface"
)

// Structure is one label of a mask.
type Structure struct {
	Name   string
	Label  uint8
	Colour plot.Colour
	// Surface is nil until Paint has made it.
	Surface *surface.Mesh
}

// Paint smooths a shape, which is on any grid with the axes of a mask, into
// the structure's label in that mask and into its surface.
func (s *Structure) Paint(whole, shape *volume.Mask) {
	box := morph.Bounds(shape)
	if box.IsEmpty() {
		return
	}
	part := box.Padded(shape.Grid, 0).Crop(shape)
	shares := make([]float32, part.Len())
	for i, label := range part.Labels {
		shares[i] = float32(min(label, 1))
	}
	// So little that a single voxel stays above a half.
	shares = filter.Gaussian(part.Grid, shares, 0.47*min(part.SpacingMM[0], part.SpacingMM[1], part.SpacingMM[2]))
	s.Surface = surface.Around(part.Grid, shares, 0.5)
	s.Surface.Smooth(12)

	// A few slices at a time, so that the shares are never held at the mask's resolution.
	const slabSlices = 16
	under := Under(whole.Grid, part.Grid)
	for z := under.Low[2]; z < under.High[2]; z += slabSlices {
		slab := under
		slab.Low[2], slab.High[2] = z, min(z+slabSlices, under.High[2])
		grid := slab.Grid(whole.Grid)
		slab.Paint(whole, morph.Between(grid, filter.Resample(part.Grid, shares, grid), 0.5, 2), s.Label)
	}
}

// Under returns the voxels of a grid that lie in another with the same axes.
func Under(whole, part volume.Grid) (box morph.Box) {
	toIndex := whole.ToWorld.Inverse()
	low := toIndex.Apply(part.ToWorld.Apply(volume.Vector{-0.5, -0.5, -0.5}))
	for a, n := range whole.Size {
		high := low[a] + float64(part.Size[a])*part.SpacingMM[a]/whole.SpacingMM[a]
		box.Low[a] = min(max(int(low[a]+1), 0), n-1)
		box.High[a] = min(max(int(high+1), box.Low[a]+1), n)
	}
	return box
}

// AddSurface adds the surface to a result, as an STL file.
func (s *Structure) AddSurface(result *analysis.Result, name string) {
	result.File(name+".stl", func(w io.Writer) error { return stl.Write(w, s.Surface.Vertices, s.Surface.Triangles) })
}
