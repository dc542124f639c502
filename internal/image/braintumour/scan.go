package braintumour

import (
	"fmt"
	"slices"

	"github.com/ambula-rehab/ambula/internal/format/imagefile"
	"github.com/ambula-rehab/ambula/internal/learn/nn"
	"github.com/ambula-rehab/ambula/internal/volume"
)

const (
	// maxSamples counts all sequences of a scan: four of 512×512×256.
	maxSamples = 1 << 28
	// maxSlices bounds the time that a scan takes, as each slice goes through the network.
	maxSlices = 2048
	minSide   = 16
	colours   = 3
)

// scan is the sequences of one head, on one grid.
type scan struct {
	*volume.Image
	// axis is the one that slices are cut across.
	axis int
	head head
}

// readScan takes the channels of each file in turn as sequences.
func readScan(paths []string) (*scan, error) {
	s, samples := &scan{}, 0
	for _, path := range paths {
		shape, err := imagefile.Measure(path)
		if err != nil {
			return nil, err
		}
		if samples += shape.Samples(); samples > maxSamples {
			return nil, fmt.Errorf("%s: the sequences have more than %d million values together; crop or reduce them", path, maxSamples/1_000_000)
		}
		image, err := imagefile.Read(path)
		if err != nil {
			return nil, err
		}
		if err := s.add(image); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
	}
	s.axis = sliceAxis(s.Grid)
	if p := s.plane(0); min(p.Width, p.Height) < minSide || s.slices() > maxSlices {
		return nil, fmt.Errorf("%s: the image is %s; give at most %d slices of at least %d×%[4]d pixels", paths[0], s.Dimensions(), maxSlices, minSide)
	}
	var isFound bool
	if s.head, isFound = findHead(s); !isFound {
		s.Warnf("%s: the image is blank", paths[0])
	}
	return s, nil
}

func (s *scan) add(image *volume.Image) error {
	if c := image.Channels; image.IsColour && slices.Equal(c[0], c[1]) && slices.Equal(c[0], c[2]) {
		image.Channels, image.IsColour = c[:1], false
	}
	if s.Image == nil {
		s.Image = image
	} else {
		if !fits(s.Grid, image.Grid) {
			return fmt.Errorf("this sequence (%s) does not lie on the grid of the first (%s); register and resample it first", image.Dimensions(), s.Dimensions())
		}
		s.Channels, s.Warnings, s.IsColour = append(s.Channels, image.Channels...), append(s.Warnings, image.Warnings...), false
	}
	if len(s.Channels) > nn.MaxInputs {
		return fmt.Errorf("there are %d sequences; give at most %d", len(s.Channels), nn.MaxInputs)
	}
	return nil
}

// fits asks only for the same size where a file does not say where it lies.
func fits(a, b volume.Grid) bool {
	return a.Size == b.Size && (!a.IsOriented || !b.IsOriented || a.LinesUpWith(b))
}

// sliceAxis gives axial slices of a volume, however it is stored, and a single slice as it is.
func sliceAxis(g volume.Grid) int {
	for axis, size := range slices.Backward(g.Size[:]) {
		if size == 1 {
			return axis
		}
	}
	directions := g.Directions()
	return slices.IndexFunc(directions[:], func(d volume.Direction) bool { return d.WorldAxis == 2 })
}

func (s *scan) slices() int { return s.Size[s.axis] }

func (s *scan) plane(at int) volume.Plane { return s.UprightPlane(s.axis, at) }
