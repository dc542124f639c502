// Package volume holds pictures and scans in memory: their samples, where these
// lie in the patient, and masks on the same grid. A picture is a volume one
// slice deep. Nothing here locks: share a value only while no one changes it.
package volume

import (
	"fmt"
	"math"
)

// Grid says how many voxels there are, and where they lie.
type Grid struct {
	// Size is the number of columns (x), rows (y) and slices (z), in the file's own order.
	Size [3]int
	// SpacingMM is the step along each axis. It is positive, and 1 where the file states none.
	SpacingMM [3]float64
	// HasSpacing tells the axes whose step the file states.
	HasSpacing [3]bool
	// ToWorld takes a voxel's index to its centre, in millimetres towards the
	// patient's right, front and head (RAS). Under gantry tilt it is sheared.
	ToWorld Matrix
	// IsOriented is false when the directions of ToWorld are a convention, not the patient's.
	IsOriented bool
	// Provenance is opaque: a reader's note of how its file stated the geometry,
	// so that a mask can state it in the same way. It is ignored once the grid differs.
	Provenance string
}

// NewGrid returns a grid with no stated spacing or orientation. Like other
// viewers, it lets x run to the patient's left and y to the back.
func NewGrid(x, y, z int) Grid {
	return Grid{Size: [3]int{x, y, z}, SpacingMM: [3]float64{1, 1, 1}, ToWorld: Matrix{{-1}, {0, -1}, {0, 0, 1}}}
}

// WithSpacing returns the grid with other steps in the same directions. A step
// that is not between a nanometre and a kilometre leaves its axis as it was.
func (g Grid) WithSpacing(spacingMM [3]float64) Grid {
	for axis, step := range spacingMM {
		if IsSpacing(step) {
			g.ToWorld.SetColumn(axis, g.ToWorld.Column(axis).Times(step/g.SpacingMM[axis]))
			g.SpacingMM[axis], g.HasSpacing[axis] = step, true
		}
	}
	return g
}

// IsSpacing reports whether a length can be the step of a grid.
func IsSpacing(mm float64) bool { return mm >= 1e-6 && mm <= 1e6 }

// Len is the number of voxels.
func (g *Grid) Len() int { return g.Size[0] * g.Size[1] * g.Size[2] }

// Is2D reports whether there is one slice.
func (g *Grid) Is2D() bool { return g.Size[2] == 1 }

// Index is the place of a voxel among the samples: x runs fastest, then y, then z.
func (g *Grid) Index(x, y, z int) int { return x + g.Size[0]*(y+g.Size[1]*z) }

// Voxel is the inverse of Index.
func (g *Grid) Voxel(index int) (x, y, z int) {
	row := index / g.Size[0]
	return index % g.Size[0], row % g.Size[1], row / g.Size[1]
}

// Contains reports whether a voxel is on the grid.
func (g *Grid) Contains(x, y, z int) bool {
	return x >= 0 && y >= 0 && z >= 0 && x < g.Size[0] && y < g.Size[1] && z < g.Size[2]
}

// VoxelML is the volume of one voxel.
func (g *Grid) VoxelML() float64 { return g.SpacingMM[0] * g.SpacingMM[1] * g.SpacingMM[2] / 1000 }

// LinesUpWith reports whether two grids have the same voxels, to a tenth of one.
func (g *Grid) LinesUpWith(other Grid) bool {
	tolerance := min(g.SpacingMM[0], g.SpacingMM[1], g.SpacingMM[2]) / 10
	for corner := range 8 {
		var at Vector
		for axis := range at {
			at[axis] = float64((corner >> axis & 1) * (g.Size[axis] - 1))
		}
		if g.ToWorld.Apply(at).Minus(other.ToWorld.Apply(at)).Length() > tolerance {
			return false
		}
	}
	return g.Size == other.Size
}

// Orientation names the side of the patient that each axis runs to most nearly,
// such as "LPS" for an axial CT. It is empty when the file does not say.
func (g *Grid) Orientation() string {
	if !g.IsOriented {
		return ""
	}
	var letters [3]byte
	for axis, d := range g.Directions() {
		letters[axis] = "RAS"[d.WorldAxis]
		if d.IsReversed {
			letters[axis] = "LPI"[d.WorldAxis]
		}
	}
	return string(letters[:])
}

// Direction is the axis of the world (0 right, 1 front, 2 head) that an axis of a grid follows.
type Direction struct {
	WorldAxis  int
	IsReversed bool
}

// Directions pairs each axis of the grid with a different axis of the world.
func (g *Grid) Directions() (directions [3]Direction) {
	best := -1.0
	for _, order := range [][3]int{{0, 1, 2}, {0, 2, 1}, {1, 0, 2}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}} {
		var fit float64
		var candidate [3]Direction
		for axis, world := range order {
			cosine := g.ToWorld.Column(axis).Unit()[world]
			fit += math.Abs(cosine)
			candidate[axis] = Direction{world, cosine < 0}
		}
		if fit > best {
			best, directions = fit, candidate
		}
	}
	return directions
}

// Dimensions writes the size, as in "512×512×90".
func (g *Grid) Dimensions() string { return dimensions(g.Size) }

func dimensions(size [3]int) string {
	if size[2] == 1 {
		return fmt.Sprintf("%d×%d", size[0], size[1])
	}
	return fmt.Sprintf("%d×%d×%d", size[0], size[1], size[2])
}
