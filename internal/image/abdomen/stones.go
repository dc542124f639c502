package abdomen

import (
	"cmp"
	"math"
	"slices"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/image/scan"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/stats"
	"github.com/ambula-rehab/ambula/internal/volume"
	"github.com/ambula-rehab/ambula/internal/volume/filter"
	"github.com/ambula-rehab/ambula/internal/volume/morph"
	"github.com/ambula-rehab/ambula/internal/volume/surface"
)

const (
	stoneLabel, boneLabel = 5, 6
	// enhancedHU is more than a kidney has without contrast agent.
	enhancedHU = 70
	// maxStones is more than any kidney holds.
	maxStones = 200
)

type stone struct {
	kidney                int
	centre                [3]int
	mm3, lengthMM, peakHU float64
}

// calculi is the stones, and what looking for them has shown.
type calculi struct {
	list []stone
	// kidneys are those that were searched, with their hollows, on the coarse grid.
	kidneys     *volume.Mask
	searched    int
	thresholdHU float64
	isEnhanced  bool
}

// findStones searches the kidneys and their hollows, at the scan's own resolution.
func (s *study) findStones() {
	const hollowMM, marginMM = 15, 2.6
	s.stones = &scan.Structure{Name: "Stones", Label: stoneLabel, Colour: plot.Orange}
	s.calculi.kidneys = volume.NewMask(s.coarse.Grid)
	for _, k := range []int{rightKidney, leftKidney} {
		kidney := morph.Where(s.coarse.Grid, func(i int) bool { return s.taken.Labels[i] == s.organs[k].Label })
		if box := morph.Bounds(kidney); !box.IsEmpty() {
			box = box.Padded(kidney.Grid, hollowMM+marginMM)
			hull := morph.Dilate(morph.FillSlices(morph.Close(box.Crop(kidney), hollowMM)), marginMM)
			box.Paint(s.calculi.kidneys, hull, 1)
			s.stonesIn(k, hull)
		}
	}
	slices.SortStableFunc(s.calculi.list, func(a, b stone) int { return cmp.Compare(b.mm3, a.mm3) })
}

func (s *study) stonesIn(kidney int, hull *volume.Mask) {
	const leastMM3 = 2
	box := scan.Under(s.image.Grid, hull.Grid)
	grid := box.Grid(s.image.Grid)
	samples := morph.Cut(box, s.image.Grid, s.image.Grey())
	if s.native != s.image {
		samples = s.motion.Warp(s.native, grid)
	}
	inside := morph.Between(grid, filter.Resample(hull.Grid, hull.Labels, grid), 0.5, 2)
	labels := box.Crop(s.mask).Labels
	tissue := morph.Where(grid, func(i int) bool { return labels[i] == s.organs[kidney].Label })
	threshold, isSeen := s.stoneThreshold(kidney, samples, tissue)
	if !isSeen {
		return
	}
	parts := morph.Split(morph.Between(grid, samples, threshold, math.MaxFloat32))
	within, peaks := make([]int, len(parts.List)), make([]float32, len(parts.List))
	for i, n := range parts.Of {
		if n >= 0 {
			within[n] += int(inside.Labels[i])
			peaks[n] = max(peaks[n], samples[i])
		}
	}
	s.calculi.searched++
	for n, part := range parts.List {
		// A rib that grazes the kidney lies mostly outside it.
		mm3 := 1000 * grid.VoxelML() * float64(part.Voxels)
		if 2*within[n] <= part.Voxels || mm3 < leastMM3 || part.Box.Touches(grid) {
			continue
		}
		if len(s.calculi.list) == maxStones {
			s.result.Warnf("Only the first %d bright spots were taken as stones; raise --stone-threshold", maxStones)
			return
		}
		near := part.Box.Padded(grid, 0)
		shape := volume.NewMask(near.Grid(grid))
		for i := range shape.Labels {
			x, y, z := shape.Voxel(i)
			if int(parts.Of[grid.Index(near.Low[0]+x, near.Low[1]+y, near.Low[2]+z)]) == n {
				shape.Labels[i] = 1
			}
		}
		found := stone{kidney: kidney, mm3: mm3, peakHU: float64(peaks[n]), lengthMM: s.addStone(shape)}
		for a := range found.centre {
			found.centre[a] = box.Low[a] + int(part.Centre[a]+0.5)
		}
		s.calculi.list = append(s.calculi.list, found)
	}
}

// addStone paints a stone unsmoothed, as it may be a single voxel, and returns its length.
func (s *study) addStone(shape *volume.Mask) (lengthMM float64) {
	scan.Under(s.mask.Grid, shape.Grid).Paint(s.mask, shape, stoneLabel)
	mesh := surface.Around(shape.Grid, filter.Resample(shape.Grid, shape.Labels, shape.Grid), 0.5)
	if s.stones.Surface == nil {
		s.stones.Surface = &surface.Mesh{}
	}
	s.stones.Surface.Add(mesh)
	return mesh.LengthMM()
}

// stoneThreshold stays clear of the kidney's own values. It reports false if the phase does not show the kidney.
func (s *study) stoneThreshold(kidney int, samples []float32, tissue *volume.Mask) (float32, bool) {
	const usualHU, withAgentHU = 130, 400
	level, spread := middleAndSpread(samples, tissue)
	if math.IsNaN(float64(level)) {
		s.result.Warnf("The native phase does not cover the %s, so no stones were looked for there", organs[kidney].name)
		return 0, false
	}
	threshold := max(usualHU, level+5*spread)
	if level > enhancedHU {
		s.calculi.isEnhanced, threshold = true, max(threshold, withAgentHU)
		s.result.Warn("The kidneys hold contrast agent, which hides faint stones and can pass for stones or bone. Give a scan without it as --native.")
	}
	if s.stoneHU > 0 {
		threshold = float32(s.stoneHU)
	}
	s.calculi.thresholdHU = max(s.calculi.thresholdHU, float64(threshold))
	return threshold, true
}

// middleAndSpread returns the median of the samples in a mask, and their standard deviation as the quartiles give it.
func middleAndSpread(samples []float32, in *volume.Mask) (middle, spread float32) {
	var values []float64
	for i, label := range in.Labels {
		if v := float64(samples[i]); label != 0 && !math.IsNaN(v) {
			values = append(values, v)
		}
	}
	return float32(stats.Median(values)), float32((stats.Quantile(values, 0.75) - stats.Quantile(values, 0.25)) / 1.349)
}

func (s *study) addStoneTable() {
	table := s.result.Table("stones", "Bright spots in the kidneys, the largest first. Calcified vessels and clips look the same",
		analysis.Column{Name: "kidney", Label: "In the"}, analysis.Column{Name: "length_mm", Label: "Length", Unit: "mm"},
		analysis.Column{Name: "volume_mm3", Label: "Volume", Unit: "mm³"}, analysis.Column{Name: "peak_hu", Label: "Peak", Unit: "HU"},
		analysis.Column{Name: "x", Label: "X"}, analysis.Column{Name: "y", Label: "Y"}, analysis.Column{Name: "z", Label: "Z"})
	for _, found := range s.calculi.list {
		table.Row(analysis.Words(organs[found.kidney].name), analysis.Num(found.lengthMM), analysis.Num(found.mm3), analysis.Num(found.peakHU),
			analysis.Num(found.centre[0]), analysis.Num(found.centre[1]), analysis.Num(found.centre[2]))
	}
}
