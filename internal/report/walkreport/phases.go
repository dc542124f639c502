package walkreport

import (
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/report"
	"github.com/ambula-rehab/ambula/internal/stats"
)

func milliseconds(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }

func phaseMS(strides []gait.Stride, p gait.Phase) []float64 {
	return perStride(strides, func(s gait.Stride) float64 { return milliseconds(s.Durations[p]) })
}

func medianPhasesMS(strides []gait.Stride) (medians [gait.PhaseCount]float64) {
	for _, p := range gait.StridePhases {
		medians[p] = stats.Quantile(phaseMS(strides, p), 0.5)
	}
	return medians
}

func (v view) phaseBlocks() []report.Block {
	figure := plot.Figure{
		Title:       v.title("How long each phase lasted"),
		Description: "A box plot of each phase’s duration over all whole strides. The table below gives the numbers.",
		X:           plot.Axis{Label: "Duration", Unit: "ms", FromZero: true},
	}
	table := report.Table{
		Caption: "Each row is measured by itself over all whole strides, so the medians need not add up.",
		Columns: []report.Column{
			{Label: "Phase", IsText: true}, {Label: "Median", Unit: "ms"}, {Label: "Middle half", Unit: "ms"},
			{Label: "Shortest", Unit: "ms"}, {Label: "Longest", Unit: "ms"}, {Label: "Share of stride", Unit: "%"},
		},
	}
	for _, l := range v.legs {
		if len(l.strides) == 0 {
			continue
		}
		axis := plot.Axis{Label: v.ofLeg(l, counted(len(l.strides), "stride"))}
		var boxes plot.Boxes
		for _, p := range gait.StridePhases {
			look := phaseLooks[p]
			axis.Categories = append(axis.Categories, look.name)
			boxes = append(boxes, plot.Box{Colour: look.colour, Values: phaseMS(l.strides, p)})
			table.Rows = append(table.Rows, v.durationRow(l, look.name, func(s gait.Stride) time.Duration { return s.Durations[p] }))
		}
		table.Rows = append(table.Rows, v.durationRow(l, "Whole stride", gait.Stride.Duration))
		figure.Panels = append(figure.Panels, plot.Panel{Y: axis, Layers: []plot.Layer{boxes}})
	}
	if len(figure.Panels) == 0 {
		return []report.Block{report.Text("Phases are timed over whole strides, and none was found.")}
	}
	return []report.Block{report.Figure{
		Plot:    figure,
		Caption: "Each box holds the middle half of the strides, with a line at the median and dots for unusual strides: the narrower the box, the steadier the phase.",
	}, table}
}

func (v view) durationRow(l leg, name string, part func(gait.Stride) time.Duration) []string {
	ms := perStride(l.strides, func(s gait.Stride) float64 { return milliseconds(part(s)) })
	shares := perStride(l.strides, func(s gait.Stride) float64 { return percentOf(s, part(s)) })
	at := func(p float64) string { return number(stats.Quantile(ms, p), 0) }
	return []string{v.ofLeg(l, name), at(0.5), at(0.25) + " to " + at(0.75), at(0), at(1), number(stats.Quantile(shares, 0.5), 0)}
}
