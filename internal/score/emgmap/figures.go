package emgmap

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/signal"
	"github.com/ambula-rehab/ambula/internal/stats"
)

const (
	// shownComponents is how many of the largest are drawn, beside those that were removed.
	shownComponents = 6
	histogramBins   = 64
)

func addFigures(result *analysis.Result, sides []*side) {
	result.Figure("maps", mapsFigure(sides), "The mean of the maps, with a dot for each electrode; one that was filled in is red. A selective muscle shows a clear peak, and a paretic one tends to be even.")

	course := plot.Figure{Title: "Activity over time", X: plot.Axis{Label: "Time", Unit: "s"}}
	histogram := plot.Panel{Y: plot.Axis{Label: "Share of the pixels", Unit: "%", FromZero: true}}
	for i, s := range sides {
		colour := plot.NthColour(i)
		course.Panels = append(course.Panels, s.coursePanel(colour))
		shares := plot.Series{Name: fmt.Sprintf("%s: %.2f bits", s.name, s.mean(entropy)), Colour: colour, X: make([]float64, histogramBins), Y: make([]float64, histogramBins)}
		var total float64
		for _, m := range s.moments {
			for level, n := range m.counts {
				shares.Y[level*histogramBins/levels] += n
				total += n
			}
		}
		for bin := range shares.Y {
			shares.X[bin], shares.Y[bin] = 100*(float64(bin)+0.5)/histogramBins, 100*shares.Y[bin]/total
		}
		histogram.Layers = append(histogram.Layers, plot.Line{Series: shares, Dashed: s.isOpposite})
	}
	result.Figure("activity", course, "The median envelope of the electrodes, and where the maps were taken.")
	result.Figure("intensities", plot.Figure{Title: "Intensities of the maps", X: plot.Axis{Label: "Activity", Unit: "% of the peak", Range: plot.Range{Max: 100}}, Panels: []plot.Panel{histogram}},
		"The wider the intensities spread within a map, the higher its entropy.")

	for _, s := range sides {
		if s.components == nil {
			continue
		}
		name, caption := "components", "The largest components, and all that were removed. A jolt is a slow, brief swing. To choose others, give their numbers with --remove."
		if s.isOpposite {
			name, caption = "opposite-components", "The same for the opposite side."
		}
		result.Figure(name, s.componentsFigure(), caption)
	}
}

func mapsFigure(sides []*side) plot.Figure {
	figure := plot.Figure{Title: "Maps " + sides[0].when}
	highest := map[signal.Unit]float64{}
	for _, s := range sides {
		for _, g := range s.groups {
			highest[s.unit] = max(highest[s.unit], slices.Max(g.values))
		}
	}
	for _, s := range sides {
		working, missing := plot.Points{Colour: plot.Black}, plot.Points{Colour: plot.Vermillion}
		for _, e := range s.electrodes {
			working.X, working.Y = append(working.X, e.x), append(working.Y, e.y)
		}
		for _, p := range s.missing {
			missing.X, missing.Y = append(missing.X, p.x), append(missing.Y, p.y)
		}
		for _, g := range s.groups {
			g.heat.Scale = plot.ColourScale{Label: "Envelope", Unit: s.unitName(), Range: plot.Range{Max: highest[s.unit]}}
			panel := plot.Panel{
				Title: g.name, X: plot.Axis{Label: "Column", Whole: true}, Y: plot.Axis{Label: "Row", Whole: true, Reversed: true},
				EqualAspect: true, Height: 340, Layers: []plot.Layer{g.heat, working, missing},
			}
			if s.grid.isMeasured {
				panel.X, panel.Y = plot.Axis{Label: "x"}, plot.Axis{Label: "y", Reversed: true}
			}
			panel.X.Range, panel.Y.Range = withMargin(g.heat.X, g.heat.Y), withMargin(g.heat.Y, g.heat.X)
			if len(sides) > 1 {
				panel.Title = s.name + ": " + g.name
			}
			figure.Panels = append(figure.Panels, panel)
		}
	}
	figure.Columns = min(len(figure.Panels), 5)
	return figure
}

// withMargin leaves room for the dots of the outermost electrodes.
func withMargin(r, other plot.Range) plot.Range {
	margin := 0.02 * max(r.Max-r.Min, other.Max-other.Min)
	return plot.Range{Min: r.Min - margin, Max: r.Max + margin}
}

func (s *side) unitName() string { return cmp.Or(string(s.unit), "the file's unit") }

func seriesOf(s signal.Series, colour plot.Colour) plot.Series {
	series := plot.Series{Colour: colour, X: make([]float64, len(s.Values)), Y: s.Values}
	for i := range series.X {
		series.X[i] = s.Time(i)
	}
	return series
}

func (s *side) coursePanel(colour plot.Colour) plot.Panel {
	panel := plot.Panel{Y: plot.Axis{Label: s.name, Unit: s.unitName(), FromZero: true}, Height: 130}
	instants := plot.Points{Name: "Map", Colour: plot.Black}
	for i, g := range s.groups {
		bands := plot.Bands{Colour: plot.NthColour(i), Label: g.name}
		for _, m := range g.moments {
			if m.DurationS > 2*reachS {
				bands.Spans = append(bands.Spans, plot.Range{Min: m.TimeS, Max: m.TimeS + m.DurationS})
			} else {
				instants.X, instants.Y = append(instants.X, m.TimeS), append(instants.Y, stats.Median(m.values))
			}
		}
		panel.Layers = append(panel.Layers, bands)
	}
	if panel.Layers = append(panel.Layers, plot.Line{Series: seriesOf(s.overall, colour)}); instants.X != nil {
		panel.Layers = append(panel.Layers, instants)
	}
	return panel
}

func (s *side) componentsFigure() plot.Figure {
	figure := plot.Figure{Title: s.name + ": independent components", Columns: 3}
	for k, c := range s.components {
		colour := plot.Grey
		if c.isRemoved {
			colour = plot.Vermillion
		} else if k >= shownComponents {
			continue
		}
		figure.Panels = append(figure.Panels, plot.Panel{
			Title: fmt.Sprintf("%d: %s, %.0f%% of variance", k+1, c.fate(), 100*c.share), X: plot.Axis{Label: "Time", Unit: "s"}, Y: plot.Axis{Hidden: true}, Height: 70,
			Layers: []plot.Layer{plot.Line{Series: seriesOf(c.excerpt, colour)}},
		})
	}
	return figure
}
