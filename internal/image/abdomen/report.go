package abdomen

import (
	"fmt"
	"image"
	"strings"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/image/scan"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/volume"
	"github.com/ambula-rehab/ambula/internal/volume/morph"
	"github.com/ambula-rehab/ambula/internal/volume/region"
)

var (
	stoneCount     = analysis.Metric{Name: "stones", Label: "Possible stones", Help: "the bright spots in the kidneys that were found", IsHeadline: true}
	stoneLength    = analysis.Metric{Name: "longest_stone_mm", Label: "Longest stone", Unit: "mm", Help: "its greatest length, if there is one"}
	stoneThreshold = analysis.Metric{Name: "stone_threshold_hu", Label: "Threshold of stones", Unit: "HU", Help: "the higher of the two kidneys'"}
	boneVolume     = analysis.Metric{Name: "bones_ml", Label: "Bones", Unit: "ml", Help: "the volume of the bones in the scan"}
	boneThreshold  = analysis.Metric{Name: "bone_threshold_hu", Label: "Threshold of bone", Unit: "HU", Help: "as given or chosen"}
	shift          = analysis.Metric{Name: "shift_mm", Label: "Shift between the phases", Unit: "mm", Help: "of the scan's middle, with `--native`"}
	turn           = analysis.Metric{Name: "turn_deg", Label: "Turn between the phases", Unit: "°", Help: "with `--native`"}
	likenessBefore = analysis.Metric{Name: "mutual_information_before", Label: "Mutual information before lining up", Help: "normalised: 1 for unrelated scans, and at most 2"}
	likenessAfter  = analysis.Metric{Name: "mutual_information_after", Label: "Mutual information after lining up", Help: "the same, after the shift and turn"}
)

func allMetrics() (metrics []analysis.Metric) {
	for _, kind := range organs {
		metrics = append(metrics, kind.volume())
	}
	return append(metrics, stoneCount, stoneLength, stoneThreshold, boneVolume, boneThreshold, shift, turn, likenessBefore, likenessAfter)
}

func (s *study) structures() []*scan.Structure { return append(s.organs[:], s.stones, s.bones) }

func (s *study) report() {
	s.result.Add(boneVolume, s.mask.VolumeML(boneLabel))
	s.addFigures()
	s.addOrgans()
	if s.calculi.searched == 0 {
		s.result.Lack("no kidney could be searched", stoneCount)
	} else {
		s.result.Add(stoneCount, float64(len(s.calculi.list)))
		s.result.Add(stoneThreshold, s.calculi.thresholdHU)
	}
	if len(s.calculi.list) > 0 {
		longest := 0.0
		for _, found := range s.calculi.list {
			longest = max(longest, found.lengthMM)
		}
		s.result.Add(stoneLength, longest)
		s.addStoneTable()
	}
	scan.AddMask(s.result, s.mask)
	for _, structure := range s.structures() {
		if structure.Surface != nil {
			structure.AddSurface(s.result, strings.ReplaceAll(strings.ToLower(structure.Name), " ", "-"))
		}
	}
}

// point returns an organ's seed as a voxel of the scan.
func (s *study) point(k int) [3]int {
	return (&region.Scan{Grid: s.image.Grid}).Nearest(scan.Place(s.coarse.Grid, s.seeds[k]))
}

func (s *study) addOrgans() {
	table := s.result.Table("organs", "The organs, with the point that each grew from",
		analysis.Column{Name: "organ", Label: "Organ"}, analysis.Column{Name: "label", Label: "Label in the mask"},
		analysis.Column{Name: "volume_ml", Label: "Volume", Unit: "ml"}, analysis.Column{Name: "length_mm", Label: "Greatest length", Unit: "mm"},
		analysis.Column{Name: "point", Label: "Point"})
	for k, kind := range organs {
		organ, cure := s.organs[k], "name a voxel well inside it with --"+kind.flag()+" X,Y,Z"
		if organ.Surface == nil {
			s.result.Lack("the "+kind.name+" was not found; if it is in the scan, "+cure, kind.volume())
			continue
		}
		ml, point := s.mask.VolumeML(organ.Label), s.point(k)
		s.result.Add(kind.volume(), ml)
		table.Row(analysis.Words(organ.Name), analysis.Num(k+1), analysis.Num(ml), analysis.Num(organ.Surface.LengthMM()),
			analysis.Words(fmt.Sprintf("%d,%d,%d", point[0], point[1], point[2])))
		if morph.Bounds(morph.Where(s.taken.Grid, func(i int) bool { return s.taken.Labels[i] == organ.Label })).Touches(s.taken.Grid) {
			s.result.Warnf("The %s reaches the edge of the scan; its volume leaves out what lies beyond", kind.name)
		}
		if ml < kind.leastML || ml > kind.mostML {
			s.result.Warnf("%.0f ml is unusual for an adult's %s. If its outline is wrong, %s", ml, kind.name, cure)
		}
	}
}

func (s *study) addFigures() {
	const pixels = 700
	all := s.structures()
	s.result.Figure("model", plot.Figure{
		Title: "Model", Description: "All structures from the front and from behind", Columns: 2,
		Panels: []plot.Panel{scan.Front.Panel(pixels, all...), scan.Back.Panel(pixels, all...)},
	}, "Each structure is also an STL file, in the patient's own millimetres.")

	axes := scan.Axes(s.image.Grid)
	overlay := plot.Figure{Title: "Outlines", Description: "Two planes through each organ's point", Columns: 2}
	for k, organ := range s.organs {
		for _, axis := range axes[:2] {
			if organ.Surface != nil {
				panel := scan.CutAt(s.image.Grid, axis, s.point(k)[axis]).Overlay(s.image, scan.SoftTissue, s.mask, all...)
				panel.Title = organ.Name + ": " + panel.Title
				overlay.Panels = append(overlay.Panels, panel)
			}
		}
	}
	s.result.Figure("overlay", overlay, "Check that each outline is around the right organ. The patient's left is on the right.")

	if stones := s.calculi.list; len(stones) > 0 {
		figure := plot.Figure{Title: "Possible stones", Description: "The stones among the bones, and a slice through the largest", Columns: 2}
		figure.Panels = []plot.Panel{
			scan.Front.Panel(pixels, s.stones, s.bones),
			scan.CutAt(s.image.Grid, axes[0], stones[0].centre[axes[0]]).Overlay(s.image, scan.SoftTissue, s.mask, all...),
		}
		s.result.Figure("stones", figure, "The stones with the organs taken away, and the slice through the largest.")
	}
	if s.native != s.image {
		s.addPhases()
	}
}

// addPhases shows the two phases as the squares of a chessboard.
func (s *study) addPhases() {
	const squareMM = 40
	figure := plot.Figure{Title: "The two phases, lined up", Description: "Squares of the two phases in turn", Columns: 2}
	axes := scan.Axes(s.image.Grid)
	for _, axis := range axes[:2] {
		box := morph.Box{High: s.image.Size}
		box.Low[axis], box.High[axis] = s.image.Size[axis]/2, s.image.Size[axis]/2+1
		grid, cut := box.Grid(s.image.Grid), scan.CutAt(s.image.Grid, axis, box.Low[axis])
		phases := [2]*image.RGBA{
			s.image.Picture(cut.Plane, scan.SoftTissue),
			volume.FromSamples(grid, s.motion.Warp(s.native, grid)).Picture(grid.UprightPlane(axis, 0), scan.SoftTissue),
		}
		board := image.NewRGBA(phases[0].Rect)
		for i := range cut.Width * cut.Height {
			x, y := i%cut.Width, i/cut.Width
			square := int(float64(x)*cut.PixelMM[0]/squareMM) + int(float64(y)*cut.PixelMM[1]/squareMM)
			board.SetRGBA(x, y, phases[square%2].RGBAAt(x, y))
		}
		figure.Panels = append(figure.Panels, cut.Panel(board))
	}
	s.result.Figure("phases", figure, "The squares show the two phases in turn. The skin and the bones should run on from square to square without a step.")
}
