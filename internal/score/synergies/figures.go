package synergies

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/plot"
)

// shownCycles bounds the single cycles that are drawn behind their mean.
const shownCycles = 20

var weightAxis = plot.Axis{Label: "Weight", Range: plot.Range{Max: 1}}

func addFigures(result *analysis.Result, e envelopes, x extraction) {
	axis, at := e.axis()
	figure := plot.Figure{Title: "The synergies", Columns: 2}
	for k, weights := range x.Weights {
		colour := plot.NthColour(k)
		timing := plot.Panel{Title: "Activation of synergy " + fmt.Sprint(k+1), X: axis, Y: plot.Axis{Label: "Activation", FromZero: true}, Height: 110}
		for cycle := range min(e.cycles, shownCycles) {
			from := cycle * e.cycles / min(e.cycles, shownCycles) * cyclePoints
			timing.Layers = append(timing.Layers, plot.Line{Series: plot.Series{Colour: colour, X: at, Y: x.Activations[k][from:][:cyclePoints]}, Faint: true})
		}
		timing.Layers = append(timing.Layers, plot.Line{Series: plot.Series{Colour: colour, X: at, Y: e.shape(x.Activations[k])}})
		if e.stance > 0 {
			timing.Layers = append(timing.Layers, plot.Rule{Colour: plot.Grey, X: 100 * e.stance, Dashed: true})
		}
		figure.Panels = append(figure.Panels, plot.Panel{
			Title: synergyName(k), X: plot.Axis{Categories: e.muscles}, Y: weightAxis, Height: 110,
			Layers: []plot.Layer{plot.CategoryBars{{Colour: colour, Heights: weights}}},
		}, timing)
	}
	caption := "On the left, the muscles that work together; on the right, when they do. Fewer synergies with broader activations mean less selective control."
	if e.stance > 0 {
		caption += " The dashed line is lift-off."
	}
	result.Figure("synergies", figure, caption)
	result.Figure("number", numberFigure(x), "Where the curves level off, one more synergy adds little.")

	fit := plot.Figure{Title: "Envelopes, and what the synergies make of them", X: axis, Columns: 3}
	for i, row := range e.rows {
		fit.Panels = append(fit.Panels, plot.Panel{Title: e.muscles[i], Y: plot.Axis{FromZero: true}, Height: 80, Layers: []plot.Layer{
			plot.Line{Series: plot.Series{Name: "Measured", Colour: plot.Grey, X: at, Y: e.shape(row)}},
			plot.Line{Series: plot.Series{Name: "Rebuilt", Colour: plot.Blue, X: at, Y: e.shape(x.rebuilt(i))}},
		}})
	}
	result.Figure("envelopes", fit, "A muscle whose two lines part is noisy, or has a pattern of its own.")
}

// axis returns where the points of a shape lie.
func (e envelopes) axis() (plot.Axis, []float64) {
	switch {
	case e.cycles > 0:
		return plot.Axis{Label: "Share of the cycle", Unit: "%", Range: plot.Range{Max: 100}}, floats.Span(make([]float64, cyclePoints+1), 0, 100)
	case e.isTimed:
		return plot.Axis{Label: "Time", Unit: "s"}, e.at
	}
	return plot.Axis{Label: "Point"}, e.at
}

func numberFigure(x extraction) plot.Figure {
	counts := floats.Span(make([]float64, len(x.vafs)), 1, float64(len(x.vafs)))
	vaf := plot.Series{Name: "VAF", Colour: plot.Blue, X: counts, Y: floats.ScaleTo(slices.Clone(counts), 100, x.vafs)}
	r2 := plot.Series{Name: "R²", Colour: plot.Orange, X: counts, Y: floats.ScaleTo(slices.Clone(counts), 100, x.r2s)}
	layers := []plot.Layer{plot.Rule{Name: "Chosen", Colour: plot.Black, X: float64(len(x.Weights)), Dashed: true}, plot.Line{Series: vaf}, plot.Line{Series: r2, Dashed: true}}
	vaf.Name, r2.Name = "", ""
	return plot.Figure{
		Title: "How many synergies", X: plot.Axis{Label: "Synergies", Whole: true},
		Panels: []plot.Panel{{Y: plot.Axis{Label: "Explained", Unit: "%"}, Height: 200, Layers: append(layers, plot.Points(vaf), plot.Points(r2))}},
	}
}

func matchingFigure(muscles []string, own, reference [][]float64, partners []int) plot.Figure {
	figure := plot.Figure{Title: "Beside the reference", X: plot.Axis{Categories: muscles}, Columns: 2}
	add := func(title string, bars ...plot.BarSet) {
		figure.Panels = append(figure.Panels, plot.Panel{Title: title, Y: weightAxis, Height: 110, Layers: []plot.Layer{plot.CategoryBars(bars)}})
	}
	theirs := func(k int) plot.BarSet {
		return plot.BarSet{Name: "Reference", Colour: plot.Grey, Heights: reference[k]}
	}
	for k, p := range partners {
		if ours := (plot.BarSet{Name: "This file", Colour: plot.Blue, Heights: own[k]}); p < 0 {
			add(synergyName(k)+", with no partner", ours)
		} else {
			add(fmt.Sprintf("%s and reference %d: cosine %.2f", synergyName(k), p+1, cosine(own[k], reference[p])), ours, theirs(p))
		}
	}
	for k := range reference {
		if !slices.Contains(partners, k) {
			add(fmt.Sprintf("Reference %d, with no partner", k+1), theirs(k))
		}
	}
	return figure
}

func mergingFigure(mixtures []mixture) plot.Figure {
	panel, heat := plot.Panel{Height: 40 * float64(len(mixtures)+1)}, plot.Heat{Scale: plot.ColourScale{Label: "Merging coefficient", Range: plot.Range{Max: 1}}}
	for k, m := range mixtures {
		panel.Y.Categories, heat.Rows = append(panel.Y.Categories, synergyName(k)), append(heat.Rows, m.coefficients)
	}
	for k := range heat.Rows[0] {
		panel.X.Categories = append(panel.X.Categories, fmt.Sprintf("Reference %d", k+1))
	}
	heat.Labels = plot.NumberLabels(heat.Rows, 2)
	panel.Layers = []plot.Layer{heat}
	return plot.Figure{Title: "Merging", Panels: []plot.Panel{panel}}
}
