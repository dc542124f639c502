package walkreport

import (
	"slices"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/report"
)

const longWalkS = 200

func (v view) wholeWalkBlocks() []report.Block {
	if !v.hasReadings() || v.span.Max == v.span.Min {
		return []report.Block{report.Text("Too little was recorded to show the course of the walk.")}
	}
	caption := "Look for pauses, for breaks in the sensor’s trace, and for a stride time that drifts or scatters as the walk goes on."
	if v.isLong() && len(v.Pulses) > 0 {
		caption += " At this scale the bursts of pulses run together: a solid bar does not mean that a muscle had no rest."
	}
	return []report.Block{report.Figure{Plot: v.wholeWalk(), Caption: caption}, v.windows()}
}

// isLong tells whether a stride is only a few pixels wide in the whole walk.
func (v view) isLong() bool { return v.span.Max-v.span.Min > longWalkS }

func (v view) wholeWalk() plot.Figure {
	figure := plot.Figure{
		Title:       v.pulseTitle("From start to finish"),
		Description: "The sensor’s readings, the time of each stride and the current to each muscle over the whole walk.",
		X:           plot.Axis{Label: "Time", Unit: "s", Range: v.span},
	}
	unitS := 1.0
	if v.isLong() {
		unitS, figure.X.Unit, figure.X.Range = 60, "min", plot.Range{Min: v.span.Min / 60, Max: v.span.Max / 60}
	}
	var background []plot.Layer
	if w, strides := v.typicalWindow(); strides > 0 {
		background = append(background, plot.Bands{
			Name: "The typical strides above", Colour: plot.SkyBlue, Spans: []plot.Range{{Min: w.Min / unitS, Max: w.Max / unitS}},
		})
	}
	for _, l := range v.legs {
		if n := len(l.sensors); n > 0 {
			// One sensor is enough to show the rhythm: the gyroscope, if there is one.
			g := l.sensors[n-1]
			line := g.sensors[0].line(l.frames)
			line.X, line.Colour = inUnits(line.X, unitS), plot.Grey
			figure.Panels = append(figure.Panels, plot.Panel{
				Y: plot.Axis{Label: v.ofLeg(l, g.label), Unit: g.unit}, Height: 90, Layers: over(background, line),
			})
		}
		if len(l.strides) > 0 {
			middles := perStride(l.strides, func(s gait.Stride) float64 { return (s.Start + s.Duration()/2).Seconds() / unitS })
			figure.Panels = append(figure.Panels, plot.Panel{
				Y: plot.Axis{Label: v.ofLeg(l, "Stride time"), Unit: "s", FromZero: true}, Height: 90,
				Layers: over(background, plot.Points{Colour: plot.Black, X: middles, Y: perStride(l.strides, strideSeconds)}),
			})
		}
		figure.Panels = append(figure.Panels, v.pulsePanels(l, unitS, background)...)
	}
	return figure
}

func over(background []plot.Layer, layer plot.Layer) []plot.Layer {
	return append(slices.Clip(background), layer)
}

func inUnits(seconds []float64, unitS float64) []float64 {
	if unitS == 1 {
		return seconds
	}
	scaled := make([]float64, len(seconds))
	for i, s := range seconds {
		scaled[i] = s / unitS
	}
	return scaled
}
