package cyclogram

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/stats"
)

// mostDrawn is how many strides, spread over the walk, stand behind their mean.
const mostDrawn = 40

func capital(s string) string { return strings.ToUpper(s[:1]) + s[1:] }

// phases draws loops in two colours, for stance and for swing.
func phases(all loops, stance, swing plot.Path) []plot.Layer {
	for i := 0; i < len(all); i += 1 + (len(all)-1)/mostDrawn {
		add := func(p *plot.Path, from, to int) {
			p.X, p.Y = append(append(p.X, all[i].x[from:to]...), math.NaN()), append(append(p.Y, all[i].y[from:to]...), math.NaN())
		}
		add(&stance, 0, stanceSteps+1)
		add(&swing, stanceSteps, len(all[i].x))
	}
	return []plot.Layer{stance, swing}
}

func loopPanel(title string, x, y plot.Axis, all, reference loops) plot.Panel {
	path := func(name string, colour plot.Colour, isFaint, isDashed bool) plot.Path {
		return plot.Path{Series: plot.Series{Name: name, Colour: colour}, Faint: isFaint, Dashed: isDashed}
	}
	mean := all.mean()
	layers := phases(all, path("", plot.Blue, true, false), path("", plot.Vermillion, true, false))
	if len(reference) > 0 {
		layers = append(layers, phases(loops{reference.mean()}, path("Reference stance", plot.Black, false, false), path("Reference swing", plot.Black, false, true))...)
	}
	layers = append(layers, phases(loops{mean}, path("Stance", plot.Blue, false, false), path("Swing", plot.Vermillion, false, false))...)
	layers = append(layers, plot.Marks{
		Series: plot.Series{Colour: plot.Black, X: []float64{mean.x[0], mean.x[stanceSteps]}, Y: []float64{mean.y[0], mean.y[stanceSteps]}}, Labels: []string{"lands", "lifts"},
	})
	return plot.Panel{Title: title, X: x, Y: y, Height: 340, Layers: layers}
}

// shareRanges gives panels that stand side by side the same axes.
func shareRanges(panels []plot.Panel) {
	var xs, ys []float64
	for _, p := range panels {
		for _, layer := range p.Layers {
			if path, ok := layer.(plot.Path); ok {
				xs, ys = append(xs, stats.Present(path.X)...), append(ys, stats.Present(path.Y)...)
			}
		}
	}
	around := func(values []float64) plot.Range {
		margin := (slices.Max(values) - slices.Min(values)) / 12
		return plot.Range{Min: slices.Min(values) - margin, Max: slices.Max(values) + margin}
	}
	for i := range panels {
		panels[i].X.Range, panels[i].Y.Range = around(xs), around(ys)
	}
}

func addFigures(result *analysis.Result, legs []*leg) {
	figure := plot.Figure{Title: "Cyclogram of the principal components", Columns: 2}
	byStride := plot.Panel{Y: plot.Axis{Label: "Shape d", FromZero: true}}
	for i, l := range legs {
		var reference loops
		if l.reference != nil {
			reference = l.reference.loops
		}
		title := fmt.Sprintf("%s: d = %.2f", capital(l.name()), stats.Mean(l.loops.each(loop.d)))
		figure.Panels = append(figure.Panels, loopPanel(title, plot.Axis{Label: "Component 1", Unit: "SD"}, plot.Axis{Label: "Component 2", Unit: "SD"}, l.loops, reference))

		colour := []plot.Colour{plot.Green, plot.Purple}[i]
		dots := plot.Points{Name: capital(l.name()), Colour: colour, Y: l.loops.each(loop.d)}
		for _, s := range l.strides {
			dots.X = append(dots.X, s.startS)
		}
		if byStride.Layers = append(byStride.Layers, dots); reference != nil {
			byStride.Layers = append(byStride.Layers, plot.Level{Name: "Its reference", Colour: colour, Y: stats.Mean(reference.each(loop.d)), Dashed: true})
		}
	}
	shareRanges(figure.Panels)
	result.Figure("cyclogram", figure, "Each faint loop is a stride, and the strong one their mean. A steady gait repeats one loop. The strides were found by "+legs[0].cutBy+".")
	result.Figure("d", plot.Figure{Title: "Stride by stride", X: plot.Axis{Label: "Time", Unit: "s"}, Panels: []plot.Panel{byStride}},
		"In the paper, paretic legs had a higher d than a healthy one, and it varied far more from stride to stride.")
	for _, pair := range jointPairs {
		addAngles(result, pair, legs)
	}
}

func addAngles(result *analysis.Result, pair jointPair, legs []*leg) {
	upper, lower := jointNames[pair], jointNames[pair+1]
	figure := plot.Figure{Title: capital(lower) + " against " + upper, Columns: 2}
	for _, l := range legs {
		var reference loops
		if pair.isIn(l.reference) {
			reference = pair.loops(l.reference)
		}
		if pair.isIn(l) {
			figure.Panels = append(figure.Panels, loopPanel(capital(l.name()), plot.Axis{Label: capital(upper), Unit: "°"}, plot.Axis{Label: capital(lower), Unit: "°"}, pair.loops(l), reference))
		}
	}
	if len(figure.Panels) > 0 {
		shareRanges(figure.Panels)
		result.Figure(upper+"-"+lower, figure, "A small loop is little movement, and a thin one is two joints that move as one. The angles have the file's own signs.")
	}
}
