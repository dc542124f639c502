package pendulum

import (
	"fmt"
	"math"
	"slices"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/plot"
)

var (
	sinceRelease = plot.Axis{Label: "Time from the release", Unit: "s", FromZero: true}
	aboveRest    = plot.Axis{Label: "Knee angle above rest", Unit: "°"}
)

// mostNamed is how many trials a legend and the model's figure show.
const mostNamed = 6

func steps(fromS, rateHz float64, count int) []float64 {
	times := make([]float64, count)
	for i := range times {
		times[i] = fromS + float64(i)/rateHz
	}
	return times
}

func addFigures(result *analysis.Result, v visit) {
	result.Figure("swings", swingsFigure(v.scored), "A relaxed leg swings far past rest, and then about seven times evenly around it. A spastic one is caught early and soon stops. Dots are the swings that were counted.")

	shares, names := plot.BarSet{}, plot.Axis{}
	for _, t := range terms {
		names.Categories, shares.Heights = append(names.Categories, t.short), append(shares.Heights, t.points(t.mean(v.scored)))
	}
	result.Figure("pt-score", plot.Figure{Title: "What makes up the PT score", X: names, Panels: []plot.Panel{
		{Y: plot.Axis{Label: "Points", FromZero: true}, Layers: []plot.Layer{plot.CategoryBars{shares}}},
	}}, "The bars add up to the score. Each is a parameter's distance from healthy, in either direction; a healthy adult's are about 0.1.")

	result.Figure("model", modelFigure(v.scored), "SPAS grows with the area under the fitted torque. Above zero the extensors hold the leg up; below it the flexors pull. Trust it as far as the model follows the recorded angle.")
	result.Figure("recording", recordingFigure(v), "From "+v.source.name+". Check that each shaded trial starts at a release. Straightening is up, whichever way the file has it.")
}

func swingsFigure(trials []*trial) plot.Figure {
	angle := plot.Panel{Y: aboveRest, Height: 240, Layers: []plot.Layer{plot.Level{Colour: plot.Grey, Dashed: true}}}
	speed := plot.Panel{Y: plot.Axis{Label: "Speed of straightening", Unit: "°/s"}}
	for i, t := range trials {
		line := plot.Series{Colour: plot.NthColour(i), X: steps(0, t.trace.RateHz, len(t.angle)), Y: t.angle}
		tops := plot.Points{Colour: line.Colour}
		for k := 1; k < len(t.turns); k += 2 {
			if at := t.turns[k]; t.angle[at] > leastSwingDeg {
				tops.X, tops.Y = append(tops.X, line.X[at]), append(tops.Y, t.angle[at])
			}
		}
		speed.Layers = append(speed.Layers, plot.Line{Series: plot.Series{Colour: line.Colour, X: line.X, Y: t.trace.speed[t.from:]}})
		if len(trials) > 1 && len(trials) <= mostNamed {
			line.Name = fmt.Sprint("Trial ", t.number)
		}
		angle.Layers = append(angle.Layers, plot.Line{Series: line}, tops)
	}
	return plot.Figure{Title: "The scored swings", X: sinceRelease, Panels: []plot.Panel{angle, speed}}
}

func modelFigure(trials []*trial) plot.Figure {
	figure := plot.Figure{Title: "The model behind SPAS", Columns: 2, X: sinceRelease}
	for _, t := range trials[:min(len(trials), mostNamed)] {
		m := t.model
		fitted := make([]float64, len(m.timesS))
		for i, at := range m.timesS {
			fitted[i] = m.torque * math.Exp(-m.decay*(at-m.timesS[0]))
		}
		pair := func(recorded plot.Series, modelled []float64) []plot.Layer {
			recorded.Name = "Recorded"
			return []plot.Layer{plot.Line{Series: recorded}, plot.Line{Series: plot.Series{Name: "Model", Colour: plot.Vermillion, X: m.timesS, Y: modelled}, Dashed: true}}
		}
		shown := min(len(t.angle), t.trace.samples(longestModelS))
		figure.Panels = append(figure.Panels,
			plot.Panel{Title: fmt.Sprintf("Trial %d: angle", t.number), Y: plot.Axis{Label: "Above rest", Unit: "°"}, Layers: pair(plot.Series{X: steps(0, t.trace.RateHz, shown), Y: t.angle}, m.angle)},
			plot.Panel{Title: fmt.Sprintf("Trial %d: muscles' torque", t.number), Y: plot.Axis{Label: "Torque", Unit: "N·m"}, Layers: pair(plot.Series{X: m.timesS, Y: m.needed}, fitted)})
	}
	return figure
}

// recordingFigure puts traces that share their times one after the other.
func recordingFigure(v visit) plot.Figure {
	figure := plot.Figure{Title: "The whole recording", X: plot.Axis{Label: "Time", Unit: "s"}}
	scored, others := plot.Bands{Name: "Scored", Colour: plot.Green}, plot.Bands{Name: "Left out for its EMG", Colour: plot.Grey}
	var line plot.Series
	endS := math.Inf(-1)
	for _, trace := range v.source.traces {
		if trace.StartS < endS-0.5/trace.RateHz {
			figure.X.Label = "Time, with the trials end to end"
		}
		times := steps(max(trace.StartS, endS), trace.RateHz, len(trace.Values)+1)
		line.X, line.Y, endS = append(line.X, times...), append(append(line.Y, trace.Values...), math.NaN()), times[len(trace.Values)]
		for _, t := range v.trials {
			bands := &others
			if slices.Contains(v.scored, t) {
				bands = &scored
			}
			if t.trace == trace {
				bands.Spans = append(bands.Spans, plot.Range{Min: times[t.from], Max: times[t.from+len(t.angle)]})
			}
		}
	}
	panel := plot.Panel{Y: plot.Axis{Label: "Knee angle", Unit: "°"}, Layers: []plot.Layer{scored}}
	if len(others.Spans) > 0 {
		panel.Layers = append(panel.Layers, others)
	}
	panel.Layers = append(panel.Layers, plot.Line{Series: line})
	figure.Panels = []plot.Panel{panel}
	return figure
}

func addTables(result *analysis.Result, v visit) {
	table := result.Table("parameters", "The seven parameters, beside those of 13 healthy adults",
		analysis.Column{Name: "parameter", Label: "Parameter"}, analysis.Column{Name: "unit", Label: "Unit"}, analysis.Column{Name: "value", Label: "This leg"},
		analysis.Column{Name: "healthy_mean", Label: "Healthy mean"}, analysis.Column{Name: "healthy_sd", Label: "SD"}, analysis.Column{Name: "points", Label: "Points"})
	for _, t := range terms {
		value := t.mean(v.scored)
		table.Row(append([]analysis.Cell{analysis.Words(t.Label), analysis.Words(t.Unit)}, analysis.Nums(value, t.healthy, t.sd, t.points(value))...)...)
	}

	measures := slices.Concat([]measure{pt, spas}, swingMeasures(), modelMeasures)
	columns := []analysis.Column{{Name: "trial", Label: "Trial"}, {Name: "scored", Label: "Scored"}, {Name: "release_s", Label: "Release", Unit: "s"}, {Name: "emg_percent", Label: "EMG, of the mean trial's", Unit: "%"}}
	for _, m := range measures {
		columns = append(columns, m.Column())
	}
	table = result.Table("trials", "Each trial", columns...)
	for _, t := range v.trials {
		row := []analysis.Cell{analysis.Num(t.number), analysis.Words("no"), analysis.Num(t.releaseS()), analysis.Num(t.emg)}
		if slices.Contains(v.scored, t) {
			row[1] = analysis.Words("yes")
		}
		for _, m := range measures {
			row = append(row, analysis.Num(m.of(t)))
		}
		table.Row(row...)
	}
}
