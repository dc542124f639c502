package gait

import (
	"math"
	"sort"
	"time"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/stats"
)

func (l leg) colour() plot.Colour {
	if l.side == gait.Right {
		return plot.Vermillion
	}
	return plot.Blue
}

func addFigures(result *analysis.Result, legs []leg) {
	result.Figure("usual-stride", usualStride(legs), "The line is the median of all strides, and the band holds their middle half. A wide band is an irregular gait.")

	rhythm := plot.Figure{Title: "Stride by stride", X: plot.Axis{Label: "Time", Unit: "s"}}
	for _, m := range []measure{strideTime, swingTime} {
		panel := plot.Panel{Y: plot.Axis{Label: m.Label, Unit: m.Unit}}
		for _, l := range legs {
			starts := l.each(func(s stride) float64 { return s.Start.Seconds() })
			panel.Layers = append(panel.Layers, plot.Points{Name: l.name(), Colour: l.colour(), X: starts, Y: l.each(m.of)})
		}
		rhythm.Panels = append(rhythm.Panels, panel)
	}
	result.Figure("rhythm", rhythm, "A drift upwards can be fatigue. Single high points are usually starts, stops and turns.")

	phases := plot.Figure{Title: "Length of each phase", Columns: len(legs)}
	for _, l := range legs {
		panel := plot.Panel{Title: l.name(), X: plot.Axis{Label: "Length", Unit: "s", FromZero: true}}
		var boxes plot.Boxes
		for _, p := range gait.StridePhases {
			panel.Y.Categories = append(panel.Y.Categories, phaseLabel(p))
			boxes = append(boxes, plot.Box{Colour: l.colour(), Values: l.each(func(s stride) float64 { return s.Durations[p].Seconds() })})
		}
		panel.Layers = []plot.Layer{boxes}
		phases.Panels = append(phases.Panels, panel)
	}
	result.Figure("phases", phases, "Each box holds the middle half of the strides.")
}

func usualStride(legs []leg) plot.Figure {
	figure := plot.Figure{Title: "The usual stride", X: plot.Axis{Label: "Share of the stride, from heel contact", Unit: "%", Range: plot.Range{Max: 100}}}
	for _, sensor := range []struct {
		axis plot.Axis
		of   func(gait.Frame) float64
	}{
		{plot.Axis{Label: "Foot rotation", Unit: "°/s"}, gyro},
		{plot.Axis{Label: "Heel pressure", Unit: "the insole's unit"}, heel},
		{plot.Axis{Label: "Forefoot pressure", Unit: "the insole's unit"}, func(f gait.Frame) float64 { return f.Metatarsal }},
	} {
		panel := plot.Panel{Y: sensor.axis}
		for _, l := range legs {
			band, middle := plot.Ribbon{Colour: l.colour()}, plot.Series{Name: l.name(), Colour: l.colour()}
			for percent := range 101 {
				values := stats.Present(l.each(func(s stride) float64 { return s.at(float64(percent)/100, sensor.of) }))
				band.X, band.Low, band.High = append(band.X, float64(percent)), append(band.Low, stats.Quantile(values, 0.25)), append(band.High, stats.Quantile(values, 0.75))
				middle.X, middle.Y = band.X, append(middle.Y, stats.Median(values))
			}
			if len(stats.Present(middle.Y)) > 0 {
				panel.Layers = append(panel.Layers, band, plot.Line{Series: middle})
			}
		}
		if len(panel.Layers) > 0 {
			figure.Panels = append(figure.Panels, panel)
		}
	}
	return figure
}

// at returns a sensor's first reading from a share of the stride on.
func (s stride) at(share float64, sensor func(gait.Frame) float64) float64 {
	if len(s.frames) == 0 {
		return math.NaN()
	}
	when := s.Start + time.Duration(share*float64(s.Duration()))
	return sensor(s.frames[sort.Search(len(s.frames)-1, func(i int) bool { return s.frames[i].Time >= when })])
}
