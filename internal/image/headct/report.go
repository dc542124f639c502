package headct

import (
	"image"
	"io"
	"slices"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/format/imagefile"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/volume"
	"github.com/ambula-rehab/ambula/internal/volume/morph"
)

const smallPercent = 1

func (b *brain) densePercent() float64 {
	return 100 * float64(morph.Count(b.dense)) / float64(morph.Count(b.mask))
}

// side names the patient's side that the dense regions are on, with the left's share of them.
func (f *finding) side(b *brain) (name string, left float64) {
	if left = leftShare(b.dense); !f.isLeftOnTheLeft {
		left = 1 - left
	}
	switch {
	case morph.Count(b.dense) == 0:
		return "none found", left
	case left >= oneSided:
		return "left", left
	case left <= 1-oneSided:
		return "right", left
	}
	return "midline or both", left
}

func (f *finding) measure(result *analysis.Result) {
	b, plane := f.brains[f.shown], f.plane(f.shown)
	name, left := f.side(b)
	result.Find("side", "Patient's side of the dense region", name)
	result.Add(denseMetric, b.densePercent())
	if morph.Count(b.dense) > 0 {
		result.Add(leftMetric, 100*left)
		if b.densePercent() < smallPercent {
			result.Warn("the dense region is small, as calcium or the edge of a bone often is in a healthy head; look at the overlay")
		}
	} else {
		result.Lack("no dense region was found", leftMetric)
	}
	if f.HasSpacing[plane.Axes[0]] && f.HasSpacing[plane.Axes[1]] {
		result.Add(areaMetric, float64(f.pixels[f.shown])*plane.PixelMM[0]*plane.PixelMM[1])
	} else {
		result.Lack("the file does not state its spacing", areaMetric)
	}
	if f.count() == 1 {
		return
	}
	if f.HasSpacing == [3]bool{true, true, true} {
		result.Add(volumeMetric, f.dense.VolumeML(1))
	} else {
		result.Lack("the file does not state its spacing", volumeMetric)
	}
	result.Add(sliceMetric, float64(f.shown))
	table := result.Table("slices", "Each slice", sliceColumn, denseMetric.Column(), analysis.Column{Name: "side", Label: "Patient's side"})
	for at, b := range f.brains {
		if b == nil {
			table.Row(analysis.Num(at), analysis.Words(""), analysis.Words("not searched: no brain in a skull"))
		} else {
			name, _ := f.side(b)
			table.Row(analysis.Num(at), analysis.Num(b.densePercent()), analysis.Words(name))
		}
	}
}

var sliceColumn = analysis.Column{Name: "slice", Label: "Slice"}

func (f *finding) show(result *analysis.Result, cut slice, m method) {
	b, grey := f.brains[f.shown], image.NewGray(image.Rect(0, 0, cut.Size[0], cut.Size[1]))
	for i, v := range cut.samples {
		grey.Pix[i] = uint8(255*v + 0.5)
	}
	width, height := cut.extent()
	across, down, hidden := plot.Range{Max: width}, plot.Range{Max: height}, plot.Axis{Hidden: true}
	shown := plot.Picture{Image: grey, X: across, Y: down}
	outline := func(name string, colour plot.Colour, mask *volume.Mask) plot.Outline {
		return plot.Outline{Name: name, Colour: colour, X: across, Y: down, Mask: &image.Gray{Pix: b.onSlice(mask, cut).Labels, Stride: grey.Stride, Rect: grey.Rect}}
	}
	frontX, frontY := b.toSlice(0, -0.47)
	backX, backY := b.toSlice(0, 0.47)
	midline := plot.Path{Series: plot.Series{Name: "Midline", Colour: plot.Yellow, X: []float64{frontX, backX}, Y: []float64{frontY, backY}}, Dashed: true}
	sides := "← patient's right · left →"
	if f.isLeftOnTheLeft {
		sides = "← patient's left · right →"
	}
	result.Figure("overlay", plot.Figure{Title: "The slice and what was found", Columns: 2, Panels: []plot.Panel{
		{Title: sides, X: hidden, Y: hidden, EqualAspect: true, Layers: []plot.Layer{shown}},
		{Title: sides, X: hidden, Y: hidden, EqualAspect: true, Layers: []plot.Layer{shown, outline("Searched", plot.SkyBlue, b.mask), midline, outline("Dense", plot.Vermillion, b.dense)}},
	}}, "A dense region may be blood, calcium, contrast or bone. This is not a diagnosis, and nothing outside the blue line was searched.")

	z, label := m.zones(cut, b), "Dense share of the zone"
	if m == paper {
		label = "White, against the fullest zone"
	}
	numbers := []string{"1", "2", "3", "4", "5", "6", "7", "8"}
	result.Figure("zones", plot.Figure{Title: "The 64 zones", Panels: []plot.Panel{{
		X: plot.Axis{Label: sides, Categories: numbers}, Y: plot.Axis{Label: "From front to back", Categories: numbers}, EqualAspect: true, Height: 280,
		Layers: []plot.Layer{plot.Heat{Rows: slices.Collect(slices.Chunk(z[:], zonesAcross)), Scale: plot.ColourScale{Label: label, Range: plot.Range{Max: 1}}}},
	}}}, "A lesion on one side fills zones whose mirror images stay empty.")

	name := "mask" + imagefile.Extension(f.Grid)
	result.File(name, func(w io.Writer) error {
		content, err := imagefile.EncodeMask(name, f.dense)
		if err == nil {
			_, err = w.Write(content)
		}
		return err
	})
}
