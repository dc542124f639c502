// Package headct finds regions that are denser than the brain in a CT of the
// head, names their side, and classes a slice by zoning and learning vector quantisation.
package headct

import (
	"context"
	"fmt"
	"sync/atomic"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/image/pictureclass"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/volume"
	"github.com/ambula-rehab/ambula/internal/volume/morph"
)

const citation = "Fahmi, Apriyulida, Nasution and Sawaluddin, “Automatic Detection of Brain Tumor on Computed Tomography Images for Patients in the Intensive Care Unit”, 2020"

type method string

const inBrain, paper method = "brain", "paper"

const radiological, neurological = "radiological", "neurological"

var (
	denseMetric  = analysis.Metric{Name: "dense_percent", Label: "Dense part of the brain", Unit: "%", Help: "in the slice that is shown, the share of the brain that is clearly brighter than the rest", IsHeadline: true}
	leftMetric   = analysis.Metric{Name: "left_percent", Label: "Of it, on the patient's left", Unit: "%", Help: "the share of that which is left of the midline"}
	areaMetric   = analysis.Metric{Name: "dense_area_mm2", Label: "Dense area", Unit: "mm²", Help: "its area, if the file states its spacing"}
	volumeMetric = analysis.Metric{Name: "dense_volume_ml", Label: "Dense volume", Unit: "ml", Help: "that of all slices of a series"}
	sliceMetric  = analysis.Metric{Name: "slice", Label: "Slice shown", Help: "of a series, counted from 0 in the file's own order"}
)

// Analysis is `ambula image head-ct`.
var Analysis = &analysis.Descriptor{
	Family: analysis.Image, Name: "head-ct", Title: "Head CT", Version: 1,
	Summary:   "Find dense regions in a CT of the head and their side and, with a model, class the slice",
	Citations: []string{citation},
	Inputs: []analysis.Input{
		{Name: "scan", Kind: analysis.ImageInput, Help: "a CT of the head without contrast: an axial slice, a series, or a picture in a brain window"},
		{Name: "model", Kind: analysis.ModelInput, Help: "a model from `ambula train head-ct`", Optional: true},
	},
	Metrics:        append([]analysis.Metric{denseMetric, leftMetric, areaMetric, volumeMetric, sliceMetric}, pictureclass.ModelMetrics...),
	New:            func() analysis.Runner { return &measuring{slice: -1} },
	Example:        measuringExample,
	BytesPerSample: 20,
}

type measuring struct {
	method method
	view   string
	slice  int
}

func (m *measuring) Params() []analysis.Param {
	return []analysis.Param{
		analysis.Choice("method", &m.method, "what is zoned; by default as the model was trained, or else the brain", inBrain, paper),
		analysis.Integer("slice", &m.slice, 0, maxSide, "", "the slice of a series to show and class; by default the one with the most dense area"),
		analysis.Choice("view", &m.view, "for a file that does not state its orientation: radiological has the patient's left on the right", radiological, neurological),
	}
}

func (m *measuring) Run(ctx context.Context, job *analysis.Job, result *analysis.Result) error {
	model, method, err := pictureclass.Load(job, Training, m.method, inBrain, paper)
	if err != nil {
		return err
	}
	path := job.File("scan").Path
	image, err := pictureclass.Read(path, checkShape)
	if err != nil {
		return err
	}
	result.Warn(image.Warnings...)
	f, err := m.search(ctx, job, image)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	cut := f.slice(f.shown)
	features := method.describe(cut, f.brains[f.shown])
	if err := model.Classify(result, features); err != nil {
		return err
	}
	f.measure(result)
	if !image.IsOriented && m.view == "" {
		result.Warnf("%s: it does not state its orientation, so the patient's left is taken to be on the picture's right; check that, and give --view", path)
	} else if image.IsOriented && m.view != "" {
		result.Warnf("%s: it states its own orientation, so --view was not used", path)
	}
	if f.count() > 1 && m.slice < 0 && len(job.Files("model")) > 0 {
		result.Warn("the class is that of the most suspect slice, so a healthy series is taken for a lesion more often than a single slice is")
	}
	result.Warn("finding nothing does not rule out a bleed or a stroke: thin blood along the skull and infarcts are not found")
	f.show(result, cut, method)
	features.Report(result)
	return nil
}

// finding is a scan with what was found in it.
type finding struct {
	*scan
	// brains has one for each slice, or nil.
	brains []*brain
	// dense is on the file's own grid, and pixels counts it in each slice.
	dense           *volume.Mask
	pixels          []int
	shown           int
	isLeftOnTheLeft bool
}

func (m *measuring) search(ctx context.Context, job *analysis.Job, image *volume.Image) (*finding, error) {
	s, err := scanOf(image)
	if err != nil {
		return nil, err
	} else if m.slice >= s.count() {
		return nil, fmt.Errorf("it has no slice %d; give --slice from 0 to %d", m.slice, s.count()-1)
	}
	f := &finding{
		scan: s, brains: make([]*brain, s.count()), dense: volume.NewMask(s.Grid), pixels: make([]int, s.count()),
		shown: m.slice, isLeftOnTheLeft: !s.IsOriented && m.view == neurological,
	}
	var done atomic.Int64
	err = learn.Each(ctx, s.count(), func(at int) error {
		job.Progress(float64(done.Add(1))/float64(s.count()+1), "searching the slices")
		f.searchSlice(at)
		return nil
	})
	if err != nil {
		return nil, err
	}
	for at, b := range f.brains {
		if m.slice < 0 && b != nil && (f.shown < 0 || f.isMoreTelling(at, f.shown)) {
			f.shown = at
		}
	}
	if f.shown < 0 {
		return nil, errNoSkull
	} else if f.brains[f.shown] == nil {
		return nil, fmt.Errorf("slice %d: %w", f.shown, errNoSkull)
	}
	return f, nil
}

// searchSlice leaves no brain for a slice of the neck, the face or the air above the head.
func (f *finding) searchSlice(at int) {
	b, cut, _ := f.brain(at)
	if f.brains[at] = b; b == nil || morph.Count(b.dense) == 0 {
		return
	}
	plane := f.plane(at)
	for i, label := range b.onSlice(b.dense, cut).Labels {
		f.dense.Labels[plane.Index(i%plane.Width, i/plane.Width)] = label
		f.pixels[at] += int(label)
	}
}

// isMoreTelling prefers the slice with more dense area, and then that with more brain.
func (f *finding) isMoreTelling(a, b int) bool {
	if f.pixels[a] != f.pixels[b] {
		return f.pixels[a] > f.pixels[b]
	}
	area := func(b *brain) float64 { return float64(morph.Count(b.mask)) * b.width * b.height }
	return area(f.brains[a]) > area(f.brains[b])
}
