package braintumour

import (
	"fmt"
	"image"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/volume"
)

const (
	anyLabel    = -1
	shownSlices = 9
)

func labelName(label int) string { return fmt.Sprintf("label %d", label) }

// spread picks at most so many of n places evenly, with the first and the last.
func spread(n, most int) []int {
	places := make([]int, min(n, most))
	for i := range places {
		places[i] = i * (n - 1) / max(1, len(places)-1)
	}
	return places
}

func edges(p volume.Plane) (x, y plot.Range) {
	return plot.Range{Max: float64(p.Width) * p.PixelMM[0]}, plot.Range{Max: float64(p.Height) * p.PixelMM[1]}
}

func (s *scan) panel(title string, at int, outlines ...plot.Layer) plot.Panel {
	p := s.plane(at)
	x, y := edges(p)
	return plot.Panel{
		Title: title, EqualAspect: true, X: plot.Axis{Hidden: true}, Y: plot.Axis{Hidden: true},
		Layers: append([]plot.Layer{plot.Picture{Image: s.Picture(p, s.AutoWindow()), X: x, Y: y}}, outlines...),
	}
}

func (s *scan) outline(name string, colour plot.Colour, mask *volume.Mask, at, label int) plot.Layer {
	p := s.plane(at)
	inside := image.NewGray(image.Rect(0, 0, p.Width, p.Height))
	for i := range inside.Pix {
		if l := int(mask.Labels[p.Index(i%p.Width, i/p.Width)]); l == label || label == anyLabel && l > 0 {
			inside.Pix[i] = 255
		}
	}
	x, y := edges(p)
	return plot.Outline{Name: name, Colour: colour, Mask: inside, X: x, Y: y}
}

// showOverlay draws slices through the tumour, or the middle one if there is none.
func showOverlay(result *analysis.Result, s *scan, mask *volume.Mask, labels, marked []int) {
	if len(marked) == 0 {
		marked = []int{s.slices() / 2}
	}
	figure := plot.Figure{Title: "What the network marked", Description: "Slices with the outline of each label", Columns: min(3, len(marked))}
	for _, i := range spread(len(marked), shownSlices) {
		var outlines []plot.Layer
		for n, label := range labels {
			name := "Tumour"
			if len(labels) > 1 {
				name = labelName(label)
			}
			outlines = append(outlines, s.outline(name, plot.NthColour(n+1), mask, marked[i], label))
		}
		title := ""
		if s.slices() > 1 {
			title = fmt.Sprintf("Slice %d", marked[i])
		}
		figure.Panels = append(figure.Panels, s.panel(title, marked[i], outlines...))
	}
	caption := "Check the outline against the image: the network can miss a faint tumour, and can mark other bright tissue."
	if s.IsOriented && s.slices() > 1 {
		caption += " The patient's left is on the right. Slices count from 0."
	}
	result.Figure("overlay", figure, caption)
}

func (t *training) showLoss(result *analysis.Result, curve lossCurve) {
	series := plot.Series{Y: curve[:t.stretches()]}
	for stretch := range series.Y {
		series.X = append(series.X, float64(t.endOf(stretch)))
	}
	result.Figure("loss", plot.Figure{
		Title: "Loss in training", Description: "The loss against the step", X: plot.Axis{Label: "Step", Whole: true},
		Panels: []plot.Panel{{Y: plot.Axis{Label: "Loss", FromZero: true}, Layers: []plot.Layer{plot.Line{Series: series}}}},
	}, "It should fall and level off. If it ends high, train for more steps.")
}
