package activity

import (
	"fmt"
	"slices"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/score/activity/timeline"
	"github.com/ambula-rehab/ambula/internal/stats"
)

var (
	axisNames = [3]string{"x", "y", "z"}
	indexAxis = plot.Axis{Label: "Activity Index", Unit: "g", FromZero: true}
)

func (m *motion) panel(seconds timeline.Clock) plot.Panel {
	panel, means := plot.Panel{Y: plot.Axis{Label: "Mean acceleration", Unit: "g"}, Height: 110}, make([]float64, seconds.Steps)
	for axis, name := range axisNames {
		for second := range means {
			means[second] = stats.Mean(m.second(axis, second))
		}
		panel.Layers = append(panel.Layers, seconds.Line(name, plot.NthColour(axis), means))
	}
	return panel
}

func (t trace) panel(on timeline.Clock, cuts []float64) plot.Panel {
	panel := plot.Panel{Y: indexAxis, Layers: []plot.Layer{t.LineOn(on, "", plot.Black, t.index)}}
	for i, cut := range cuts {
		panel.Layers = append(panel.Layers, plot.Level{Name: fmt.Sprintf("level %d starts", i+2), Colour: plot.NthColour(i + 1), Y: cut, Dashed: true})
	}
	return panel
}

func (t trace) histogram(levels timeline.Timeline) plot.Figure {
	const bins = 60
	indexes := make([][]float64, len(levels.Names))
	for epoch, level := range levels.States {
		if level != timeline.None {
			indexes[level] = append(indexes[level], t.index[epoch])
		}
	}
	over := plot.Range{Max: max(slices.Max(stats.Present(t.index)), floorG)}
	figure := plot.Figure{Title: "Levels", X: indexAxis}
	for level, name := range levels.Names {
		bars := plot.Histogram(indexes[level], over, bins)
		for i := range bars {
			bars[i].Height *= t.Minutes(1)
		}
		figure.Panels = append(figure.Panels, plot.Panel{Y: plot.Axis{Label: "Time at " + name, Unit: "min"}, Height: 60, Layers: []plot.Layer{plot.Bars{Colour: plot.NthColour(level), Bars: bars}}})
	}
	return figure
}

func (t trace) addTable(result *analysis.Result, levels timeline.Timeline) {
	table := result.Table("epochs", "Epochs", analysis.Column{Name: "time_s", Label: "Start", Unit: "s"}, indexMetric.Column(), analysis.Column{Name: "level", Label: "Level"})
	for epoch, level := range levels.States {
		if level != timeline.None {
			table.Row(analysis.Num(t.TimeS(epoch)), analysis.Num(t.index[epoch]), analysis.Num(level+1))
		}
	}
}
