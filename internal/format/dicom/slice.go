package dicom

import (
	"cmp"
	"math"
	"strings"

	"github.com/ambula-rehab/ambula/internal/volume"
)

// plane is how a slice is turned and scaled. Directions are in LPS, and zero when not stated.
type plane struct {
	across, down volume.Vector
	pixelMM      [2]float64
}

func (p plane) isOriented() bool { return p.across != volume.Vector{} }

func (p plane) normal() volume.Vector { return p.across.Cross(p.down).Unit() }

// isLike allows for the rounding of decimals.
func (p plane) isLike(other plane) bool {
	const tolerance = 1e-3
	return p.across.Minus(other.across).Length() < tolerance && p.down.Minus(other.down).Length() < tolerance &&
		math.Abs(p.pixelMM[0]-other.pixelMM[0]) <= tolerance*p.pixelMM[0] && math.Abs(p.pixelMM[1]-other.pixelMM[1]) <= tolerance*p.pixelMM[1]
}

// slice is a frame of a file, with its place.
type slice struct {
	plane
	position volume.Vector
	isPlaced bool
	// statedStepMM is the header's own spacing or thickness, which positions outrank.
	statedStepMM float64
	// shares are the slices of the image that this one goes into.
	shares []share
}

// share is a slice's part in one slice of one repeat of the stack.
type share struct {
	repeat, z int
	weight    float32
}

// slices needs a shape that passes its check.
func (f *file) slices() []*slice {
	offsets := f.set.numbers(frameOffsets)
	all := make([]*slice, f.frames)
	for i := range all {
		s := &slice{plane: f.plane(i)}
		measures := f.set.holder(i, pixelMeasures, pixelSpacing)
		stepMM := cmp.Or(measures.number(sliceSpacing), f.set.number(sliceSpacing), measures.number(sliceThickness), f.set.number(sliceThickness))
		s.statedStepMM = math.Abs(stepMM)
		if position := f.set.holder(i, planePosition, imagePosition).numbers(imagePosition); len(position) == 3 && s.isOriented() {
			s.position, s.isPlaced = volume.Vector(position), true
			switch {
			case f.set.item(perFrameGroups, i).item(planePosition, 0).text(imagePosition) != "":
			case len(offsets) >= f.frames: // a dose grid
				s.position = s.position.Plus(s.normal().Times(offsets[i] - offsets[0]))
			case strings.Contains(f.set.text(imageType), "RECON TOMO"): // a SPECT volume
				s.position = s.position.Plus(s.normal().Times(float64(i) * stepMM))
			}
			s.isPlaced = s.position.Length() < 1e6
		}
		all[i] = s
	}
	return all
}

func (f *file) plane(frame int) (p plane) {
	spacing := f.set.holder(frame, pixelMeasures, pixelSpacing).numbers(pixelSpacing)
	if spacing == nil {
		spacing = f.set.numbers(imagerPixelSpacing)
	}
	if spacing != nil { // the step between rows comes first
		p.pixelMM = [2]float64{math.Abs(spacing[len(spacing)-1]), math.Abs(spacing[0])}
	}
	if cosines := f.set.holder(frame, planeOrientation, imageOrientation).numbers(imageOrientation); len(cosines) == 6 {
		across, down := volume.Vector(cosines[:3]).Unit(), volume.Vector(cosines[3:]).Unit()
		if across.Cross(down).Length() > 0.99 {
			p.across, p.down = across, down
		}
	}
	return p
}

// grid returns the grid of slices that start at this one. A zero step takes the stated one along the normal.
func (s *slice) grid(size [3]int, step volume.Vector) volume.Grid {
	grid := volume.NewGrid(size[0], size[1], size[2])
	if s.isOriented() {
		var origin volume.Vector
		if s.isPlaced {
			origin = s.position
		}
		grid.ToWorld, grid.IsOriented = volume.FromLPS(volume.MatrixOf(s.across, s.down, s.normal(), origin)), true
	}
	if step == (volume.Vector{}) {
		return grid.WithSpacing([3]float64{s.pixelMM[0], s.pixelMM[1], s.statedStepMM})
	}
	grid = grid.WithSpacing([3]float64{s.pixelMM[0], s.pixelMM[1], math.Abs(step.Dot(s.normal()))})
	grid.ToWorld.SetColumn(2, volume.Vector{0 - step[0], 0 - step[1], step[2]})
	return grid
}
