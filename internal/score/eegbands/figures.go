package eegbands

import (
	"math"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/score/eeg"
)

const (
	mostLines = 32
	// mapSites is the least that can make a map.
	mapSites = 8
	// headRadius leaves room outside the ring through Fpz and Oz.
	headRadius = 1.25
)

func (h *head) draw(result *analysis.Result, mean dsp.Spectrum) {
	line := func(name string, colour plot.Colour, s dsp.Spectrum) plot.Line {
		s = s.Between(bands[delta].LowHz, bands[gamma].HighHz)
		return plot.Line{Series: plot.Series{Name: name, Colour: colour, X: s.FrequenciesHz, Y: s.Density}, Faint: name == ""}
	}
	var layers []plot.Layer
	for i, b := range bands {
		layers = append(layers, plot.Bands{Name: b.Name, Colour: plot.NthColour(i), Spans: []plot.Range{{Min: b.LowHz, Max: b.HighHz}}})
	}
	for _, c := range h.channels[:min(len(h.channels), mostLines)] {
		layers = append(layers, line("", plot.Grey, c.spectrum))
	}
	result.Figure("spectrum", plot.Figure{Title: "Power spectral density", X: plot.Axis{Label: "Frequency", Unit: "Hz"}, Panels: []plot.Panel{{
		Y: plot.Axis{Label: "Density", Unit: "µV²/Hz", Log: true}, Height: 260, Layers: append(layers, line("mean", plot.Black, mean)),
	}}}, "Faint lines are single channels. A waking adult with closed eyes has a peak near 10 Hz.")
	h.drawMaps(result)

	figure, timesS := plot.Figure{Title: "Power over time", X: plot.Axis{Label: "Time from the start", Unit: "s"}}, make([]float64, len(h.startsS))
	for i, startS := range h.startsS {
		timesS[i] = startS - h.originS + h.segmentS/2
	}
	for band := range gamma {
		figure.Panels = append(figure.Panels, plot.Panel{Y: plot.Axis{Label: bands[band].Name, Unit: "µV²", FromZero: true}, Height: 80,
			Layers: []plot.Layer{plot.Line{Series: plot.Series{Colour: plot.NthColour(band), X: timesS, Y: h.history(band)}}}})
	}
	result.Figure("history", figure, "The mean over the clean channels. Spikes in delta are usually blinks or movement; lower --reject to leave them out.")
}

func (h *head) drawMaps(result *analysis.Result) {
	var sites plot.Points
	var all []powers
	for _, c := range h.channels {
		if x, y := eeg.Position(eeg.Site(c.name)); !math.IsNaN(x) {
			sites.X, sites.Y, all = append(sites.X, x), append(sites.Y, y), append(all, powersOf(c.spectrum))
		}
	}
	if sites.Colour = plot.Black; len(all) < mapSites {
		return
	}
	outline := plot.Series{Colour: plot.Black}
	for step := range 61 {
		x, y := math.Sincos(2 * math.Pi * float64(step) / 60)
		radius := headRadius
		if step%60 == 0 {
			radius *= 1.12 // the nose
		}
		outline.X, outline.Y = append(outline.X, radius*x), append(outline.Y, radius*y)
	}
	figure, edges := plot.Figure{Title: "Each band's share over the scalp", Columns: gamma}, plot.Range{Min: -headRadius, Max: headRadius}
	for band := range gamma {
		shares := make([]float64, len(all))
		for i, p := range all {
			shares[i] = p.percent(band)
		}
		heat := plot.Heat{Rows: spread(sites, shares), X: edges, Y: edges, Scale: plot.ColourScale{Label: "Share of 1 to 30 Hz", Unit: "%"}}
		figure.Panels = append(figure.Panels, plot.Panel{Title: bands[band].Name, X: plot.Axis{Hidden: true}, Y: plot.Axis{Hidden: true}, EqualAspect: true, Layers: []plot.Layer{heat, plot.Path{Series: outline}, sites}})
	}
	result.Figure("maps", figure, "Seen from above, with the nose up and the left on the left. Dots are electrodes; the colour between them is interpolated.")
}

// spread fills the head with values weighted by their nearness.
func spread(sites plot.Points, values []float64) [][]float64 {
	const cells, softness = 64, 0.08
	rows := learn.Matrix(cells, cells)
	for r := range rows {
		for c := range cells {
			x, y := headRadius*(float64(2*c+1)/cells-1), headRadius*(float64(2*r+1)/cells-1)
			sum, total := 0.0, 0.0
			for i, v := range values {
				far := softness + (x-sites.X[i])*(x-sites.X[i]) + (y-sites.Y[i])*(y-sites.Y[i])
				sum, total = sum+v/(far*far*far), total+1/(far*far*far)
			}
			if rows[r][c] = sum / total; math.Hypot(x, y) > headRadius {
				rows[r][c] = math.NaN()
			}
		}
	}
	return rows
}
