package compare

import (
	"image"
	"image/color"
	"slices"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/image/scan"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/volume"
)

// addFigure shows, along each axis, the plane in which two shapes differ most.
func addFigure(result *analysis.Result, mask, reference *volume.Mask) {
	kinds := []plot.Bands{{Name: "Mask only", Colour: plot.Orange}, {Name: "Reference only", Colour: plot.Blue}, {Name: "Both", Colour: plot.Grey}}
	palette := color.Palette{color.Gray{Y: 240}}
	for _, kind := range kinds {
		palette = append(palette, scan.RGBA(kind.Colour))
	}
	axes := scan.Axes(mask.Grid)
	shown := axes[:]
	if mask.Is2D() {
		shown = []int{2}
	}
	worst := worstPlanes(mask, reference)
	figure := plot.Figure{Title: "Where they differ", Description: "The two masks in three colours", Columns: len(shown)}
	for _, axis := range shown {
		cut := scan.CutAt(mask.Grid, axis, worst[axis])
		picture := image.NewPaletted(image.Rect(0, 0, cut.Width, cut.Height), palette)
		for k := range picture.Pix {
			i := cut.Index(k%cut.Width, k/cut.Width)
			picture.Pix[k] = mask.Labels[i] + 2*reference.Labels[i]
		}
		panel := cut.Panel(picture)
		if mask.Is2D() {
			panel.Title = ""
		}
		for _, kind := range kinds {
			kind.Strong = true
			panel.Layers = append(panel.Layers, kind)
		}
		figure.Panels = append(figure.Panels, panel)
	}
	result.Figure("difference", figure, "Orange and blue are the disagreement. Of a volume, the planes with most of it are shown.")
}

// worstPlanes takes the plane with the most overlap among those that differ as much.
func worstPlanes(mask, reference *volume.Mask) (worst [3]int) {
	var weights [3][]int64
	for a, n := range mask.Size {
		weights[a] = make([]int64, n)
	}
	for i, label := range mask.Labels {
		if label|reference.Labels[i] != 0 {
			x, y, z := mask.Voxel(i)
			for a, at := range [3]int{x, y, z} {
				weights[a][at] += 1 + int64(label^reference.Labels[i])<<30
			}
		}
	}
	for a, w := range weights {
		worst[a] = slices.Index(w, slices.Max(w))
	}
	return worst
}
