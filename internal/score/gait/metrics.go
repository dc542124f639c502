package gait

import (
	"math"
	"strings"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/stats"
)

// Fewer strides than this give a variability that is mostly chance.
const fewStrides = 10

var (
	strideCount = analysis.Metric{Name: "strides", Label: "Strides", Each: "leg", IsHeadline: true, Help: "whole strides, from one heel contact to the next"}
	cadence     = analysis.Metric{Name: "cadence_spm", Label: "Cadence", Unit: "steps/min", IsHeadline: true, Help: "120 over the stride time"}
	variability = analysis.Metric{Name: "stride_time_cv_percent", Label: "Stride time variability", Unit: "%", Each: "leg", IsHeadline: true, Help: "standard deviation of the stride times over their mean"}

	swingRatio  = analysis.Metric{Name: "swing_ratio", Label: "Swing symmetry", IsHeadline: true, Help: "the scored leg's swing time over the other's; 1 is symmetric"}
	stanceRatio = analysis.Metric{Name: "stance_ratio", Label: "Stance symmetry", Help: "the scored leg's stance time over the other's"}
	asymmetry   = analysis.Metric{Name: "swing_asymmetry_percent", Label: "Swing asymmetry", Unit: "%", Help: "the size of the difference between the legs' swing times, over their mean"}
)

// measure is a metric that each stride has. A walk's value is the median of its strides'.
type measure struct {
	analysis.Metric
	of func(stride) float64
	// needs names the sensor without which it cannot be had.
	needs string
}

var (
	strideTime = measure{
		Metric: analysis.Metric{Name: "stride_time_s", Label: "Stride time", Unit: "s", Each: "leg", IsHeadline: true, Help: "median time of a stride"},
		of:     func(s stride) float64 { return s.Duration().Seconds() },
	}
	stanceTime = measure{
		Metric: analysis.Metric{Name: "stance_time_s", Label: "Stance time", Unit: "s", Each: "leg", Help: "median time from heel contact to toe-off"},
		of:     func(s stride) float64 { return (s.Duration() - s.Swing()).Seconds() },
	}
	swingTime = measure{
		Metric: analysis.Metric{Name: "swing_time_s", Label: "Swing time", Unit: "s", Each: "leg", Help: "median time from toe-off to heel contact"},
		of:     func(s stride) float64 { return s.Swing().Seconds() },
	}
	swingShare = measure{
		Metric: analysis.Metric{Name: "swing_percent", Label: "Swing share of the stride", Unit: "%", Each: "leg", IsHeadline: true, Help: "median share of a stride spent in swing"},
		of:     func(s stride) float64 { return 100 * s.Swing().Seconds() / s.Duration().Seconds() },
	}
	gyroOscillation = measure{
		Metric: analysis.Metric{Name: "gyro_oscillation_dps", Label: "Oscillation of the foot's rotation", Unit: "°/s", Help: "median oscillation index of the gyroscope"},
		of:     func(s stride) float64 { return s.gyroOscillation }, needs: "gyroscope",
	}
	heelOscillation = measure{
		Metric: analysis.Metric{Name: "heel_oscillation_percent", Label: "Oscillation of the heel's pressure", Unit: "%", Help: "median oscillation index of the heel, as a share of its span"},
		of:     func(s stride) float64 { return s.heelOscillation }, needs: "heel pressure",
	}

	ofEachLeg = []measure{strideTime, stanceTime, swingTime, swingShare}
	measures  = append(append(ofEachLeg, phaseTimes()...), gyroOscillation, heelOscillation)
)

func phaseLabel(p gait.Phase) string {
	words := strings.ReplaceAll(p.String(), "_", " ")
	return strings.ToUpper(words[:1]) + words[1:]
}

func phaseTimes() []measure {
	var times []measure
	for _, p := range gait.StridePhases {
		times = append(times, measure{
			Metric: analysis.Metric{Name: p.String() + "_s", Label: phaseLabel(p) + " phase", Unit: "s", Help: "median length of the phase"},
			of:     func(s stride) float64 { return s.Durations[p].Seconds() },
		})
	}
	return times
}

func allMetrics() []analysis.Metric {
	all := []analysis.Metric{strideCount, cadence, variability}
	for _, m := range measures {
		all = append(all, m.Metric)
	}
	return append(all, swingRatio, stanceRatio, asymmetry, cadenceChange, strideTimeP)
}

func (l leg) median(m measure) float64 { return stats.Median(l.each(m.of)) }

func (l leg) cadence() float64 { return 120 / l.median(strideTime) }

func (l leg) variability() float64 { return 100 * stats.CV(l.each(strideTime.of)) }

func addMetrics(result *analysis.Result, legs []leg) {
	scored := legs[0]
	result.Add(strideCount, float64(len(scored.strides)))
	result.Add(cadence, scored.cadence())
	result.Add(variability, scored.variability())
	if len(scored.strides) < fewStrides {
		result.Warnf("with only %d strides, the variability is a rough estimate", len(scored.strides))
	}
	for _, m := range measures {
		if value := scored.median(m); math.IsNaN(value) && m.needs != "" {
			result.Lack("the walk has no "+m.needs, m.Metric)
		} else {
			result.Add(m.Metric, value)
		}
	}
	if len(legs) < 2 {
		result.Lack("symmetry needs strides of both feet in one file", swingRatio, stanceRatio, asymmetry)
		return
	}
	own, other := scored.median(swingTime), legs[1].median(swingTime)
	result.Add(swingRatio, own/other)
	result.Add(stanceRatio, scored.median(stanceTime)/legs[1].median(stanceTime))
	result.Add(asymmetry, 200*math.Abs(own-other)/(own+other))
	for _, l := range legs {
		result.Add(strideCount.Of(l.side.String()), float64(len(l.strides)))
		result.Add(variability.Of(l.side.String()), l.variability())
		for _, m := range ofEachLeg {
			result.Add(m.Of(l.side.String()), l.median(m))
		}
	}
}

func addStrides(result *analysis.Result, legs []leg) {
	columns := []analysis.Column{{Name: "side", Label: "Leg"}, {Name: "start_s", Label: "Start", Unit: "s"}}
	for _, m := range measures {
		columns = append(columns, m.Column())
	}
	table := result.Table("strides", "Each stride", columns...)
	for _, l := range legs {
		for _, s := range l.strides {
			row := []analysis.Cell{analysis.Words(l.side.String()), analysis.Num(s.Start.Seconds())}
			for _, m := range measures {
				row = append(row, analysis.Num(m.of(s)))
			}
			table.Row(row...)
		}
	}
}
