package walkreport

import (
	"math"
	"slices"
	"sort"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/plot"
)

// longestBridgeS is the longest time without a reading that a line is drawn across.
const longestBridgeS = 0.075

type sensor struct {
	name   string
	colour plot.Colour
	dashed bool
	read   func(gait.Frame) float64
}

// sensorGroup is the sensors that share a panel.
type sensorGroup struct {
	label, unit string
	sensors     []sensor
}

// sensorsIn returns the sensors that have a reading in the frames.
func sensorsIn(frames []gait.Frame) []sensorGroup {
	var groups []sensorGroup
	for _, g := range []sensorGroup{
		{"Pressure under the foot", "insole’s own unit", []sensor{
			{"Heel", plot.Black, false, func(f gait.Frame) float64 { return f.Heel }},
			{"Ball of the foot", plot.Blue, false, func(f gait.Frame) float64 { return f.Metatarsal }},
			{"Toe", plot.Vermillion, true, func(f gait.Frame) float64 { return f.Toe }},
		}},
		{"Gyroscope: forward swing is positive", "°/s", []sensor{
			{"", plot.Black, false, func(f gait.Frame) float64 { return f.GyroDPS }},
		}},
	} {
		g.sensors = slices.DeleteFunc(g.sensors, func(s sensor) bool {
			return !slices.ContainsFunc(frames, func(f gait.Frame) bool { return gait.Measured(s.read(f)) })
		})
		if len(g.sensors) > 0 {
			groups = append(groups, g)
		}
	}
	return groups
}

// line leaves a gap where readings are missing.
func (s sensor) line(frames []gait.Frame) plot.Line {
	x, y := make([]float64, 0, len(frames)), make([]float64, 0, len(frames))
	for _, f := range frames {
		at, value := f.Time.Seconds(), s.read(f)
		if !gait.Measured(value) {
			continue
		}
		if len(x) > 0 && at-x[len(x)-1] > longestBridgeS {
			x, y = append(x, at), append(y, math.NaN())
		}
		x, y = append(x, at), append(y, value)
	}
	return plot.Line{Series: plot.Series{Name: s.name, Colour: s.colour, X: x, Y: y}, Dashed: s.dashed}
}

// framesIn includes the frame beyond each end, so that lines reach the edges.
func (l leg) framesIn(window plot.Range) []gait.Frame {
	from := sort.Search(len(l.frames), func(i int) bool { return l.frames[i].Time.Seconds() >= window.Min })
	to := sort.Search(len(l.frames), func(i int) bool { return l.frames[i].Time.Seconds() > window.Max })
	return l.frames[max(from-1, 0):min(to+1, len(l.frames))]
}

func (v view) sensorPanel(l leg, g sensorGroup, window plot.Range, height float64, background []plot.Layer) plot.Panel {
	panel := plot.Panel{Y: plot.Axis{Label: v.ofLeg(l, g.label), Unit: g.unit}, Height: height, Layers: slices.Clone(background)}
	for _, s := range g.sensors {
		panel.Layers = append(panel.Layers, s.line(l.framesIn(window)))
	}
	return panel
}
