package compare

import (
	"context"
	"slices"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/image/scan"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/stats"
	"github.com/ambula-rehab/ambula/internal/volume"
	"github.com/ambula-rehab/ambula/internal/volume/morph"
)

var (
	dice            = analysis.Metric{Name: "dice", Label: "Dice", Help: "twice the overlap over the sum of the two sizes", IsHeadline: true}
	jaccard         = analysis.Metric{Name: "jaccard", Label: "Jaccard", Help: "the overlap over the union"}
	sensitivity     = analysis.Metric{Name: "sensitivity", Label: "Sensitivity", Help: "the share of the reference that the mask covers"}
	precision       = analysis.Metric{Name: "precision", Label: "Precision", Help: "the share of the mask that is in the reference"}
	maskVolume      = analysis.Metric{Name: "volume_ml", Label: "Volume", Unit: "ml", Help: "of the mask, in a volume that states its voxels' size"}
	referenceVolume = analysis.Metric{Name: "reference_volume_ml", Label: "Volume of the reference", Unit: "ml", Help: "the same of the reference"}
)

// distanceMetrics are in mm, or in px where no file states a size.
func distanceMetrics(unit string) []analysis.Metric {
	return []analysis.Metric{
		{Name: "hausdorff_" + unit, Label: "Hausdorff distance", Unit: unit, Help: "the farthest that either border is from the other", IsHeadline: true},
		{Name: "partial_hausdorff_" + unit, Label: "Partial Hausdorff distance", Unit: unit, Help: "the greater of the two borders' percentiles", IsHeadline: true},
		{Name: "mean_distance_" + unit, Label: "Mean distance", Unit: unit, Help: "over the voxels of both borders"},
	}
}

func allMetrics() []analysis.Metric {
	return slices.Concat([]analysis.Metric{dice, jaccard, sensitivity, precision, maskVolume, referenceVolume}, distanceMetrics("mm"), distanceMetrics("px"))
}

// pair is two shapes on one grid.
type pair struct{ mask, reference *volume.Mask }

func (p pair) addOverlap(result *analysis.Result) {
	a, b, both := float64(morph.Count(p.mask)), float64(morph.Count(p.reference)), float64(morph.Count(morph.And(p.mask, p.reference)))
	result.Add(dice, 2*both/(a+b))
	result.Add(jaccard, both/(a+b-both))
	result.Add(sensitivity, both/b)
	result.Add(precision, both/a)
	if !p.mask.Is2D() && scan.HasSpacing(p.mask.Grid) {
		result.Add(maskVolume, p.mask.VolumeML(1))
		result.Add(referenceVolume, p.reference.VolumeML(1))
	}
}

func (p pair) addDistances(ctx context.Context, result *analysis.Result, percentile float64) error {
	metrics := distanceMetrics("mm")
	if !scan.HasSpacing(p.mask.Grid) {
		metrics = distanceMetrics("px")
		p.mask.SpacingMM, p.reference.SpacingMM = [3]float64{1, 1, 1}, [3]float64{1, 1, 1}
	}
	borders := [2]*volume.Mask{morph.Border(p.mask), morph.Border(p.reference)}
	if morph.Count(borders[0]) == 0 || morph.Count(borders[1]) == 0 {
		result.Lack("an empty mask has no border", metrics...)
		return nil
	}
	var distances [2][]float64
	err := learn.Each(ctx, 2, func(k int) error {
		for i, d := range morph.Distance(borders[1-k]) {
			if borders[k].Labels[i] != 0 {
				distances[k] = append(distances[k], float64(d))
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	all := slices.Concat(distances[:]...)
	result.Add(metrics[0], slices.Max(all))
	result.Add(metrics[1], max(stats.Quantile(distances[0], percentile/100), stats.Quantile(distances[1], percentile/100)))
	result.Add(metrics[2], stats.Mean(all))
	return nil
}

func labelsOf(m *volume.Mask) (labels []int) {
	for label, count := range m.Counts() {
		if label > 0 && count > 0 {
			labels = append(labels, label)
		}
	}
	return labels
}

// addLabels gives each label's Dice, if both masks have several.
func addLabels(result *analysis.Result, mask, reference *volume.Mask) {
	if len(labelsOf(mask)) < 2 || len(labelsOf(reference)) < 2 {
		return
	}
	var both [256]int
	for i, label := range mask.Labels {
		if label == reference.Labels[i] {
			both[label]++
		}
	}
	table := result.Table("labels", "Each label on its own", analysis.Column{Name: "label", Label: "Label"},
		analysis.Column{Name: "voxels", Label: "Voxels"}, analysis.Column{Name: "reference_voxels", Label: "Voxels in the reference"}, dice.Column())
	a, b := mask.Counts(), reference.Counts()
	for label := 1; label < len(both); label++ {
		if sum := a[label] + b[label]; sum > 0 {
			table.Row(analysis.Num(label), analysis.Num(a[label]), analysis.Num(b[label]), analysis.Num(2*float64(both[label])/float64(sum)))
		}
	}
}
