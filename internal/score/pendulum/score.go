package pendulum

import (
	"math"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/stats"
)

const degreesPerRadian = 180 / math.Pi

// parameters describe a trial's swings.
type parameters struct {
	dropDeg, firstSwingDeg         float64
	relaxation, swings, reboundDeg float64
	flexionDPS, extensionDPS       float64
	frequencyHz                    float64
	// balance is in percent, and positive if the leg stays above rest.
	balance float64
}

// measure is a metric that each trial has. A file's value is the mean of its scored trials'.
type measure struct {
	analysis.Metric
	of func(*trial) float64
}

// term is one of the seven parameters of the PT score, with the mean and SD of the paper's 13 healthy adults.
type term struct {
	measure
	short       string
	healthy, sd float64
	// scale is what a difference from healthy is divided by, if not by healthy itself.
	scale float64
}

var terms = []term{
	{measure{analysis.Metric{Name: "relaxation_index", Label: "Relaxation index", IsHeadline: true, Help: "R2n: the first swing over 1.6 times the drop"},
		func(t *trial) float64 { return t.relaxation }}, "Relaxation", 1.06, 0.06, 0},
	{measure{analysis.Metric{Name: "swings", Label: "Swings", IsHeadline: true, Help: "N: how often the leg swings back to more than 1° above rest"},
		func(t *trial) float64 { return t.swings }}, "Swings", 7.08, 1.04, 0},
	{measure{analysis.Metric{Name: "rebound_deg", Label: "First rebound", Unit: "°", Help: "φmax: how far above rest the leg first swings back"},
		func(t *trial) float64 { return t.reboundDeg }}, "Rebound", 0.62 * degreesPerRadian, 0.09 * degreesPerRadian, 0},
	{measure{analysis.Metric{Name: "peak_flexion_dps", Label: "Fastest flexion", Unit: "°/s", Help: "ωmax: the greatest speed of bending"},
		func(t *trial) float64 { return t.flexionDPS }}, "Flexion speed", 5.82 * degreesPerRadian, 0.56 * degreesPerRadian, 0},
	{measure{analysis.Metric{Name: "peak_extension_dps", Label: "Fastest extension", Unit: "°/s", Help: "the size of ωmin: the greatest speed of straightening"},
		func(t *trial) float64 { return t.extensionDPS }}, "Extension speed", 4.55 * degreesPerRadian, 0.44 * degreesPerRadian, 0},
	{measure{analysis.Metric{Name: "frequency_hz", Label: "Frequency", Unit: "Hz", Help: "f: swings a second; 0 if the leg does not swing back"},
		func(t *trial) float64 { return t.frequencyHz }}, "Frequency", 1, 0.05, 0},
	{measure{analysis.Metric{Name: "area_asymmetry_percent", Label: "Area asymmetry", Unit: "%", Help: "the difference between the areas above and below rest, over their sum, from the first swing's end"},
		func(t *trial) float64 { return math.Abs(t.balance) }}, "Areas", 7, 5, 100},
}

// points is what a value adds to the PT score.
func (t term) points(value float64) float64 {
	scale := t.healthy
	if t.scale != 0 {
		scale = t.scale
	}
	return 10 * math.Abs(value-t.healthy) / (float64(len(terms)) * scale)
}

// ptScore scores the mean parameters of some trials.
func ptScore(trials ...*trial) (sum float64) {
	for _, t := range terms {
		sum += t.points(t.mean(trials))
	}
	return sum
}

// spasScore scores the mean size of some trials' impulses. Those below 1 N·m·s would be negative.
func spasScore(trials ...*trial) float64 {
	size := measure{of: func(t *trial) float64 { return math.Abs(t.model.impulse()) }}
	return max(0, 4*math.Log10(size.mean(trials)))
}

var (
	pt = measure{analysis.Metric{Name: "pt_score", Label: "PT score", IsHeadline: true, Help: "distance of the seven parameters from those of healthy adults, who score 0.73 ± 0.22"},
		func(t *trial) float64 { return ptScore(t) }}
	spas = measure{analysis.Metric{Name: "spas", Label: "SPAS", IsHeadline: true, Help: "4 log10 of the size of the muscles' impulse, and at least 0; meant to be near the modified Ashworth grade"},
		func(t *trial) float64 { return spasScore(t) }}
	firstSwing = measure{analysis.Metric{Name: "first_swing_deg", Label: "First swing", Unit: "°", IsHeadline: true, Help: "A1: from the release to where the leg first turns back"},
		func(t *trial) float64 { return t.firstSwingDeg }}
	drop = measure{analysis.Metric{Name: "drop_deg", Label: "Drop", Unit: "°", Help: "A0: from the release to rest"},
		func(t *trial) float64 { return t.dropDeg }}
	impulse = measure{analysis.Metric{Name: "impulse_nms", Label: "Muscles' impulse", Unit: "N·m·s", Help: "a/b; positive if the extensors hold the leg up, negative if the flexors pull it down"},
		func(t *trial) float64 { return t.model.impulse() }}

	modelMeasures = []measure{
		impulse,
		{analysis.Metric{Name: "torque_nm", Label: "Muscles' first torque", Unit: "N·m", Help: "a: the torque as the leg starts to fall"}, func(t *trial) float64 { return t.model.torque }},
		{analysis.Metric{Name: "torque_decay_per_s", Label: "Decay of the torque", Unit: "1/s", Help: "b: how fast that torque fades"}, func(t *trial) float64 { return t.model.decay }},
		{analysis.Metric{Name: "model_fit_percent", Label: "Fit of the model", Unit: "%", Help: "the share of the angle's variance that the model explains"}, func(t *trial) float64 { return t.model.fitPercent }},
	}

	trialCount  = analysis.Metric{Name: "trials", Label: "Trials found", Help: "drops of the leg in the file"}
	scoredCount = analysis.Metric{Name: "trials_scored", Label: "Trials scored", Help: "those whose mean is reported"}
	trialsSD    = analysis.Metric{Name: "pt_score_trials_sd", Label: "PT score, SD over trials", Help: "with two or more scored trials: the standard deviation of their own scores"}
)

func (m measure) each(trials []*trial) []float64 {
	values := make([]float64, len(trials))
	for i, t := range trials {
		values[i] = m.of(t)
	}
	return values
}

func (m measure) mean(trials []*trial) float64 { return stats.Mean(m.each(trials)) }

func swingMeasures() []measure {
	all := []measure{firstSwing, drop}
	for _, t := range terms {
		all = append(all, t.measure)
	}
	return all
}

func allMetrics() []analysis.Metric {
	all := []analysis.Metric{pt.Metric, spas.Metric}
	for _, m := range append(swingMeasures(), modelMeasures...) {
		all = append(all, m.Metric)
	}
	return append(all, trialCount, scoredCount, trialsSD, dayCount, ptMean, ptSD, spasMean, spasSD)
}

func addMetrics(result *analysis.Result, v visit) {
	result.Add(pt.Metric, ptScore(v.scored...))
	result.Add(spas.Metric, spasScore(v.scored...))
	for _, m := range append(swingMeasures(), modelMeasures...) {
		result.Add(m.Metric, m.mean(v.scored))
	}
	result.Add(trialCount, float64(len(v.trials)))
	result.Add(scoredCount, float64(len(v.scored)))
	if len(v.scored) > 1 {
		result.Add(trialsSD, stats.SD(pt.each(v.scored)))
	}
	muscles := "neither group"
	if spasScore(v.scored...) > 0 {
		if muscles = "extensors"; impulse.mean(v.scored) < 0 {
			muscles = "flexors"
		}
	}
	result.Find("muscles", "Muscles that dominate", muscles)
}
