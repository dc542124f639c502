// Package leukocytes outlines a white blood cell and its nucleus in a picture of
// a stained smear, measures them, and tells lymphoblasts from other cells.
package leukocytes

import (
	"context"
	"fmt"
	"image"
	"io"
	"math"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/format/imagefile"
	"github.com/ambula-rehab/ambula/internal/image/pictureclass"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/volume"
	"github.com/ambula-rehab/ambula/internal/volume/morph"
)

const citation = "Pešić, “Segmentation and Classification of Leucocyte Images for Detection of Acute Lymphoblastic Leukemia”"

type method string

const stain, paper method = "stain", "paper"

// The labels of mask.png.
const cytoplasmLabel, nucleusLabel = 1, 2

var (
	cellMetric      = analysis.Metric{Name: "cell_area_px", Label: "Cell's area", Unit: "pixels", Help: "with its nucleus", IsHeadline: true}
	nucleusMetric   = analysis.Metric{Name: "nucleus_area_px", Label: "Nucleus's area", Unit: "pixels", Help: "of all its lobes"}
	shareMetric     = analysis.Metric{Name: "nucleus_percent", Label: "Nucleus's share of the cell", Unit: "%", Help: "the second over the first", IsHeadline: true}
	diameterMetric  = analysis.Metric{Name: "cell_diameter_um", Label: "Cell's diameter", Unit: "µm", Help: "that of a disc of the same area, if `--pixel-size` is given"}
	roundnessMetric = analysis.Metric{Name: "roundness", Label: "Roundness", Help: "4π times the cell's area, over the square of its perimeter"}
	solidityMetric  = analysis.Metric{Name: "solidity", Label: "Solidity", Help: "the cell's area over that of its convex hull"}
)

// Analysis is `ambula image leukocytes`.
var Analysis = &analysis.Descriptor{
	Family: analysis.Image, Name: "leukocytes", Title: "White blood cell", Version: 1,
	Summary:   "Outline and measure a white blood cell and, with a model, tell whether it is like a lymphoblast",
	Citations: []string{citation},
	Inputs: []analysis.Input{
		{Name: "picture", Kind: analysis.ImageInput, Help: "a colour picture of a stained smear, with one white cell near its middle"},
		{Name: "model", Kind: analysis.ModelInput, Help: "a model from `ambula train leukocytes`", Optional: true},
	},
	Metrics:        append([]analysis.Metric{cellMetric, nucleusMetric, shareMetric, diameterMetric, roundnessMetric, solidityMetric}, pictureclass.ModelMetrics...),
	New:            func() analysis.Runner { return &measuring{} },
	Example:        measuringExample,
	BytesPerSample: 120,
}

type measuring struct {
	method  method
	pixelUM float64
}

func (m *measuring) Params() []analysis.Param {
	return []analysis.Param{
		analysis.Choice("method", &m.method, "how the cell is outlined; by default as the model was trained, or else by stain", stain, paper),
		analysis.Number("pixel-size", &m.pixelUM, 0.001, 10, "µm", "the width of a pixel on the slide"),
	}
}

func (m *measuring) Run(_ context.Context, job *analysis.Job, result *analysis.Result) error {
	model, method, err := pictureclass.Load(job, Training, m.method, stain, paper)
	if err != nil {
		return err
	}
	path := job.File("picture").Path
	picture, err := pictureclass.Read(path, checkShape)
	if err != nil {
		return err
	}
	result.Warn(picture.Warnings...)
	c, err := method.segment(picture)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	features := method.describe(c)
	if err := model.Classify(result, features); err != nil {
		return err
	}
	s, nucleus := shapeOf(c.whole), float64(morph.Count(c.nucleus))
	result.Add(cellMetric, s.Area)
	result.Add(nucleusMetric, nucleus)
	result.Add(shareMetric, 100*nucleus/s.Area)
	if m.pixelUM > 0 {
		result.Add(diameterMetric, 2*math.Sqrt(s.Area/math.Pi)*m.pixelUM)
	}
	result.Add(roundnessMetric, s.roundness)
	result.Add(solidityMetric, s.solidity)
	if oddity := c.oddity(); oddity != "" {
		result.Warnf("%s: the cell may be a platelet, or badly outlined, as %s; look at the overlay", path, oddity)
	}
	if morph.Bounds(c.whole).Touches(c.Grid) {
		result.Warnf("%s: the cell reaches the picture's edge, so a part may be missing; crop with a margin", path)
	}
	c.show(result, picture)
	features.Report(result)
	return nil
}

func (c cell) show(result *analysis.Result, picture *volume.Image) {
	shown, hidden := plot.Picture{Image: picture.Slice(0)}, plot.Axis{Hidden: true}
	outline := func(name string, colour plot.Colour, m *volume.Mask) plot.Outline {
		return plot.Outline{Name: name, Colour: colour, Mask: &image.Gray{Pix: m.Labels, Stride: m.Size[0], Rect: shown.Image.Bounds()}}
	}
	result.Figure("overlay", plot.Figure{Title: "The cell and its nucleus", Columns: 2, Panels: []plot.Panel{
		{Title: "As given", X: hidden, Y: hidden, EqualAspect: true, Layers: []plot.Layer{shown}},
		{Title: "Outlined", X: hidden, Y: hidden, EqualAspect: true, Layers: []plot.Layer{shown, outline("Cell", plot.Green, c.whole), outline("Nucleus", plot.Yellow, c.nucleus)}},
	}}, "Every number rests on these outlines, so check them first. A class is a likeness to the training's cells, and not a diagnosis.")

	mask := volume.NewMask(picture.Grid)
	for i := range mask.Labels {
		mask.Labels[i] = max(cytoplasmLabel*c.whole.Labels[i], nucleusLabel*c.nucleus.Labels[i])
	}
	result.File("mask.png", func(w io.Writer) error {
		content, err := imagefile.EncodeMask("mask.png", mask)
		if err == nil {
			_, err = w.Write(content)
		}
		return err
	})
}
