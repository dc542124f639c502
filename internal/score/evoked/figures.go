package evoked

import (
	"fmt"
	"math"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/plot"
)

// gridChannels is the most that get a panel each.
const gridChannels = 12

var (
	timeAxis    = plot.Axis{Label: "Time from the stimulus", Unit: "ms"}
	voltageAxis = plot.Axis{Label: "Voltage", Unit: "µV"}
)

func (s *study) line(name string, colour plot.Colour, y []float64) plot.Line {
	x := make([]float64, s.length)
	for i := range x {
		x[i] = s.ms(i)
	}
	return plot.Line{Series: plot.Series{Name: name, Colour: colour, X: x, Y: y[:s.length]}}
}

func (s *study) trace(name string, colour plot.Colour, w wave) []plot.Layer {
	line := s.line(name, colour, w.mean)
	low, high := w.interval()
	return []plot.Layer{plot.Ribbon{Colour: colour, X: line.X, Low: low[:s.length], High: high[:s.length]}, line}
}

func panel(label string, height float64, layers ...plot.Layer) plot.Panel {
	zero := []plot.Layer{plot.Level{Colour: plot.Grey}, plot.Rule{Colour: plot.Grey, Dashed: true}}
	return plot.Panel{Y: plot.Axis{Label: label, Unit: voltageAxis.Unit}, Height: height, Layers: append(zero, layers...)}
}

func (s *study) marks(all [][]peak, channel int, isDifference bool) plot.Marks {
	marks := plot.Marks{Series: plot.Series{Colour: plot.Vermillion}}
	for _, peaks := range all {
		if p := peaks[channel]; p.isClear && p.isDifference == isDifference {
			marks.X, marks.Y, marks.Labels = append(marks.X, s.ms(p.index)), append(marks.Y, p.amplitudeUV), append(marks.Labels, p.name)
		}
	}
	return marks
}

// searched shades the windows in which peaks were sought.
func (s *study) searched() (layers []plot.Layer) {
	for i, w := range s.windows {
		layers = append(layers, plot.Bands{Name: w.name + " sought", Colour: plot.NthColour(i + 3), Spans: []plot.Range{{Min: s.ms(w.from), Max: s.ms(w.to)}}})
	}
	return layers
}

func (s *study) byMarker(channel int) (layers []plot.Layer) {
	for i, c := range s.conditions {
		layers = append(layers, s.trace("marker "+c.label, plot.NthColour(i), averageOf(s.conditions[i:i+1], channel))...)
	}
	return layers
}

func (s *study) draw(result *analysis.Result, contrasts []contrast, all [][]peak, shown int, isClear bool) {
	name := s.channels[shown]
	if len(contrasts) > 0 {
		figure := plot.Figure{Title: "Attended against ignored, on " + name, X: timeAxis}
		for i, c := range contrasts {
			both := append(s.trace("attended", plot.Vermillion, averageOf(c.attended, shown)), s.trace("ignored", plot.Blue, averageOf(c.ignored, shown))...)
			if i > 0 {
				figure.Panels = append(figure.Panels, panel("Site "+c.site, 0, both...))
				continue
			}
			difference := append(s.trace("", plot.Black, c.wave(shown)), s.marks(all, shown, true))
			figure.Panels = append(figure.Panels, panel("Averages", 200, both...), panel("Attended less ignored", 200, difference...))
		}
		result.Figure("attention", figure, "Shading is the 95% interval at each time. One time in twenty leaves zero by chance, so only a marked peak is clear. Positive is up.")
	}
	layers, caption := s.trace("", plot.Blue, averageOf(s.conditions, shown)), "A marked peak stands out from the noise. Positive is up."
	if s.layout != average {
		odd, even := s.line("odd epochs", plot.Orange, pool(s.conditions, shown, 0).mean), s.line("even epochs", plot.Green, pool(s.conditions, shown, 1).mean)
		odd.Dashed, even.Dashed = true, true
		layers = append([]plot.Layer{odd, even}, s.trace("all, with the 95% interval", plot.Blue, averageOf(s.conditions, shown))...)
		caption = "A real response repeats in the odd and the even epochs. " + caption
	}
	if s.blankMS > 0 {
		caption += fmt.Sprintf(" The first %g ms are bridged, to hide the pulse.", s.blankMS)
	}
	title := "The average on " + name
	if !isClear {
		title, layers = title+": no clear response", append(s.searched(), layers...)
	}
	result.Figure("average", plot.Figure{Title: title, X: timeAxis, Panels: []plot.Panel{panel("Voltage", 260, append(layers, s.marks(all, shown, false))...)}}, caption)
	if len(s.channels) > gridChannels {
		s.drawButterfly(result, shown)
	} else if len(s.channels) > 1 || len(s.conditions) > 1 {
		grid := plot.Figure{Title: "Each marker on each channel", X: timeAxis, Columns: min(2, len(s.channels))}
		for k, channel := range s.channels {
			p := panel(voltageAxis.Label, 0, s.byMarker(k)...)
			p.Title = channel
			grid.Panels = append(grid.Panels, p)
		}
		result.Figure("channels", grid, "Averages with their 95% intervals. Each panel has its own scale.")
	}
}

func (s *study) drawButterfly(result *analysis.Result, shown int) {
	var layers []plot.Layer
	sum, spread, n := make([]float64, s.length), make([]float64, s.length), float64(len(s.channels))
	for k := range s.channels {
		line := s.line("", plot.Grey, averageOf(s.conditions, k).mean)
		line.Faint = true
		layers = append(layers, line)
		for i, v := range line.Y {
			sum[i], spread[i] = sum[i]+v, spread[i]+v*v
		}
	}
	for i := range spread {
		spread[i] = math.Sqrt(max(0, spread[i]/n-sum[i]*sum[i]/(n*n)))
	}
	layers = append(layers, s.line(s.channels[shown], plot.Blue, averageOf(s.conditions, shown).mean))
	result.Figure("channels", plot.Figure{Title: "All channels", X: timeAxis, Panels: []plot.Panel{panel("Averages", 260, layers...), panel("Global field power", 0, s.line("", plot.Black, spread))}},
		"Global field power is the standard deviation over the channels. It peaks with each wave, wherever the reference is.")
}
