// Package fractal measures the fractal dimensions of a shape or a texture:
// by boxes, as a multifractal spectrum, and by blankets.
package fractal

import (
	"context"
	"fmt"
	"image"
	"slices"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/image/picture"
	"github.com/ambula-rehab/ambula/internal/volume"
	"github.com/ambula-rehab/ambula/internal/volume/morph"
)

// Analysis is `ambula image fractal`.
var Analysis = &analysis.Descriptor{
	Family: analysis.Image, Name: "fractal", Title: "Fractal analysis", Version: 1,
	Summary: "Box dimension, multifractal spectrum and blanket signature of a shape or a texture",
	Citations: []string{
		"Ampilova and Soloviev, “Fractal Analysis Methods in Investigation of Ultralow Doses Effects”.",
		"Peleg, Naor, Hartley and Avnir, “Multiple Resolution Texture Analysis and Classification”, 1984.",
		"Chhabra and Jensen, “Direct Determination of the f(α) Singularity Spectrum”, 1989.",
	},
	Inputs:  []analysis.Input{{Name: "picture", Kind: analysis.ImageInput, Help: "a mask, or a grey or colour picture"}},
	Metrics: []analysis.Metric{boxDimension, boxFit, informationDimension, correlationDimension, spectrumWidth, alphaMin, alphaPeak, alphaMax, blanketDimension, blanketFit, surfaceArea},
	New: func() analysis.Runner {
		return &options{method: byMoments, subject: eitherSubject, channel: "grey", minBox: smallestBox, thickest: 16, alphaStep: 0.1, cut: picture.NewCut()}
	},
	Example:        example,
	BytesPerSample: 64,
}

const maxPixels = 1 << 25

type method string

const (
	byMoments method = "moments"
	byPaper   method = "paper"
)

type subject string

const (
	eitherSubject     subject = "auto"
	shapeSubject      subject = "shape"
	brightnessSubject subject = "brightness"
)

var colours = []string{"red", "green", "blue"}

type options struct {
	method         method
	subject        subject
	channel        string
	minBox, maxBox int
	thickest       int
	alphaStep      float64
	cut            picture.Cut
}

func (o *options) Params() []analysis.Param {
	return append([]analysis.Param{
		analysis.Choice("method", &o.method, "the spectrum from the boxes' moments, or from the paper's level sets", byMoments, byPaper),
		analysis.Choice("measure", &o.subject, "what fills the boxes; auto is the shape of a mask, and the brightness of any other picture", eitherSubject, shapeSubject, brightnessSubject),
		analysis.Choice("channel", &o.channel, "what to take of a colour picture", append([]string{"grey"}, colours...)...),
		analysis.Integer("min-box", &o.minBox, smallestBox, 1024, "px", "leave out the boxes that are smaller"),
		analysis.Integer("max-box", &o.maxBox, 8, 4096, "px", "leave out the boxes that are larger"),
		analysis.Integer("blankets", &o.thickest, 3, 100, "", "the number of blankets, each thicker by one grey level and one pixel"),
		analysis.Number("alpha-step", &o.alphaStep, 0.01, 1, "", "with --method paper: the width of a level set"),
	}, o.cut.Params()...)
}

func (o *options) Run(ctx context.Context, job *analysis.Job, result *analysis.Result) error {
	path := job.File("picture").Path
	m, err := picture.Read(path, minSide, maxPixels, result)
	if err != nil {
		return err
	}
	if c := slices.Index(colours, o.channel); c >= 0 {
		if !m.IsColour {
			return fmt.Errorf("%s: it has no colours; leave out --channel", path)
		}
		m.Channels, m.IsColour = m.Channels[c:c+1], false
	}
	in, err := o.prepare(path, m, result)
	if err != nil {
		return err
	}
	all := in.measure.sizes()
	in.measure.minBox, in.measure.maxBox = o.minBox, o.maxBox
	if len(in.measure.sizes()) < fewestSizes {
		return fmt.Errorf("%s: its boxes have sides of %v pixels; let --min-box and --max-box keep at least %d of them", path, all, fewestSizes)
	}
	addInput(result, in)

	job.Progress(0.2, "counting in boxes")
	moments, logSizes := in.measure.moments()
	addMoments(result, in.measure, moments, logSizes)
	var spectrum []point
	if o.method == byPaper {
		if spectrum, err = in.measure.levelSets(ctx, o.alphaStep); err != nil {
			return err
		}
	} else {
		for _, at := range slices.Backward(moments) {
			spectrum = append(spectrum, point{at.alpha, at.f})
		}
	}
	addSpectrum(result, spectrum, moments)

	job.Progress(0.5, "laying blankets")
	found, err := in.surface.signature(ctx, o.thickest)
	if err != nil {
		return err
	}
	addSignature(result, found, m.Len())
	return nil
}

// input is a picture as each method takes it.
type input struct {
	measure measure
	surface surface
	drawing image.Image
}

func (o *options) prepare(path string, m *volume.Image, result *analysis.Result) (input, error) {
	if o.subject != brightnessSubject {
		if shape, ok := o.cut.Shape(m); ok {
			if err := shape.Record(path, result); err != nil {
				return input{}, err
			}
			return ofShape(path, shape.Mask)
		}
	}
	if o.subject == shapeSubject {
		return input{}, fmt.Errorf("%s: it is not a mask in two tones; segment it first, or cut it at a grey value with --threshold", path)
	}
	if o.cut.HasThreshold() {
		return input{}, fmt.Errorf("%s: --threshold makes a shape, which has no brightness; leave out it or --measure", path)
	}
	return ofBrightness(path, m, result)
}

func ofShape(path string, shape *volume.Mask) (input, error) {
	scaled := func(labels []uint8, by float32) []float32 {
		values := make([]float32, len(labels))
		for i, label := range labels {
			values[i] = by * float32(label)
		}
		return values
	}
	// Boxes start at the shape's own corner, so that its margin and place do not matter.
	cropped := morph.Bounds(shape).Crop(shape)
	if side := max(cropped.Size[0], cropped.Size[1]); side < minSide {
		return input{}, fmt.Errorf("%s: the shape is %d pixels long, and a dimension needs %d; give a finer picture", path, side, minSide)
	}
	return input{
		measure: measure{width: cropped.Size[0], height: cropped.Size[1], mass: scaled(cropped.Labels, 1), isShape: true},
		surface: surface{width: shape.Size[0], heights: scaled(shape.Labels, 255)},
		drawing: picture.Drawing(shape),
	}, nil
}

func ofBrightness(path string, m *volume.Image, result *analysis.Result) (input, error) {
	grey := m.Grey()
	least, most := picture.Extremes(grey)
	if least == most {
		if most <= 0 {
			return input{}, fmt.Errorf("%s: it is blank, with no shape or texture; check that it was saved whole", path)
		}
		result.Warnf("%s: all its pixels are alike, so it is measured as one filled shape", path)
		return ofShape(path, morph.Between(m.Grid, grey, least, most))
	}
	result.Find("measured", "Measured", "the brightness")
	black, white := 0.0, float64(m.White)
	if m.White != 255 {
		// A 16-bit camera or a scanner seldom fills its range.
		black, white = float64(least), float64(most)
	}
	floor := min(float64(least), 0)
	if floor < 0 {
		result.Warnf("%s: it has values below zero, so brightness is counted from the least, %s", path, analysis.Show(floor))
	}
	mass, heights := make([]float32, len(grey)), make([]float32, len(grey))
	for i, v := range grey {
		mass[i] = float32((float64(v) - floor) / (float64(most) - floor))
		heights[i] = float32(255 * (float64(v) - black) / (white - black))
	}
	return input{
		measure: measure{width: m.Size[0], height: m.Size[1], mass: mass},
		surface: surface{width: m.Size[0], heights: heights},
		drawing: m.Slice(0),
	}, nil
}
