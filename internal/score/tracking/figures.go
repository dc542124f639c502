package tracking

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/plot"
)

// shownS is as much of a trial as can be read in one figure.
const shownS = 50

func addFigures(result *analysis.Result, t *task, m model) {
	tr := t.trials[0]
	_, made := t.predict(m.operator, part{t.trials[:1], 0})
	times := make([]float64, min(len(made), t.skip+int(shownS*t.rateHz)))
	for i := range times {
		times[i] = tr.startS + float64(i)/t.rateHz
	}
	line := func(name string, colour plot.Colour, y []float64) plot.Line {
		return plot.Line{Series: plot.Series{Name: name, Colour: colour, X: times, Y: y}, Dashed: colour == plot.Black}
	}
	errorOf := func(y []float64) []float64 { return floats.SubTo(make([]float64, len(y)), tr.target, y) }
	skipped := plot.Bands{Name: "Not scored", Colour: plot.Grey, Spans: []plot.Range{{Min: times[0], Max: times[t.skip]}}}
	result.Figure("fit", plot.Figure{Title: "The person and the model, in the first trial", X: plot.Axis{Label: "Time", Unit: "s"}, Panels: []plot.Panel{
		{Y: plot.Axis{Label: "Position, from the target's mean", Unit: t.unit}, Height: 240,
			Layers: []plot.Layer{skipped, line("Target", plot.Black, tr.target), line("Person", plot.Blue, tr.output), line("Model", plot.Vermillion, made)}},
		{Y: plot.Axis{Label: "Tracking error", Unit: t.unit},
			Layers: []plot.Layer{skipped, line("Person", plot.Blue, errorOf(tr.output)), line("Model", plot.Vermillion, errorOf(made))}},
	}}, "The model is given only the target and the disturbance. What the person does beyond it is noise, lapses and foresight.")
	addResponse(result, t, m)
}

func addResponse(result *analysis.Result, t *task, m model) {
	table := result.Table("response", "The operator's frequency response, from error to control",
		analysis.Column{Name: "frequency_hz", Label: "Frequency", Unit: "Hz"},
		analysis.Column{Name: "gain", Label: "Measured gain"}, analysis.Column{Name: "phase_deg", Label: "Measured phase", Unit: "°"},
		analysis.Column{Name: "model_gain", Label: "Model's gain"}, analysis.Column{Name: "model_phase_deg", Label: "Model's phase", Unit: "°"})
	modelled := func(hz float64) (gain, phaseDeg float64) {
		return cmplx.Abs(m.at(complex(0, 2*math.Pi*hz))), m.phaseDeg(2 * math.Pi * hz)
	}
	gains, phases := plot.Points{Name: "Measured", Colour: plot.Blue}, plot.Points{Name: "Measured", Colour: plot.Blue}
	lowHz, highHz := 0.05, 1.5
	for _, p := range t.response() {
		gain, phase := modelled(p.hz)
		table.Row(analysis.Nums(p.hz, cmplx.Abs(p.response), p.phaseDeg(m.operator), gain, phase)...)
		gains.X, gains.Y = append(gains.X, p.hz), append(gains.Y, cmplx.Abs(p.response))
		phases.X, phases.Y = gains.X, append(phases.Y, p.phaseDeg(m.operator))
		lowHz, highHz = min(lowHz, p.hz), max(highHz, p.hz)
	}
	gainCurve := plot.Series{Name: "Model", Colour: plot.Vermillion, X: floats.LogSpan(make([]float64, 120), lowHz, 1.2*highHz)}
	phaseCurve := gainCurve
	for _, hz := range gainCurve.X {
		gain, phase := modelled(hz)
		gainCurve.Y, phaseCurve.Y = append(gainCurve.Y, gain), append(phaseCurve.Y, phase)
	}
	hz, _ := m.margins(t.plant)
	rule := plot.Rule{Name: "Crossover", Colour: plot.Grey, X: hz, Dashed: true}
	result.Figure("response", plot.Figure{Title: "The operator's frequency response", X: plot.Axis{Label: "Frequency", Unit: "Hz", Log: true}, Panels: []plot.Panel{
		{Y: plot.Axis{Label: "Gain, from error to control", Log: true}, Layers: []plot.Layer{rule, plot.Line{Series: gainCurve}, gains}},
		{Y: plot.Axis{Label: "Phase", Unit: "°"}, Layers: []plot.Layer{rule, plot.Line{Series: phaseCurve}, phases}},
	}}, "The dots are measured without the model, where the target or the disturbance has power. Far from them, the line is only the model's guess.")
}
