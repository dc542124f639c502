package eegattention

import (
	"math"
	"slices"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/stats"
)

const shownRecordings, dottedWindows = 6, 150

var indices = []struct {
	of        index
	metric, p analysis.Metric
}{{attention, attentionMetric, attentionP}, {memory, memoryMetric, memoryP}}

func (s *study) report(result *analysis.Result) {
	var all []window
	blinks := 0.0
	for _, r := range s.recordings {
		if all = append(all, r.course...); r.hadBlinks {
			blinks++
		}
	}
	for _, x := range indices {
		result.Add(x.metric, stats.Mean(valuesOf(all, x.of)))
	}
	clean := float64(len(valuesOf(all, memory)))
	result.Add(asymmetryMetric, stats.Mean(valuesOf(all, asymmetry)))
	result.Add(windowsMetric, clean)
	result.Add(rejectedMetric, 100-100*clean/float64(len(all)))
	result.Add(blinksMetric, blinks)
	if 4*clean < 3*float64(len(all)) {
		result.Warn("over a quarter of the windows were rejected; check the frontal electrodes")
	}
	s.drawCourse(result)
	if len(s.conditions) > 1 {
		s.compare(result)
	}
	t := result.Table("windows", "Each window; a rejected one is empty", analysis.Column{Name: "file", Label: "File"}, analysis.Column{Name: "condition", Label: "Condition"},
		analysis.Column{Name: "from_s", Label: "From", Unit: "s"}, attentionMetric.Column(), memoryMetric.Column(), asymmetryMetric.Column())
	for _, r := range s.recordings {
		for _, w := range r.inBlocks {
			t.Row(append([]analysis.Cell{analysis.Words(r.name), analysis.Words(w.condition)}, analysis.Nums(w.fromS, w.attention, w.memory, w.asymmetry)...)...)
		}
	}
}

func (s *study) drawCourse(result *analysis.Result) {
	figure := plot.Figure{Title: "The indices over time", X: plot.Axis{Label: "Time from the start", Unit: "s"}}
	for _, x := range indices {
		panel := plot.Panel{Y: plot.Axis{Label: x.metric.Label, Unit: x.metric.Unit, FromZero: true}, Layers: append(s.shading(), plot.Level{Colour: plot.Grey})}
		for i, r := range s.recordings[:min(len(s.recordings), shownRecordings)] {
			line := plot.Series{Colour: plot.Black}
			if len(s.recordings) > 1 {
				line.Name, line.Colour = r.name, plot.NthColour(i)
			}
			for _, w := range r.course {
				line.X, line.Y = append(line.X, (w.fromS+w.toS)/2), append(line.Y, x.of(w))
			}
			// A line alone hides a window that lies between two rejected ones.
			if panel.Layers = append(panel.Layers, plot.Line{Series: line}); len(line.X) <= dottedWindows {
				panel.Layers = append(panel.Layers, plot.Points{Colour: line.Colour, X: line.X, Y: line.Y})
			}
		}
		figure.Panels = append(figure.Panels, panel)
	}
	result.Figure("course", figure, "The paper reads a higher attention index as approach, and a higher memory index as memorising. A break is a rejected window. At most six recordings are drawn.")
}

// shading shows the conditions of a lone recording.
func (s *study) shading() (layers []plot.Layer) {
	if len(s.recordings) > 1 || len(s.conditions) < 2 {
		return nil
	}
	for c, name := range s.conditions {
		bands := plot.Bands{Name: name, Colour: plot.NthColour(c)}
		for _, w := range s.cells[c][0] {
			if last := len(bands.Spans) - 1; last >= 0 && w.fromS <= bands.Spans[last].Max {
				bands.Spans[last].Max = max(bands.Spans[last].Max, w.toS)
			} else {
				bands.Spans = append(bands.Spans, plot.Range{Min: w.fromS, Max: w.toS})
			}
		}
		layers = append(layers, bands)
	}
	return layers
}

func (s *study) compare(result *analysis.Result) {
	figure, cells := plot.Figure{Title: "The indices by condition", Columns: 1}, make([][]analysis.Cell, len(s.conditions))
	for _, x := range indices {
		boxes, means := plot.Boxes{}, make([]float64, len(s.conditions))
		for c, name := range s.conditions {
			units := s.units(c, x.of)
			boxes, means[c] = append(boxes, plot.Box{Colour: plot.NthColour(c), Values: units, ShowAll: s.people > 1}), stats.Mean(units)
			result.Add(x.metric.Of(name), means[c])
		}
		for c, mean := range means {
			cells[c] = append(cells[c], analysis.Nums(mean, (mean-slices.Min(means))/(slices.Max(means)-slices.Min(means)))...)
		}
		if p := s.differ(x.of); math.IsNaN(p) {
			result.Lack("it needs two people who have every condition, or one person with several windows of each", x.p)
		} else {
			result.Add(x.p, p)
		}
		figure.Panels = append(figure.Panels, plot.Panel{X: plot.Axis{Label: x.metric.Label, Unit: x.metric.Unit}, Y: plot.Axis{Categories: s.conditions}, Height: 36 * float64(len(boxes)), Layers: []plot.Layer{boxes}})
	}
	caption := "Each dot is a person's mean. The test compares each person with themselves."
	if s.people == 1 {
		caption = "Each box sums up a condition's windows."
		result.Warn("the p values take one person's windows as independent, as the paper does; neighbours are alike, so they are too small, and drift can pass for an effect")
	}
	result.Figure("conditions", figure, caption)
	t := result.Table("conditions", "Each condition; a score runs from 0 for the lowest to 1 for the highest", analysis.Column{Name: "condition", Label: "Condition"},
		attentionMetric.Column(), analysis.Column{Name: "attention_score", Label: "Attention score"}, memoryMetric.Column(), analysis.Column{Name: "memory_score", Label: "Memory score"})
	for c, name := range s.conditions {
		t.Row(append([]analysis.Cell{analysis.Words(name)}, cells[c]...)...)
	}
}
