// Package region finds the organ around a point of a CT or MRI scan, with no
// trained model. docs/analyses/organ.md has the method and its measured figures.
package region

import (
	"context"
	"errors"
	"slices"

	"github.com/ambula-rehab/ambula/internal/volume"
	"github.com/ambula-rehab/ambula/internal/volume/filter"
	"github.com/ambula-rehab/ambula/internal/volume/morph"
)

// StepMM is the size of the voxels that the method was tuned for.
const StepMM = 2.5

// FatHU is what surrounds an organ in CT.
const FatHU = -100

// ErrNoOrgan says that a point is not in a stretch of even tissue.
var ErrNoOrgan = errors.New("no even tissue lies around the point")

// Scan is samples on a grid of about StepMM, as from filter.Cubic.
type Scan struct {
	volume.Grid
	Samples []float32
	// Floor is the value of what surrounds organs: FatHU in CT, and the background in MRI.
	Floor float32
}

// Clicks are voxels of a Scan. The first that is Inside says what the tissue looks like.
type Clicks struct{ Inside, Outside [][3]int }

// Nearest returns the scan's voxel that is nearest to a place in the patient.
func (s *Scan) Nearest(world volume.Vector) (voxel [3]int) {
	toIndex := s.ToWorld.Inverse()
	for a, at := range toIndex.Apply(world) {
		voxel[a] = int(min(max(at+0.5, 0), float64(s.Size[a]-1)))
	}
	return voxel
}

// texture is what the method looks at in each voxel.
type texture struct {
	Scan
	sharp, smooth, slope, dip []float32
}

// Around returns the organ that holds the clicks inside, on the scan's grid.
func Around(ctx context.Context, scan Scan, clicks Clicks) (*volume.Mask, error) {
	const (
		sampleMM  = 10
		coreShare = 0.35
	)
	first := clicks.Inside[0]
	s := &texture{Scan: scan, sharp: filter.Median(scan.Grid, scan.Samples)}
	s.smooth = filter.Gaussian(s.Grid, s.sharp, 1.5)
	s.slope = filter.Slope(s.Grid, s.smooth)
	s.dip = dips(s.Grid, s.Samples, s.Floor+1.1*(s.smooth[s.Index(first[0], first[1], first[2])]-s.Floor))

	core := morph.Ball(s.Grid, first, sampleMM)
	var t tissue
	var b bodies
	// The second round learns the tissue from the whole organ, so that the click's place matters little.
	for range 2 {
		t = s.tissueIn(core)
		room, err := s.room(ctx, t)
		if err != nil {
			return nil, err
		}
		if b = bodiesOf(&s.Grid, room, clicks); b.own == nil {
			return nil, ErrNoOrgan
		}
		core = morph.Where(s.Grid, func(i int) bool { return b.isOwn(i) && room[i] >= coreShare*room[b.of[i]] })
	}
	box := morph.Bounds(core).Padded(s.Grid, reachMM)
	chances, err := s.walk(ctx, t, b, core, box, clicks.Outside)
	if err != nil {
		return nil, err
	}
	centres := morph.Where(s.Grid, func(i int) bool { return b.isOwn(i) && slices.Contains(b.own, int32(i)) })
	organ := volume.NewMask(s.Grid)
	box.Paint(organ, tidy(box.Crop(morph.Between(s.Grid, chances, leastChance, 2)), box.Crop(centres)), 1)
	return organ, nil
}

// tidy cuts off thin leaks, and takes in the organ's vessels.
func tidy(m, centres *volume.Mask) *volume.Mask {
	const leakMM, edgeMM, vesselMM = 6, 3, 4
	m = morph.Touching(m, centres)
	if thick := morph.Touching(morph.Erode(morph.FillSlices(m), leakMM), centres); morph.Count(thick) > 0 {
		m = morph.And(m, morph.Dilate(thick, leakMM+edgeMM))
	}
	return morph.FillSlices(morph.Close(m, vesselMM))
}
