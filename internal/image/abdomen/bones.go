package abdomen

import (
	"math"

	"github.com/ambula-rehab/ambula/internal/image/scan"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/volume/morph"
)

// ivory is bone's colour.
const ivory plot.Colour = "#e8dfc8"

// findBones takes what is bright inside the body and outside the organs, with the marrow that it encloses.
func (s *study) findBones() {
	const (
		usualHU, withAgentHU = 200, 300
		skinHU, tableMM      = -300, 8
		gapMM, leastML       = 3.6, 1
	)
	threshold := s.boneHU
	if threshold == 0 {
		threshold = usualHU
		if s.calculi.isEnhanced || s.brightHU > 0 && s.native == s.image {
			threshold = withAgentHU
		}
	}
	grid, native := s.coarse.Grid, s.coarseNative()
	// The scanner's table is too thin to outlast the opening.
	body := morph.Open(morph.FillSlices(morph.Between(grid, s.coarse.Samples, skinHU, math.MaxFloat32)), tableMM)
	free := morph.Minus(body, s.calculi.kidneys)
	bright := morph.And(morph.Between(grid, native, float32(threshold), math.MaxFloat32), free)
	parts := morph.Split(morph.Close(bright, gapMM))
	bones := parts.Keep(func(k int) bool { return float64(parts.List[k].Voxels)*grid.VoxelML() >= leastML })

	s.bones = &scan.Structure{Name: "Bones", Label: boneLabel, Colour: ivory}
	s.bones.Paint(s.mask, morph.FillHoles(bones))
	s.result.Add(boneThreshold, threshold)
}
