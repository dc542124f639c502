// Package compare measures how well a mask agrees with a reference.
package compare

import (
	"context"
	"fmt"
	"math"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/format/imagefile"
	"github.com/ambula-rehab/ambula/internal/image/scan"
	"github.com/ambula-rehab/ambula/internal/volume"
	"github.com/ambula-rehab/ambula/internal/volume/morph"
	"github.com/ambula-rehab/ambula/internal/volume/phantom"
	"github.com/ambula-rehab/ambula/internal/volume/register"
)

// Analysis is `ambula image compare`.
var Analysis = &analysis.Descriptor{
	Family: analysis.Image, Name: "compare", Title: "Agreement of two masks", Version: 1,
	Summary: "Dice, Hausdorff and partial Hausdorff distance between a mask and a reference",
	Citations: []string{
		"Dice, “Measures of the Amount of Ecologic Association Between Species”, 1945.",
		"Huttenlocher, Klanderman and Rucklidge, “Comparing Images Using the Hausdorff Distance”, 1993.",
	},
	Inputs:         []analysis.Input{{Name: "masks", Kind: analysis.ImageInput, Many: true, Help: "two masks, flat or 3D: the one to judge, then the reference"}},
	Metrics:        allMetrics(),
	New:            func() analysis.Runner { return &options{percentile: 95} },
	Example:        example,
	BytesPerSample: 12,
}

type options struct {
	label, referenceLabel int
	percentile            float64
}

func (o *options) Params() []analysis.Param {
	return []analysis.Param{
		analysis.Integer("label", &o.label, 1, 255, "", "the label to compare; without it, all but the background as one shape"),
		analysis.Integer("reference-label", &o.referenceLabel, 1, 255, "", "the label in the reference, if it is another"),
		analysis.Number("percentile", &o.percentile, 1, 100, "%", "the share of each border that the partial Hausdorff distance covers"),
	}
}

func (o *options) Run(ctx context.Context, job *analysis.Job, result *analysis.Result) error {
	files := job.Files("masks")
	if len(files) != 2 {
		return fmt.Errorf("%s: give two masks, the one to judge and then the reference; this run has %d", files[0].Path, len(files))
	}
	mask, err := imagefile.ReadMask(files[0].Path)
	if err != nil {
		return err
	}
	reference, err := imagefile.ReadMask(files[1].Path)
	if err != nil {
		return err
	}
	if mask, err = linedUp(files, mask, reference, result); err != nil {
		return err
	}
	if o.label == 0 && o.referenceLabel == 0 {
		addLabels(result, mask, reference)
	}
	referenceLabel := o.referenceLabel
	if referenceLabel == 0 {
		referenceLabel = o.label
	}
	keep(files[0].Path, "--label", mask, o.label, result)
	keep(files[1].Path, "--reference-label", reference, referenceLabel, result)
	box := morph.Bounds(morph.Or(mask, reference))
	if box.IsEmpty() {
		return fmt.Errorf("%s and %s: both are empty, so there is nothing to compare; check the files and --label", files[0].Path, files[1].Path)
	}
	job.Progress(0.5, "measuring the distances")
	box = box.Padded(reference.Grid, 10)
	p := pair{box.Crop(mask), box.Crop(reference)}
	p.addOverlap(result)
	addFigure(result, mask, reference)
	return p.addDistances(ctx, result, o.percentile)
}

// linedUp returns the mask on the reference's grid. If only the mask states its voxels' size, both take that.
func linedUp(files []analysis.File, mask, reference *volume.Mask, result *analysis.Result) (*volume.Mask, error) {
	arePlaced := mask.IsOriented && reference.IsOriented
	if mask.Size == reference.Size && (!arePlaced || mask.LinesUpWith(reference.Grid)) {
		if !scan.HasSpacing(reference.Grid) {
			reference.Grid = mask.Grid
		}
		mask.Grid = reference.Grid
		return mask, nil
	}
	if !arePlaced {
		return nil, fmt.Errorf("%s is %s and %s is %s; give two masks of the same image", files[0].Path, mask.Dimensions(), files[1].Path, reference.Dimensions())
	}
	indices, moved := register.Motion{}.Indices(reference.Grid, mask.Grid), volume.NewMask(reference.Grid)
	for i := range moved.Labels {
		x, y, z := moved.Voxel(i)
		at := indices.Apply(volume.Vector{float64(x), float64(y), float64(z)})
		if x, y, z = int(math.Round(at[0])), int(math.Round(at[1])), int(math.Round(at[2])); mask.Contains(x, y, z) {
			moved.Labels[i] = mask.At(x, y, z)
		}
	}
	before, after := float64(morph.Count(mask))*mask.VoxelML(), float64(morph.Count(moved))*moved.VoxelML()
	if math.Abs(after-before) > 0.1*before {
		return nil, fmt.Errorf("%s does not fit on the grid of %s, where its %.4g ml become %.4g; give two masks of the same scan", files[0].Path, files[1].Path, before, after)
	}
	result.Warnf("%s has another grid than the reference, and was moved to that by the place of each voxel in the patient", files[0].Path)
	return moved, nil
}

// keep turns one label, or for 0 every label, into 1, and the rest into background.
func keep(path, flag string, m *volume.Mask, label int, result *analysis.Result) {
	if labels := labelsOf(m); label == 0 && len(labels) > 1 {
		result.Warnf("%s has %d labels, which were taken as one shape; choose one with %s", path, len(labels), flag)
	}
	for i, l := range m.Labels {
		m.Labels[i] = 0
		if l != 0 && (label == 0 || int(l) == label) {
			m.Labels[i] = 1
		}
	}
	if morph.Count(m) == 0 {
		result.Warnf("%s has no voxel to compare; check %s", path, flag)
	}
}

func example(e *analysis.Example) {
	shifted := phantom.Spleen
	shifted.Centre[0] += 6
	for k, part := range []phantom.Part{shifted, phantom.Spleen} {
		image := volume.New(phantom.Grid(), 1)
		for i, label := range part.Mask(image.Grid).Labels {
			image.Channels[0][i] = float32(label)
		}
		scan.Simulated(e, "masks", []string{"mask", "reference"}[k], image)
	}
}
