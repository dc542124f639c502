// Package scan reads and shows the input of the analyses that find structures in a CT or MRI volume.
package scan

import (
	"fmt"
	"io"
	"slices"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/format/imagefile"
	"github.com/ambula-rehab/ambula/internal/volume"
	"github.com/ambula-rehab/ambula/internal/volume/filter"
	"github.com/ambula-rehab/ambula/internal/volume/morph"
	"github.com/ambula-rehab/ambula/internal/volume/region"
)

// MaskFile is the name of a result's mask.
const MaskFile = "mask" + imagefile.NIfTI

const (
	leastSide  = 4
	maxVoxelMM = 20
)

// SoftTissue is the usual window for an abdominal CT.
var SoftTissue = volume.WindowAround(50, 400)

// Read reads a volume as one channel, and passes on its reader's warnings.
func Read(path string, result *analysis.Result) (*volume.Image, error) {
	m, err := imagefile.Read(path)
	if err != nil {
		return nil, err
	}
	if slices.Min(m.Size[:]) < leastSide {
		return nil, fmt.Errorf("%s: %s is no volume; give at least %d slices, such as the whole folder of a DICOM series", path, m.Dimensions(), leastSide)
	}
	if coarsest := slices.Max(m.SpacingMM[:]); coarsest > maxVoxelMM {
		return nil, fmt.Errorf("%s: its voxels are %.4g mm long, and the most is %d mm; check the unit in its header", path, coarsest, maxVoxelMM)
	}
	result.Warn(m.Warnings...)
	if !HasSpacing(m.Grid) {
		result.Warnf("%s does not state the size of its voxels, so 1 mm was assumed; every size may be wrong", path)
	}
	if len(m.Channels) > 1 && !m.IsColour {
		result.Warnf("%s has %d sequences or time points; the first was used", path, len(m.Channels))
	}
	m.Channels, m.IsColour = [][]float32{m.Grey()}, false
	return m, nil
}

// HasSpacing reports whether a file states the step along each axis that has more than one voxel.
func HasSpacing(grid volume.Grid) bool {
	for a, n := range grid.Size {
		if n > 1 && !grid.HasSpacing[a] {
			return false
		}
	}
	return true
}

// IsCT reports whether the values are Hounsfield units. Where the file does
// not name its modality, it tells by a hundredth of the voxels being air.
func IsCT(m *volume.Image) bool {
	if m.Modality != "" {
		return m.Modality == "CT"
	}
	const every = 7
	air, samples := 0, m.Grey()
	for i := 0; i < len(samples); i += every {
		if samples[i] < -500 {
			air++
		}
	}
	return air*every*100 > len(samples)
}

// Voxel checks the point that a flag gave.
func Voxel(path, flag string, point []int, grid volume.Grid) ([3]int, error) {
	if len(point) != 3 || !grid.Contains(point[0], point[1], point[2]) {
		return [3]int{}, fmt.Errorf("%s: --%s is not a voxel of it; give X,Y,Z from 0,0,0 to %d,%d,%d", path, flag, grid.Size[0]-1, grid.Size[1]-1, grid.Size[2]-1)
	}
	return [3]int(point), nil
}

// Place returns where a voxel is in the patient.
func Place(grid volume.Grid, voxel [3]int) volume.Vector {
	return grid.ToWorld.Apply(volume.Vector{float64(voxel[0]), float64(voxel[1]), float64(voxel[2])})
}

// BoxAround returns the voxels within a distance of one, along each axis.
func BoxAround(grid volume.Grid, voxel [3]int, reachMM float64) morph.Box {
	return morph.Box{Low: voxel, High: [3]int{voxel[0] + 1, voxel[1] + 1, voxel[2] + 1}}.Padded(grid, reachMM)
}

// Coarse returns a part of an image on the grid that structures are found on.
func Coarse(m *volume.Image, box morph.Box) region.Scan {
	grid := filter.Cubic(box.Grid(m.Grid), region.StepMM)
	s := region.Scan{Grid: grid, Samples: filter.Resample(m.Grid, m.Grey(), grid), Floor: region.FatHU}
	if !IsCT(m) {
		var some []float32
		for i := 0; i < len(s.Samples); i += len(s.Samples)/10_000 | 1 {
			some = append(some, s.Samples[i])
		}
		slices.Sort(some)
		s.Floor = some[len(some)/50]
	}
	return s
}

// AddMask adds a mask to a result, as MaskFile.
func AddMask(result *analysis.Result, m *volume.Mask) {
	result.File(MaskFile, func(w io.Writer) error {
		content, err := imagefile.EncodeMask(MaskFile, m)
		if err == nil {
			_, err = w.Write(content)
		}
		return err
	})
}

// Simulated gives an image to an input of an example.
func Simulated(e *analysis.Example, input, name string, m *volume.Image) {
	name = "simulated-" + name + imagefile.NIfTI
	e.File(input, name, func(w io.Writer) error {
		content, err := imagefile.EncodeImage(name, m)
		if err == nil {
			_, err = w.Write(content)
		}
		return err
	})
}
