// Package phantom simulates a CT of the upper abdomen from ellipsoids, for
// examples and tests. It is far plainer than a patient.
package phantom

import (
	"math"
	"math/rand/v2"

	"github.com/ambula-rehab/ambula/internal/volume"
)

// Part is an ellipsoid, in millimetres to the right, front and head.
type Part struct {
	Centre, Radii      volume.Vector
	NativeHU, VenousHU float32
}

// The parts that analyses look for. None overlaps another, but for the stone in its kidney.
var (
	Liver       = Part{volume.Vector{58, 20, 35}, volume.Vector{56, 52, 50}, 55, 115}
	Spleen      = Part{volume.Vector{-88, -12, 42}, volume.Vector{24, 36, 40}, 45, 125}
	RightKidney = Part{volume.Vector{66, -38, -48}, volume.Vector{23, 23, 42}, 30, 180}
	LeftKidney  = Part{volume.Vector{-66, -38, -42}, volume.Vector{23, 23, 42}, 30, 180}
	Stone       = Part{volume.Vector{-62, -38, -58}, volume.Vector{6, 6, 6}, 900, 900}
	Spine       = Part{volume.Vector{0, -45, 0}, volume.Vector{18, 18, 400}, 500, 500}

	aorta = Part{volume.Vector{-14, -10, 0}, volume.Vector{10, 10, 400}, 40, 170}
	fat   = Part{volume.Vector{}, volume.Vector{132, 92, 2000}, -100, -100}
	wall  = Part{volume.Vector{}, volume.Vector{140, 100, 2000}, 45, 60}

	innermostFirst = []Part{Stone, Spine, aorta, LeftKidney, RightKidney, Spleen, Liver, fat, wall}
)

// VolumeML is the part's true volume.
func (p Part) VolumeML() float64 {
	return 4 * math.Pi / 3 * p.Radii[0] * p.Radii[1] * p.Radii[2] / 1000
}

// Holds reports whether a place is in the part.
func (p *Part) Holds(at volume.Vector) bool {
	x, y, z := (at[0]-p.Centre[0])/p.Radii[0], (at[1]-p.Centre[1])/p.Radii[1], (at[2]-p.Centre[2])/p.Radii[2]
	return x*x+y*y+z*z <= 1
}

// Mask returns the voxels whose centres are in the part.
func (p Part) Mask(grid volume.Grid) *volume.Mask {
	m := volume.NewMask(grid)
	for i := range m.Labels {
		if p.Holds(place(&grid, i)) {
			m.Labels[i] = 1
		}
	}
	return m
}

// Grid is that of an axial scan with voxels of 3×3×4 mm.
func Grid() volume.Grid {
	grid := volume.NewGrid(100, 72, 50).WithSpacing([3]float64{3, 3, 4})
	grid.ToWorld.SetColumn(3, volume.Vector{148.5, 106.5, -98})
	grid.IsOriented = true
	return grid
}

// Native returns a scan without contrast agent, of a patient who lies shifted.
func Native(grid volume.Grid, shiftMM volume.Vector) *volume.Image {
	return scan(grid, shiftMM, 1, func(p *Part) float32 { return p.NativeHU })
}

// Venous returns a scan in the venous phase.
func Venous(grid volume.Grid) *volume.Image {
	return scan(grid, volume.Vector{}, 2, func(p *Part) float32 { return p.VenousHU })
}

func scan(grid volume.Grid, shiftMM volume.Vector, seed uint64, hu func(*Part) float32) *volume.Image {
	const airHU, noiseHU = -1000, 8
	random, samples := rand.New(rand.NewPCG(seed, 0)), make([]float32, grid.Len())
	for i := range samples {
		samples[i] = airHU
		at := place(&grid, i).Minus(shiftMM)
		for k := range innermostFirst {
			if p := &innermostFirst[k]; p.Holds(at) {
				samples[i] = hu(p) + float32(math.Round(noiseHU*random.NormFloat64()))
				break
			}
		}
	}
	return volume.FromSamples(grid, samples)
}

func place(grid *volume.Grid, i int) volume.Vector {
	x, y, z := grid.Voxel(i)
	return grid.ToWorld.Apply(volume.Vector{float64(x), float64(y), float64(z)})
}
