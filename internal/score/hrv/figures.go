package hrv

import (
	"cmp"
	"io"
	"math"
	"slices"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/plot"
)

var timeAxis = plot.Axis{Label: "Time", Unit: "s"}

func (h *rhythm) draw(result *analysis.Result, s dsp.Spectrum) {
	endsS, ms := h.where(true)
	layers := []plot.Layer{plot.Line{Series: plot.Series{Name: "normal", X: endsS, Y: ms}}}
	if endsS, ms = h.where(false); len(ms) > 0 {
		for i := range ms {
			ms[i] = min(ms[i], longestMS)
		}
		layers = append(layers, plot.Points{Name: "left out", Colour: plot.Vermillion, X: endsS, Y: ms})
	}
	result.Figure("tachogram", plot.Figure{Title: "Intervals between beats", X: timeAxis, Panels: []plot.Panel{{Y: plot.Axis{Label: "Interval", Unit: "ms"}, Height: 220, Layers: layers}}},
		"An ectopic beat gives a short interval and then a long one. If the level drifts, as in exercise, choose a steady part with --from and --to.")

	these, next := h.pairs()
	diagonal := []float64{slices.Min(these), slices.Max(these)}
	figure := plot.Figure{Title: "The shape of the variation", Columns: 2, Panels: []plot.Panel{{
		Title: "Poincaré plot", X: plot.Axis{Label: "Interval", Unit: "ms"}, Y: plot.Axis{Label: "Next interval", Unit: "ms"}, EqualAspect: true, Height: 320,
		Layers: []plot.Layer{plot.Points{X: these, Y: next}, plot.Line{Series: plot.Series{Colour: plot.Black, X: diagonal, Y: diagonal}, Dashed: true}},
	}}}
	if s.Segments > 0 {
		panel := plot.Panel{Title: "Spectrum", X: plot.Axis{Label: "Frequency", Unit: "Hz"}, Y: plot.Axis{Label: "Density", Unit: "ms²/Hz", FromZero: true}, Height: 320}
		for i, b := range bands {
			panel.Layers = append(panel.Layers, plot.Bands{Name: b.name, Colour: plot.NthColour(i + 1), Spans: []plot.Range{b.Range}})
		}
		s = s.Between(0, 0.5)
		panel.Layers = append(panel.Layers, plot.Line{Series: plot.Series{X: s.FrequenciesHz, Y: s.Density}})
		figure.Panels = append(figure.Panels, panel)
	}
	result.Figure("variation", figure, "A sinus rhythm makes one cloud along the diagonal; islands are ectopic beats that remain. Breathing makes the peak in HF.")
	if h.lead != nil {
		h.drawECG(result)
	}
	result.File("intervals.csv", func(w io.Writer) error {
		out := table.NewWriter(w, "time_s", "rr_ms", "kind")
		for _, v := range h.intervals {
			kind := "left out"
			if v.isNormal {
				kind = "normal"
			}
			out.Row(table.Fixed(v.endS, 4), table.Fixed(v.ms, 2), table.Text(kind))
		}
		return out.Flush()
	})
}

// drawECG shows the stretch around the first beat that was left out, or else the start.
func (h *rhythm) drawECG(result *analysis.Result) {
	const spanS = 10
	fromS := max(h.ecg.StartS, h.intervals[max(0, slices.IndexFunc(h.intervals, func(v interval) bool { return !v.isNormal }))].endS-spanS/2)
	index := func(timeS float64) int {
		return min(int(math.Round((timeS-h.ecg.StartS)*h.ecg.RateHz)), len(h.ecg.Values)-1)
	}
	var trace plot.Series
	for i := index(fromS); i < index(fromS+spanS); i++ {
		trace.X, trace.Y = append(trace.X, h.ecg.Time(i)), append(trace.Y, h.ecg.Values[i])
	}
	normal, other := plot.Points{Name: "ends a normal interval", Colour: plot.Black}, plot.Points{Name: "ends one that was left out", Colour: plot.Vermillion}
	for _, v := range h.intervals {
		if dots := &other; v.endS >= fromS && v.endS < fromS+spanS {
			if v.isNormal {
				dots = &normal
			}
			dots.X, dots.Y = append(dots.X, v.endS), append(dots.Y, h.ecg.Values[index(v.endS)])
		}
	}
	result.Figure("ecg", plot.Figure{Title: "Ten seconds of the ECG", X: timeAxis, Panels: []plot.Panel{{
		Y: plot.Axis{Label: h.lead.Name, Unit: cmp.Or(string(h.lead.Unit), "no unit")}, Layers: []plot.Layer{plot.Line{Series: trace}, normal, other},
	}}}, "Filtered from 1 to 40 Hz. Check that each complex has one dot, on the same wave.")
}
