package polyp

import (
	"image/color"
	"image/png"
	"io"
	"math"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/image/picture"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/volume"
	"github.com/ambula-rehab/ambula/internal/volume/morph"
)

var (
	area      = analysis.Metric{Name: "area_px2", Label: "Area", Unit: "px²", IsHeadline: true, Help: "the pixels inside the outline"}
	viewShare = analysis.Metric{Name: "view_percent", Label: "Share of the view", Unit: "%", IsHeadline: true, Help: "the area over that of the endoscope's view"}
	length    = analysis.Metric{Name: "length_px", Label: "Length", Unit: "px", IsHeadline: true, Help: "the greatest distance across the outline"}
	centreX   = analysis.Metric{Name: "centre_x_px", Label: "Centre, x", Unit: "px", Help: "the mean column of the pixels inside"}
	centreY   = analysis.Metric{Name: "centre_y_px", Label: "Centre, y", Unit: "px", Help: "their mean row"}
	firmness  = analysis.Metric{Name: "firmness", Label: "Firmness of the outline", Help: "with --method rays: the area with a 90% chance of being inside, over that with 10%"}
)

// looseFirmness is that below which the frame hardly decides the outline.
const looseFirmness = 0.5

func report(result *analysis.Result, m *volume.Image, found outline, marks [][2]int) {
	inside := addMeasures(result, found)
	outlines := []plot.Layer{plot.Picture{Image: m.Slice(0)}}
	caption := "Check that the outline follows the polyp all round."
	if found.inner != nil {
		caption += " Where it does not, read a point of the true edge off the axes and give it as --edge X,Y."
		share := float64(morph.Count(found.inner)) / float64(morph.Count(found.outer))
		result.Add(firmness, share)
		if share < looseFirmness {
			result.Warn("the frame leaves this outline in doubt; look at it, and correct it with --edge X,Y")
		}
		outlines = append(outlines, plot.Outline{Name: "range of doubt", Colour: plot.SkyBlue, Mask: picture.Drawing(morph.Minus(found.outer, found.inner))})
	}
	outlines = append(outlines, plot.Outline{Name: "outline", Colour: plot.Blue, Mask: picture.Drawing(found.mask)})
	given := plot.Points{Name: "your points", Colour: plot.Black}
	for _, mark := range marks {
		given.X, given.Y = append(given.X, float64(mark[0])), append(given.Y, float64(mark[1]))
	}
	result.Figure("outline", plot.Figure{Title: "The outline", Columns: 2, Panels: []plot.Panel{
		picture.Panel("Frame", outlines[0]), picture.Panel("Outlined", append(outlines, given)...),
	}}, caption)
	if morph.Count(morph.And(found.mask, morph.Border(found.view))) > int(math.Sqrt(inside)/4) {
		result.Warn("the outline runs along the edge of the view, so the polyp may be larger than measured")
	}
	result.File("mask.png", func(w io.Writer) error { return png.Encode(w, picture.Drawing(found.mask)) })
	result.File("overlay.png", func(w io.Writer) error {
		overlay := m.Slice(0)
		found.mask.Outline(overlay, m.Plane(2, 0), color.RGBA{G: 255, B: 255, A: 255})
		return png.Encode(w, overlay)
	})
}

// addMeasures returns the area.
func addMeasures(result *analysis.Result, found outline) (inside float64) {
	var sum spot
	// The two points that lie furthest apart are each the first or last of a row.
	var ends []spot
	labels, width := found.mask.Labels, found.mask.Size[0]
	for y := range found.mask.Size[1] {
		first, last := width, -1
		for x, label := range labels[y*width:][:width] {
			if label != 0 {
				first, last = min(first, x), x
				inside, sum = inside+1, spot{sum.x + float64(x), sum.y + float64(y)}
			}
		}
		if last >= 0 {
			ends = append(ends, spot{float64(first), float64(y)}, spot{float64(last), float64(y)})
		}
	}
	var longest float64
	for i, a := range ends {
		for _, b := range ends[:i] {
			longest = max(longest, (a.x-b.x)*(a.x-b.x)+(a.y-b.y)*(a.y-b.y))
		}
	}
	result.Add(area, inside)
	result.Add(viewShare, 100*inside/float64(morph.Count(found.view)))
	result.Add(length, math.Sqrt(longest)+1)
	result.Add(centreX, sum.x/inside)
	result.Add(centreY, sum.y/inside)
	return inside
}
