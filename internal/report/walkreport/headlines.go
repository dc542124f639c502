package walkreport

import (
	"slices"
	"strings"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/report"
	"github.com/ambula-rehab/ambula/internal/stats"
)

func (v view) headlines() []report.Headline {
	strides := v.legHeadline("Strides", "", "heel contact to heel contact", func(s []gait.Stride) string { return count(len(s)) })
	cadence := v.legHeadline("Cadence", "steps/min", "two steps to a stride", func(s []gait.Stride) string {
		if len(s) == 0 {
			return missing
		}
		return number(gait.Cadence(s), 0)
	})
	strideTime := v.legHeadline("Stride time", "s", "median", func(s []gait.Stride) string {
		return number(stats.Quantile(perStride(s, strideSeconds), 0.5), 2)
	})
	swing := v.legHeadline("Swing", "%", "of the stride, median", func(s []gait.Stride) string {
		return number(stats.Quantile(perStride(s, func(s gait.Stride) float64 { return percentOf(s, s.Swing()) }), 0.5), 0)
	})

	latency := report.Headline{Label: "Loop latency", Value: missing, Note: "not measured"}
	if ms := v.latenciesMS(); len(ms) > 0 {
		latency.Value, latency.Unit = number(stats.Quantile(ms, 0.5), 2), "ms"
		latency.Note = "median; 99% within " + number(stats.Quantile(ms, 0.99), 2) + " ms"
	}
	frames := report.Headline{Label: "Frames recorded", Value: count(len(v.Frames)), Note: "sensor samples"}
	if v.FramesSent > 0 {
		frames.Note = "of " + counted(v.FramesSent, "sensor sample") + " sent"
	}
	return []report.Headline{strides, cadence, strideTime, swing, latency, frames}
}

// legHeadline gives a value for each leg, side by side.
func (v view) legHeadline(label, unit, note string, value func([]gait.Stride) string) report.Headline {
	var values, sides []string
	for _, l := range v.legs {
		values, sides = append(values, value(l.strides)), append(sides, l.side.String())
	}
	if len(v.legs) > 1 {
		label += ", " + strings.Join(sides, " / ")
	}
	if !slices.ContainsFunc(values, func(s string) bool { return s != missing }) {
		unit, note = "", "needs a whole stride"
	}
	return report.Headline{Label: label, Value: strings.Join(values, " / "), Unit: unit, Note: note}
}
