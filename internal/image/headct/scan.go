package headct

import (
	"fmt"
	"math"
	"slices"

	"github.com/ambula-rehab/ambula/internal/volume"
)

const (
	minSide, maxSide, maxSlices = 128, 4096, 1024
	// airHU is lower than any value of a picture, and higher than that of air in a CT.
	airHU = -500
	// boneHU is more than any soft tissue has, even with contrast.
	boneHU = 250
)

// brainWindow is in Hounsfield units. Fresh blood, at 50 to 90, stays darker than bone in it.
var brainWindow = volume.Window{Low: -10, High: 120}

// scan is a picture or a series, as axial slices.
type scan struct {
	*volume.Image
	grey []float32
	// axis is the one of the grid that runs from foot to head.
	axis   int
	window volume.Window
}

func checkShape(shape volume.Shape) error {
	sides := slices.Sorted(slices.Values(shape.Size[:]))
	if sides[1] < minSide || sides[2] > maxSide || sides[0] > maxSlices {
		return fmt.Errorf("it is %s, and must have slices of %d to %d pixels a side, %d at most; give the scanner's own slices of the head", shape, minSide, maxSide, maxSlices)
	}
	return nil
}

func scanOf(image *volume.Image) (*scan, error) {
	if image.Modality != "" && !slices.Contains([]string{"CT", "OT", "SC"}, image.Modality) {
		return nil, fmt.Errorf("its modality is %.8s, not CT; give a CT of the head", image.Modality)
	}
	s := &scan{Image: image, grey: image.Grey(), axis: 2}
	if image.IsOriented {
		directions := image.Directions()
		s.axis = slices.IndexFunc(directions[:], func(d volume.Direction) bool { return d.WorldAxis == 2 })
	}
	if p := s.plane(0); min(p.Width, p.Height) < minSide {
		return nil, fmt.Errorf("its axial slices are %d×%d pixels, and need %d a side; give an axial slice or series", p.Width, p.Height, minSide)
	}
	s.window = volume.Window{Low: slices.Min(s.grey), High: slices.Max(s.grey)}
	if s.window.Low < airHU {
		s.window = brainWindow
	} else if image.IsInverted {
		s.window.Low, s.window.High = s.window.High, s.window.Low
	}
	if s.window.Low == s.window.High {
		return nil, errNoSkull
	}
	return s, nil
}

func (s *scan) count() int { return s.Size[s.axis] }

func (s *scan) plane(at int) volume.Plane {
	if s.IsOriented {
		return s.UprightPlane(s.axis, at)
	}
	return s.Plane(s.axis, at)
}

// brain searches a slice, which it also returns.
func (s *scan) brain(at int) (*brain, slice, error) {
	cut := s.slice(at)
	b, err := findBrain(cut)
	if err == nil && s.window == brainWindow && !s.isRingedByBone(b.frame, cut, s.plane(at)) {
		return nil, cut, errNoSkull
	}
	return b, cut, err
}

// isRingedByBone tells a skull from the ribs and organs of a trunk, which the window makes as white.
func (s *scan) isRingedByBone(f frame, cut slice, p volume.Plane) bool {
	const rays = 60
	hits := 0
	for ray := range rays {
		sin, cos := math.Sincos(2 * math.Pi * float64(ray) / rays)
		for far := 0.35; far < 0.55; far += 0.005 {
			x, y := f.toSlice(far*cos, far*sin)
			if column, row := int(x), int(y/cut.SpacingMM[1]); cut.Contains(column, row, 0) && s.grey[p.Index(column, row)] > boneHU {
				hits++
				break
			}
		}
	}
	return hits >= rays*2/3
}

// slice has values from 0 to 1.
func (s *scan) slice(at int) slice {
	p := s.plane(at)
	cut := slice{Grid: volume.NewGrid(p.Width, p.Height, 1).WithSpacing([3]float64{1, p.PixelMM[1] / p.PixelMM[0], 1}), samples: make([]float32, p.Width*p.Height)}
	for i := range cut.samples {
		cut.samples[i] = min(max((s.grey[p.Index(i%p.Width, i/p.Width)]-s.window.Low)/(s.window.High-s.window.Low), 0), 1)
	}
	return cut
}
