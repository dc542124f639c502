package ranging

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/stats"
)

// A peak whose width is off by more than this share is made of several paths.
const widthTolerance = 0.08

var frequencyAxis = plot.Axis{Label: "Frequency", Unit: "kHz"}

func scaled(factor float64, x []float64) []float64 {
	return floats.ScaleTo(make([]float64, len(x)), factor, x)
}

// meanErrorPercent is the paper's relative error, over the pings that gave a distance.
func meanErrorPercent(distancesCM []float64, trueCM float64) float64 {
	errors := make([]float64, len(distancesCM))
	for i, cm := range distancesCM {
		errors[i] = 100 * math.Abs(cm-trueCM) / trueCM
	}
	return stats.Mean(errors)
}

// report takes the calibration's width of a peak, which is NaN without one.
func (r *runner) report(result *analysis.Result, m measured, offsetS, widthS float64) {
	distances := m.each(func(a arrival) float64 { return r.cm(a.delayS - offsetS) })
	found := len(stats.Present(distances))
	result.Add(distanceMetric, stats.Median(distances))
	if found > 1 {
		result.Add(spreadMetric, 10*stats.SD(distances))
	}
	if r.trueCM > 0 {
		result.Add(errorMetric, meanErrorPercent(distances, r.trueCM))
		result.Add(biasMetric, 10*(stats.Mean(distances)-r.trueCM))
	}
	result.Add(flightMetric, 1e6*r.flightS(stats.Median(distances)))
	result.Add(offsetMetric, 1e6*offsetS)
	result.Add(snrMetric, stats.Median(m.each(func(a arrival) float64 { return a.snrDB })))
	result.Add(ratioMetric, stats.Median(m.each(func(a arrival) float64 { return a.ratioDB })))
	result.Add(pingsMetric, float64(found))
	result.Add(missedMetric, float64(len(distances)-found))
	r.judge(result, m, widthS)
	r.drawCorrelation(result, m, offsetS)
	if len(distances) > 1 {
		layers := []plot.Layer{plot.Points{X: floats.Span(make([]float64, len(distances)), 1, float64(len(distances))), Y: distances}}
		if r.trueCM > 0 {
			layers = append(layers, plot.Level{Name: "true distance", Colour: plot.Black, Y: r.trueCM, Dashed: true})
		}
		result.Figure("distances", plot.Figure{Title: "The distance in each ping", X: plot.Axis{Label: "Ping", Whole: true}, Panels: []plot.Panel{{Y: plot.Axis{Label: "Distance", Unit: "cm"}, Layers: layers}}},
			"Noise scatters the dots. A wrong speed, calibration or path moves them all alike, so a small spread does not show that they are right.")
	}
	drawReceived(result, m)
	t := result.Table("pings", "Each ping", analysis.Column{Name: "ping", Label: "Ping"}, analysis.Column{Name: "channel", Label: "Channel"}, distanceMetric.Column(),
		analysis.Column{Name: "delay_us", Label: "Delay", Unit: "µs"}, analysis.Column{Name: "amplitude", Label: "Amplitude", Unit: string(m.unit)}, snrMetric.Column(), ratioMetric.Column(), widthMetric.Column())
	for i, a := range m.arrivals {
		t.Row(append([]analysis.Cell{analysis.Num(i + 1), analysis.Words(m.pings[i].name)}, analysis.Nums(distances[i], 1e6*a.delayS, a.amplitude, a.snrDB, a.ratioDB, r.cm(a.widthS))...)...)
	}
}

func (r *runner) judge(result *analysis.Result, m measured, widthS float64) {
	if slices.ContainsFunc(m.arrivals, func(a arrival) bool { return a.isWeaker }) {
		result.Warn("a later peak is higher than the first, so the straight path is partly blocked, as by lung; the first may be a reflection too")
	}
	if slices.ContainsFunc(m.arrivals, func(a arrival) bool { return a.isAfterAnother }) {
		result.Warn("a clear peak comes before the highest, which is then a reflection; use --method first")
	}
	if slices.ContainsFunc(m.arrivals, func(a arrival) bool { return a.isCut }) {
		result.Warn("the recording ends before the chirp has all arrived; record for longer")
	}
	if share := stats.Median(m.each(widthOf))/widthS - 1; math.Abs(share) > widthTolerance {
		result.Warnf("the peak's width differs from the calibration's by %.0f%%, so a second path is merged with one of them and moves it; a wider band parts them", 100*math.Abs(share))
	}
}

func (r *runner) drawCorrelation(result *analysis.Result, m measured, offsetS float64) {
	a, unit := m.arrivals[m.shown], cmp.Or(string(m.unit), "no unit")
	var size, level plot.Series
	for i, delayS := range m.delaysS {
		if cm := r.cm(delayS - offsetS); cm >= -2*r.cm(a.widthS) && cm <= r.furthestCM {
			size.X, size.Y, level.Y = append(size.X, cm), append(size.Y, a.envelope[i]), append(level.Y, decibels(a.envelope[i]/a.amplitude))
		}
	}
	level.X = size.X
	cm := r.cm(a.delayS - offsetS)
	threshold := plot.Level{Name: "least height of an arrival", Colour: plot.Grey, Y: decibels(a.threshold / a.amplitude), Dashed: true}
	result.Figure("correlation", plot.Figure{Title: "The correlation of " + m.pings[m.shown].name + " with the chirp", X: plot.Axis{Label: "Distance", Unit: "cm"}, Panels: []plot.Panel{
		{Y: plot.Axis{Label: "Amplitude", Unit: unit, FromZero: true}, Layers: []plot.Layer{
			plot.Line{Series: size}, plot.Rule{Name: "arrival at " + analysis.Show(cm) + " cm", Colour: plot.Vermillion, X: cm},
		}},
		{Y: plot.Axis{Label: "Against the arrival", Unit: "dB"}, Layers: []plot.Layer{plot.Line{Series: level}, threshold}},
	}}, "The marked peak is taken for the straight path. Later ones are reflections.")
}

// densityPanel shows where a signal's power lies.
func densityPanel(title string, x []float64, rateHz float64) plot.Panel {
	segment := min(1024, len(x)/2)
	s, _ := dsp.Welch{Segment: segment, Overlap: segment / 2}.Spectrum(x, rateHz) // x has no gaps
	top := floats.Max(s.Density)
	for i, density := range s.Density {
		s.Density[i] = max(10*math.Log10(density/top), -80)
	}
	return plot.Panel{Title: title, X: frequencyAxis, Y: plot.Axis{Label: "Density", Unit: "dB"}, Layers: []plot.Layer{plot.Line{Series: plot.Series{X: scaled(1e-3, s.FrequenciesHz[2:]), Y: s.Density[2:]}}}}
}

func drawReceived(result *analysis.Result, m measured) {
	p := m.pings[m.shown]
	timesMS := floats.Span(make([]float64, len(p.received)), 1e3*p.startS, 1e3*(p.startS+float64(len(p.received)-1)/m.rateHz))
	result.Figure("received", plot.Figure{Title: "What was received in " + p.name, Columns: 2, Panels: []plot.Panel{
		{Title: "Samples", X: plot.Axis{Label: "Time", Unit: "ms"}, Y: plot.Axis{Label: "Less the mean", Unit: string(m.unit)}, Layers: []plot.Layer{plot.Line{Series: plot.Series{X: timesMS, Y: dsp.Centre(p.received)}}}},
		densityPanel("Spectrum", p.received, m.rateHz),
	}}, "The chirp's band should stand above the noise, or near it. Flat edges on the samples mean that the converter clipped.")
}
