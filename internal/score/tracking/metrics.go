package tracking

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/analysis"
)

var (
	meanError  = analysis.Metric{Name: "mean_error", Label: "Mean tracking error", IsHeadline: true, Help: "MAE: the mean distance of the output from the target, in the file's unit"}
	rmsError   = analysis.Metric{Name: "rms_error", Label: "RMS tracking error", Help: "the root mean square of that distance"}
	following  = analysis.Metric{Name: "following_lag_s", Label: "Lag behind the target", Unit: "s", Help: "with a moving target: the shift at which the two velocities are most alike; it needs no model"}
	modelError = analysis.Metric{Name: "model_error", Label: "Mean error of the model", Help: "CFV: the mean distance of the model's output from the real one, in the file's unit"}
	fitVAF     = analysis.Metric{Name: "vaf_percent", Label: "Variance accounted for", Unit: "%", Help: "the share of the output's variance that the model gives"}
	heldOutVAF = analysis.Metric{Name: "held_out_vaf_percent", Label: "Variance accounted for, held out", Unit: "%", IsHeadline: true, Help: "the same, with each half of the task predicted from the other"}
	crossover  = analysis.Metric{Name: "crossover_hz", Label: "Crossover frequency", Unit: "Hz", IsHeadline: true, Help: "where the gain of operator and plant falls through 1: about the fastest movement that is followed"}
	margin     = analysis.Metric{Name: "phase_margin_deg", Label: "Phase margin", Unit: "°", IsHeadline: true, Help: "the phase to spare there; the less, the more the person overshoots"}
	plantGain  = analysis.Metric{Name: "plant_gain", Label: "Gain of the plant", Help: "as given, or as fitted to the control"}
	plantLag   = analysis.Metric{Name: "plant_lag_s", Label: "Time constant of the plant", Unit: "s", Help: "the same, for a plant with a lag"}
	trialCount = analysis.Metric{Name: "trials", Label: "Trials", Help: "the stretches without a gap that were fitted together"}
)

// parameter is one of the operator's. It is infinite if the operator's form lacks it.
type parameter struct {
	analysis.Metric
	of func(operator) float64
}

var parameters = []parameter{
	{analysis.Metric{Name: "delay_s", Label: "Reaction delay τ", Unit: "s", IsHeadline: true, Help: "τ: from an error to the first answer to it"}, func(h operator) float64 { return h.delayS }},
	{analysis.Metric{Name: "gain", Label: "Gain K", Help: "K: the control for a unit of steady error"}, func(h operator) float64 { return h.gain }},
	{analysis.Metric{Name: "lag_rad_s", Label: "Lag corner a", Unit: "rad/s", Help: "a: faster errors are smoothed over; not for the plant integrator-lag"}, func(h operator) float64 { return h.lagRadS }},
	{analysis.Metric{Name: "lead_rad_s", Label: "Lead corner b", Unit: "rad/s", Help: "b: faster errors are anticipated; not for the plant gain"}, func(h operator) float64 { return h.leadRadS }},
}

func allMetrics() []analysis.Metric {
	all := []analysis.Metric{meanError, rmsError, following}
	for _, p := range parameters {
		all = append(all, p.Metric)
	}
	return append(all, crossover, margin, modelError, fitVAF, heldOutVAF, plantGain, plantLag, trialCount)
}

func addMetrics(result *analysis.Result, t *task, m model, warn warner) {
	result.Find("plant", "Plant", t.plant.String())
	var sum, squares, count float64
	for _, tr := range t.trials {
		target, output := tr.target[t.skip:], tr.output[t.skip:]
		sum, squares, count = sum+floats.Distance(target, output, 1), squares+math.Pow(floats.Distance(target, output, 2), 2), count+float64(len(target))
	}
	result.Add(meanError, sum/count)
	result.Add(rmsError, math.Sqrt(squares/count))
	if t.moves(func(tr *trial) []float64 { return tr.target }) {
		result.Add(following, t.followingLagS())
	}

	table := result.Table("operator", "The operator. A parameter that differs much between the halves is not pinned down by this task.",
		analysis.Column{Name: "parameter", Label: "Parameter"}, analysis.Column{Name: "unit", Label: "Unit"}, analysis.Column{Name: "whole", Label: "Whole task"},
		analysis.Column{Name: "half_1", Label: "One half"}, analysis.Column{Name: "half_2", Label: "The other"})
	for _, p := range parameters {
		if !math.IsInf(p.of(m.operator), 0) {
			result.Add(p.Metric, p.of(m.operator))
			table.Row(append([]analysis.Cell{analysis.Words(p.Label), analysis.Words(p.Unit)}, analysis.Nums(p.of(m.operator), p.of(m.halves[0]), p.of(m.halves[1]))...)...)
		}
	}
	if hz, deg := m.margins(t.plant); math.IsNaN(hz) {
		result.Lack("the loop's gain is below 1 at every frequency", crossover, margin)
	} else {
		result.Add(crossover, hz)
		result.Add(margin, deg)
	}
	result.Add(modelError, m.cost)
	result.Add(fitVAF, m.vafPercent)
	result.Add(heldOutVAF, m.heldOutPercent)
	result.Add(plantGain, t.plant.gain)
	if t.plant.kind.lags() {
		result.Add(plantLag, t.plant.lagS)
	}
	result.Add(trialCount, float64(len(t.trials)))
	warnOfDoubts(t, m, warn)
}

func warnOfDoubts(t *task, m model, warn warner) {
	if m.heldOutPercent < 50 {
		warn("the model predicts only %.0f%% of the output that it was not fitted to, so its parameters say little; record for longer, after more practice", m.heldOutPercent)
	}
	isAtEnd := func(value, low, high float64) bool {
		return !math.IsInf(value, 0) && (value < 1.05*low || value > high/1.05)
	}
	if isAtEnd(m.delayS, 1/t.rateHz, maxDelayS) {
		warn("the delay is at the end of its range, and no reaction time: a person who foresees the target, or does not follow it, fits no such model")
	}
	if isAtEnd(m.gain*t.plant.gain, minGain, maxGain) || isAtEnd(m.lagRadS, minCornerRadS, maxCornerRadS) || isAtEnd(m.leadRadS, minCornerRadS, maxCornerRadS) {
		warn("the gain or a corner is at the end of its range, so this task does not tell them apart; compare people by the crossover frequency")
	}
}
