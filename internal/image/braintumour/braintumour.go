// Package braintumour outlines brain tumours in MRI with a U-Net, and trains it.
// docs/analyses/brain-tumour.md has the method and the measured figures.
package braintumour

import (
	"context"
	"fmt"
	"io"
	"sync/atomic"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/format/imagefile"
	"github.com/ambula-rehab/ambula/internal/volume"
)

const (
	name             = "brain-tumour"
	defaultThreshold = 0.5
	retrain          = "make one with `ambula train " + name + " INDEX.csv --out MODEL`"
)

var citations = []string{
	"M. Pantić, Brain Tumor Segmentation in MRI Scans Using Convolutional Neural Networks",
	"O. Ronneberger, P. Fischer and T. Brox, U-Net: Convolutional Networks for Biomedical Image Segmentation, MICCAI 2015",
}

// Analysis is `ambula image brain-tumour`.
var Analysis = &analysis.Descriptor{
	Family: analysis.Image, Name: name, Title: "Brain tumour", Version: 1,
	Summary:   "Outline and measure a brain tumour in an MRI slice or volume, with a trained U-Net",
	Citations: citations,
	Inputs: []analysis.Input{
		{Name: "image", Kind: analysis.ImageInput, Help: "a slice or a volume; its channels or colours are the first sequences"},
		{Name: "sequence", Kind: analysis.ImageInput, Optional: true, Many: true, Help: "a further sequence on the same grid, in the order of the training"},
		{Name: "model", Kind: analysis.ModelInput, Help: "a model from `ambula train brain-tumour`"},
	},
	Metrics: []analysis.Metric{volumeMetric, areaMetric, voxelsMetric, labelVolumeMetric, labelAreaMetric, labelVoxelsMetric, markedSlicesMetric, modelDiceMetric},
	New:     func() analysis.Runner { return &segmentation{threshold: defaultThreshold} },
	Example: example,
	// The samples, a decoder's copy of them, the mask and its file.
	BytesPerSample: 12,
}

var (
	volumeMetric       = analysis.Metric{Name: "volume_ml", Label: "Tumour volume", Unit: "mL", Help: "All labels together, in a volume that states its spacing.", IsHeadline: true}
	areaMetric         = analysis.Metric{Name: "area_mm2", Label: "Tumour area", Unit: "mm²", Help: "All labels together, in a slice that states its spacing.", IsHeadline: true}
	voxelsMetric       = analysis.Metric{Name: "voxels", Label: "Pixels or voxels marked", Help: "All labels together.", IsHeadline: true}
	labelVolumeMetric  = analysis.Metric{Name: "volume_ml", Label: "Volume", Unit: "mL", Each: "label", Help: "For a model with several labels"}
	labelAreaMetric    = analysis.Metric{Name: "area_mm2", Label: "Area", Unit: "mm²", Each: "label", Help: "For a model with several labels"}
	labelVoxelsMetric  = analysis.Metric{Name: "voxels", Label: "Pixels or voxels", Each: "label", Help: "For a model with several labels"}
	markedSlicesMetric = analysis.Metric{Name: "slices_marked", Label: "Slices marked", Help: "The slices in which any pixel is marked."}
	modelDiceMetric    = analysis.Metric{Name: "model_dice", Label: "The model's Dice when it was tested", Help: "On the patients held out of its training, not on this image."}
)

type segmentation struct{ threshold float64 }

func (a *segmentation) Params() []analysis.Param {
	return []analysis.Param{
		analysis.Number("threshold", &a.threshold, 0.01, 0.99, "", "the probability of tumour above which a pixel is marked"),
	}
}

func (a *segmentation) Run(ctx context.Context, job *analysis.Job, result *analysis.Result) error {
	file := job.File("model")
	m, err := job.Model(file)
	if err != nil {
		return err
	}
	if m.Version != trainingVersion {
		return fmt.Errorf("%s: the model is of version %d, and this program reads version %d; %s", file.Path, m.Version, trainingVersion, retrain)
	}
	g, err := decodeSegmenter(m.Weights)
	if err != nil {
		return fmt.Errorf("%s: the model is damaged (%w); copy it again, or %s", file.Path, err, retrain)
	}
	s, err := readFor(g, job, result)
	if err != nil {
		return err
	}
	var done atomic.Int64
	mask, err := g.segment(ctx, s, a.threshold, func() { job.Progress(float64(done.Add(1))/float64(s.slices()), "outlining slices") })
	if err != nil {
		return err
	}
	marked := markedSlices(s, mask)
	measure(result, s, mask, g.Labels[1:])
	result.Add(markedSlicesMetric, float64(len(marked)))
	if dice, isTested := m.Metrics[meanDiceMetric.Name]; isTested {
		result.Add(modelDiceMetric, dice)
	} else {
		result.Lack("the model was not tested on patients held out", modelDiceMetric)
	}
	if m.Simulated {
		result.Warn("the model was trained on simulated images, and says nothing of a real one")
	}
	if len(marked) == 0 {
		result.Warn("nothing was marked, which does not rule out a tumour")
	}
	showOverlay(result, s, mask, g.Labels[1:], marked)
	maskName := "mask" + imagefile.Extension(s.Grid)
	content, err := imagefile.EncodeMask(maskName, mask)
	result.File(maskName, func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	})
	return err
}

func readFor(g *segmenter, job *analysis.Job, result *analysis.Result) (*scan, error) {
	paths := []string{job.File("image").Path}
	for _, f := range job.Files("sequence") {
		paths = append(paths, f.Path)
	}
	s, err := readScan(paths)
	if err != nil {
		return nil, err
	}
	result.Warn(s.Warnings...)
	if n := len(s.Channels); !g.takes(n) {
		return nil, fmt.Errorf("%s: the model takes %d sequences, and got %d; give those it was trained on, in their order, with --sequence for each further file", paths[0], g.Sequences, n)
	} else if n != g.Sequences {
		result.Warn("the image has one sequence and the model takes three colours, so it stands in for all three")
	}
	if s.Modality != "" && s.Modality != "MR" {
		result.Warnf("the image is %s, not MRI; the result holds only if the model was trained on such images", s.Modality)
	}
	return s, nil
}

func markedSlices(s *scan, mask *volume.Mask) (marked []int) {
	for at, o := range compare(s, mask, mask, nil).bySlice {
		if o.marked > 0 {
			marked = append(marked, at)
		}
	}
	return marked
}

func measure(result *analysis.Result, s *scan, mask *volume.Mask, labels []int) {
	whole, part, voxelSize, isStated := volumeMetric, labelVolumeMetric, s.VoxelML(), s.HasSpacing == [3]bool{true, true, true}
	if p := s.plane(0); s.slices() == 1 {
		whole, part, voxelSize, isStated = areaMetric, labelAreaMetric, p.PixelMM[0]*p.PixelMM[1], s.HasSpacing[p.Axes[0]] && s.HasSpacing[p.Axes[1]]
	}
	add := func(size, count analysis.Metric, voxels int) {
		if isStated {
			result.Add(size, float64(voxels)*voxelSize)
		}
		result.Add(count, float64(voxels))
	}
	if !isStated {
		result.Lack("the file does not state the size of its pixels", whole)
	}
	counts := mask.Counts()
	add(whole, voxelsMetric, s.Len()-counts[0])
	if len(labels) > 1 {
		for _, label := range labels {
			add(part.Of(labelName(label)), labelVoxelsMetric.Of(labelName(label)), counts[label])
		}
	}
}
