package spectrum

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/signal"
	"github.com/ambula-rehab/ambula/internal/stats"
)

const shownChannels, fewSegments, shownDecibels = 4, 8, 50

func (m *measured) unit() string { return cmp.Or(string(m.channel.Unit), "unit") }

func (m *measured) squaredUnit() string {
	if strings.ContainsAny(m.unit(), "/²") {
		return "(" + m.unit() + ")²"
	}
	return m.unit() + "²"
}

// values are NaN where the channel has none.
func (m *measured) values(bands []band) []analysis.Value {
	s, rms, power := m.spectrum, rmsMetric, powerMetric
	rms.Unit, power.Unit = m.unit(), m.squaredUnit()
	total := floats.Sum(s.Density) * s.StepHz()
	values := []analysis.Value{
		{Metric: peakMetric, Value: s.PeakHz()}, {Metric: medianMetric, Value: s.EdgeHz(0.5)}, {Metric: meanMetric, Value: s.MeanHz()},
		{Metric: edgeMetric, Value: s.EdgeHz(0.95)}, {Metric: rms, Value: math.Sqrt(total)}, {Metric: power, Value: total},
	}
	for _, b := range bands {
		value := analysis.Value{Metric: power.Of(b.name), Value: s.BandPower(b.Min, b.Max)}
		if b.Max > m.rateHz/2 {
			value.Value = math.NaN()
		}
		values = append(values, value)
	}
	return values
}

func report(result *analysis.Result, all []*measured, bands []band, upToHz float64) {
	first := all[0]
	result.Find("channel", "Channel", first.channel.Name)
	for _, v := range first.values(bands) {
		if v.Base() == powerMetric.Name && math.IsNaN(v.Value) {
			result.Lack(fmt.Sprintf("the band passes %g Hz, which is half the rate", first.rateHz/2), v.Metric)
		} else {
			result.Add(v.Metric, v.Value)
		}
	}
	result.Add(resolutionMetric, first.spectrum.StepHz())
	result.Add(bandwidthMetric, first.spectrum.NoiseBandwidthHz)
	result.Add(segmentsMetric, float64(first.spectrum.Segments))
	if first.spectrum.Segments < fewSegments {
		result.Warnf("the density of noise is uncertain by about %.0f%% at each frequency; a shorter --segment gives more segments to average", 100/math.Sqrt(float64(first.spectrum.Segments)))
	}
	if f := first.fatigue; f != nil {
		result.Find("median_trend", "Median frequency over time", f.verdict())
		result.Add(initialMetric, f.initialHz)
		result.Add(slopeMetric, f.slope.Value)
		result.Add(fatigueMetric, f.changePercent())
	}
	warnOfMissingTrends(result, all)
	drawDensities(result, all, bands, upToHz)
	reportFatigue(result, slices.DeleteFunc(slices.Clone(all), func(m *measured) bool { return m.fatigue == nil }))
	if h := first.history; h != nil {
		levels := stats.Present(slices.Concat(h.decibels...))
		top := stats.Quantile(levels, 0.999)
		scale := plot.ColourScale{Label: "Density", Unit: "dB of " + first.squaredUnit() + "/Hz", Range: plot.Range{Min: max(stats.Quantile(levels, 0.02), top-shownDecibels), Max: top}}
		result.Figure("spectrogram", plot.Figure{Title: first.channel.Name + " over time", X: timeAxis, Panels: []plot.Panel{{
			Y: frequencyAxis, Height: 240, Layers: []plot.Layer{plot.Heat{Rows: h.decibels, X: h.timeS, Y: h.frequencyHz, Scale: scale}},
		}}}, "One spectrum describes the recording only if this looks alike from left to right. A level line is a steady rhythm, or hum.")
	}
	tabulate(result, all, bands)
}

var (
	frequencyAxis = plot.Axis{Label: "Frequency", Unit: "Hz"}
	timeAxis      = plot.Axis{Label: "Time from the start", Unit: "s"}
	channelColumn = analysis.Column{Name: "channel", Label: "Channel"}
)

// warnOfMissingTrends gives each reason once, with its channels.
func warnOfMissingTrends(result *analysis.Result, all []*measured) {
	var reasons []string
	channels := map[string][]*signal.Channel{}
	for _, m := range all {
		if m.noTrend != nil {
			reasons, channels[m.noTrend.Error()] = append(reasons, m.noTrend.Error()), append(channels[m.noTrend.Error()], m.channel)
		}
	}
	for _, reason := range reasons {
		result.Warnf("there is no trend of the median frequency in %s: %s", signal.List(channels[reason]), reason)
	}
}

func drawDensities(result *analysis.Result, all []*measured, bands []band, upToHz float64) {
	figure := plot.Figure{Title: "Power spectral density", X: frequencyAxis}
	for _, m := range all[:min(len(all), shownChannels)] {
		panel := plot.Panel{Y: plot.Axis{Label: m.channel.Name, Unit: m.squaredUnit() + "/Hz", Log: true}, Height: 180}
		for i, b := range bands {
			panel.Layers = append(panel.Layers, plot.Bands{Name: b.name, Colour: plot.NthColour(i + 1), Spans: []plot.Range{b.Range}})
		}
		end, _ := slices.BinarySearch(m.spectrum.FrequenciesHz, upToHz)
		end = min(end+1, len(m.spectrum.Density))
		panel.Layers = append(panel.Layers, plot.Line{Series: plot.Series{X: m.spectrum.FrequenciesHz[1:end], Y: m.spectrum.Density[1:end]}})
		if medianHz := m.spectrum.EdgeHz(0.5); medianHz <= upToHz {
			panel.Layers = append(panel.Layers, plot.Rule{Name: "median", Colour: plot.Black, X: medianHz, Dashed: true})
		}
		figure.Panels = append(figure.Panels, panel)
	}
	caption := "Read noise from the density, and a sine from the power in spectrum.csv: its peak there is its mean square."
	if len(all) > shownChannels {
		caption += fmt.Sprintf(" These are the first %d of %d channels; choose others with --channel.", shownChannels, len(all))
	}
	result.Figure("density", figure, caption)
}

func reportFatigue(result *analysis.Result, muscles []*measured) {
	if len(muscles) == 0 {
		return
	}
	figure := plot.Figure{Title: "Median frequency over time", X: timeAxis}
	for _, m := range muscles[:min(len(muscles), shownChannels)] {
		f := m.fatigue
		line := plot.Series{Name: "fitted line", Colour: plot.Vermillion, X: []float64{f.timesS[0], f.timesS[0] + f.spanS()}, Y: []float64{f.initialHz, f.initialHz + f.slope.Value*f.spanS()}}
		figure.Panels = append(figure.Panels,
			plot.Panel{Y: plot.Axis{Label: m.channel.Name + ", median: " + f.verdict(), Unit: "Hz"}, Layers: []plot.Layer{plot.Points{X: f.timesS, Y: f.mediansHz}, plot.Line{Series: line, Dashed: f.slope.Low*f.slope.High <= 0}}},
			plot.Panel{Y: plot.Axis{Label: m.channel.Name + ", RMS", Unit: m.unit(), FromZero: true}, Height: 80, Layers: []plot.Layer{
				plot.Points{Name: "at work", Colour: plot.Green, X: f.timesS, Y: f.rms}, plot.Points{Name: "at rest, left out", Colour: plot.Grey, X: f.restTimesS, Y: f.restRMS},
			}})
	}
	result.Figure("median", figure, "Each dot is half a second, and a dashed line is no clear trend. At a steady force and posture, a falling median with a steady or rising RMS is a sign of fatigue.")
	t := result.Table("fatigue", "The trend of the median frequency", channelColumn, initialMetric.Column(), slopeMetric.Column(),
		analysis.Column{Name: "slope_low_hz_per_s", Label: "95% from", Unit: "Hz/s"}, analysis.Column{Name: "slope_high_hz_per_s", Label: "to", Unit: "Hz/s"}, fatigueMetric.Column(), analysis.Column{Name: "trend", Label: "Trend"})
	for _, m := range muscles {
		f := m.fatigue
		t.Row(slices.Concat([]analysis.Cell{analysis.Words(m.channel.Name)}, analysis.Nums(f.initialHz, f.slope.Value, f.slope.Low, f.slope.High, f.changePercent()), []analysis.Cell{analysis.Words(f.verdict())})...)
	}
}

func tabulate(result *analysis.Result, all []*measured, bands []band) {
	columns := []analysis.Column{channelColumn, {Name: "unit", Label: "Unit"}}
	for _, v := range all[0].values(bands) {
		if v.Unit != "Hz" {
			v.Unit = "" // each channel has its own
		}
		columns = append(columns, v.Column())
	}
	t := result.Table("channels", "Each channel", append(columns, bandwidthMetric.Column())...)
	for _, m := range all {
		cells := []analysis.Cell{analysis.Words(m.channel.Name), analysis.Words(string(m.channel.Unit))}
		for _, v := range m.values(bands) {
			cells = append(cells, analysis.Num(v.Value))
		}
		t.Row(append(cells, analysis.Num(m.spectrum.NoiseBandwidthHz))...)
	}
	result.File("spectrum.csv", func(w io.Writer) error {
		out := table.NewWriter(w, "channel", "frequency_hz", "density", "power", "linear_density", "linear_spectrum")
		for _, m := range all {
			for i, power := range m.spectrum.Power() {
				density := m.spectrum.Density[i]
				out.Row(table.Text(m.channel.Name), table.Number(m.spectrum.FrequenciesHz[i]), table.Number(density), table.Number(power), table.Number(math.Sqrt(density)), table.Number(math.Sqrt(power)))
			}
		}
		return out.Flush()
	})
}
