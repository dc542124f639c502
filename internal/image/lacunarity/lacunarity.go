// Package lacunarity measures how unevenly a shape, such as the vessels of a retina, fills boxes.
package lacunarity

import (
	"context"
	"fmt"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/image/picture"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/volume"
)

var (
	ofOccupied = analysis.Metric{Name: "lacunarity", Label: "Lacunarity", IsHeadline: true, Help: "(σ/μ)² of the counts in the boxes that hold some of the shape, as a mean over the sizes"}
	ofAll      = analysis.Metric{Name: "lacunarity_with_empty_boxes", Label: "Lacunarity with empty boxes", Help: "the same over all boxes"}
	density    = analysis.Metric{Name: "foreground_percent", Label: "Foreground", Unit: "%", Help: "the share of the picture that the shape covers"}
)

// Analysis is `ambula image lacunarity`.
var Analysis = &analysis.Descriptor{
	Family: analysis.Image, Name: "lacunarity", Title: "Lacunarity", Version: 1,
	Summary: "How unevenly a mask, such as a retina's vessels, fills boxes of several sizes",
	Citations: []string{
		"Konatar, Popović, Popović, Radunović and Vukčević, “Lacunarity Analysis of Microvascular Morphology in Human Retina”.",
	},
	Inputs:  []analysis.Input{{Name: "mask", Kind: analysis.ImageInput, Help: "a picture in two tones, such as segmented vessels"}},
	Metrics: []analysis.Metric{ofOccupied, ofAll, density},
	New: func() analysis.Runner {
		return &options{boxes: Boxes{Placement: Standard, Covers: 1}, smallest: 3, largest: 19, step: 2, cut: picture.NewCut()}
	},
	Example:        example,
	BytesPerSample: 20,
}

// maxSizes bounds the work of one run.
const maxSizes = 100

type options struct {
	boxes                   Boxes
	smallest, largest, step int
	cut                     picture.Cut
}

func (o *options) Params() []analysis.Param {
	return append([]analysis.Param{
		analysis.Choice("boxes", &o.boxes.Placement, "how the boxes are laid: side by side, overlapping by half, or by chance", Standard, Gliding, Random),
		analysis.Integer("min-box", &o.smallest, 2, 4096, "px", "the side of the smallest box"),
		analysis.Integer("max-box", &o.largest, 2, 4096, "px", "the side that no box exceeds"),
		analysis.Integer("box-step", &o.step, 1, 4096, "px", "from one size to the next"),
		analysis.Integer("covers", &o.boxes.Covers, 1, 50, "", "random boxes, as a multiple of the number that covers the picture"),
	}, o.cut.Params()...)
}

func (o *options) Run(ctx context.Context, job *analysis.Job, result *analysis.Result) error {
	var sizes []int
	for size := o.smallest; size <= o.largest; size += o.step {
		sizes = append(sizes, size)
	}
	if len(sizes) == 0 || len(sizes) > maxSizes {
		return fmt.Errorf("--min-box, --max-box and --box-step give %d sizes; choose them to give 1 to %d", len(sizes), maxSizes)
	}
	path := job.File("mask").Path
	shape, err := o.shape(path, sizes[len(sizes)-1], result)
	if err != nil {
		return err
	}
	job.Progress(0.4, "counting in boxes")
	o.boxes.Seed = job.Seed()
	scales, err := o.boxes.Count(ctx, shape.Mask, sizes)
	if err != nil {
		return err
	}
	for _, s := range scales {
		if s.occupied == 0 {
			return fmt.Errorf("%s: no random box of %d pixels met the shape; raise --covers, or use --boxes gliding", path, s.size)
		}
	}
	report(result, shape.Mask, scales)
	result.Add(density, 100*float64(shape.Pixels)/float64(shape.Len()))
	return nil
}

func (o *options) shape(path string, largestBox int, result *analysis.Result) (picture.Shape, error) {
	m, err := picture.Read(path, largestBox, volume.MaxSlicePixels, result)
	if err != nil {
		return picture.Shape{}, err
	}
	shape, ok := o.cut.Shape(m)
	if !ok {
		return shape, fmt.Errorf("%s: it is not a mask in two tones; segment it first, or cut it at a grey value with --threshold", path)
	}
	return shape, shape.Record(path, result)
}

func report(result *analysis.Result, shape *volume.Mask, scales []Scale) {
	var occupied, all plot.Series
	var occupiedMean, allMean float64
	for _, s := range scales {
		some, every := s.OfOccupied(), s.OfAll()
		occupied.X, occupied.Y, all.Y = append(occupied.X, float64(s.size)), append(occupied.Y, some), append(all.Y, every)
		occupiedMean += some / float64(len(scales))
		allMean += every / float64(len(scales))
	}
	all.X = occupied.X
	result.Add(ofOccupied, occupiedMean)
	result.Add(ofAll, allMean)
	result.Figure("shape", plot.Figure{
		Title: "The shape", Description: "The mask, as it was counted",
		Panels: []plot.Panel{picture.Panel("", plot.Picture{Image: picture.Drawing(shape)})},
	}, "What was counted is white. If that is the background, choose the other tone with --foreground.")
	curve := func(title string, s plot.Series, mean float64) plot.Panel {
		return plot.Panel{Title: title, Height: 220, Y: plot.Axis{Label: "Lacunarity", FromZero: true}, Layers: []plot.Layer{
			plot.Level{Name: "mean over the sizes", Colour: plot.Grey, Y: mean, Dashed: true}, plot.Line{Series: s}, plot.Points(s),
		}}
	}
	result.Figure("lacunarity", plot.Figure{
		Title: "Lacunarity by size of box", X: plot.Axis{Label: "Side of the box", Unit: "px", Whole: true}, Columns: 2,
		Panels: []plot.Panel{curve("Boxes that hold some of the shape", occupied, occupiedMean), curve("All boxes", all, allMean)},
	}, "The higher the curve, the more the boxes of that size differ in how much of the shape they hold.")
	table := result.Table("sizes", "Each size of box",
		analysis.Column{Name: "box_px", Label: "Side", Unit: "px"}, analysis.Column{Name: "boxes", Label: "Boxes"},
		analysis.Column{Name: "occupied_boxes", Label: "Not empty"}, ofOccupied.Column(), ofAll.Column())
	for i, s := range scales {
		table.Row(analysis.Num(s.size), analysis.Num(int(s.boxes)), analysis.Num(int(s.occupied)), analysis.Num(occupied.Y[i]), analysis.Num(all.Y[i]))
	}
}
