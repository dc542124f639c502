package walkreport

import (
	"fmt"
	"math"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/report"
	"github.com/ambula-rehab/ambula/internal/stim"
)

const (
	typicalStrides = 4
	// windowS is the length of a close-up that is not cut to strides.
	windowS = 10.0
	// maxWindows bounds the report's size, however long the walk.
	maxWindows = 18
)

func (v view) hasReadings() bool {
	for _, l := range v.legs {
		if len(l.sensors) > 0 {
			return true
		}
	}
	return false
}

func (v view) closeUpBlocks() []report.Block {
	if !v.hasReadings() {
		return []report.Block{report.Text("No sensor readings were recorded.")}
	}
	caption := "Look for the five phases in the same order in every stride; where there is no colour, no walking was detected."
	if len(v.Pulses) > 0 {
		caption = "Each upright line is one pulse, as tall as its current: look for each muscle working in the same phases of every stride"
		if v.stimulates(stim.TibialisAnterior) {
			caption += ", and for tibialis anterior lifting the foot through both swing phases"
		}
		caption += "."
	}
	return []report.Block{report.Figure{Plot: v.overview(), Caption: caption}}
}

func (v view) overview() plot.Figure {
	window, strides := v.typicalWindow()
	if strides == 0 {
		return v.closeUp("The start of the walk", window)
	}
	return v.closeUp(counted(strides, "typical stride"), window)
}

// typicalWindow covers the longest run, up to typicalStrides, of strides in a
// row. Of several, it takes the one closest to the median stride in every phase.
func (v view) typicalWindow() (window plot.Range, strides int) {
	l := v.legs[0]
	for _, other := range v.legs {
		if len(other.strides) > len(l.strides) {
			l = other
		}
	}
	medians := medianPhasesMS(l.strides)
	// The first strides are often not yet at full current, so they come last.
	settled := min(len(l.strides)/4, 2*typicalStrides)
	least := math.Inf(1)
	for n := range l.strides {
		run := l.strides[(n+settled)%len(l.strides):]
		if n+settled >= len(l.strides) && strides == typicalStrides {
			break
		}
		length, distance, end := 0, 0.0, run[0].Start
		for ; length < min(len(run), typicalStrides) && run[length].Start == end; length++ {
			end += run[length].Duration()
			for _, p := range gait.StridePhases {
				distance += math.Abs(milliseconds(run[length].Durations[p]) - medians[p])
			}
		}
		if end > run[0].Start && (length > strides || length == strides && distance < least) {
			strides, least = length, distance
			window = plot.Range{Min: run[0].Start.Seconds() - 0.15, Max: end.Seconds() + 0.15}
		}
	}
	if strides == 0 {
		window = plot.Range{Min: v.span.Min, Max: min(v.span.Max, v.span.Min+windowS)}
	}
	return window, strides
}

// windows shows the walk in close-ups: all of it, or even samples of a long one.
func (v view) windows() report.Details {
	start := math.Floor(v.span.Min)
	total := int(math.Ceil((v.span.Max - start) / windowS))
	shown := min(total, maxWindows)
	parts := report.Details{Summary: "See the walk closely, ten seconds at a time"}
	if shown < total {
		parts.Summary = fmt.Sprintf("See %d samples of ten seconds, spread evenly over the walk", shown)
	}
	for i := range shown {
		from := start + float64(i*(total-1)/max(shown-1, 1))*windowS
		window := plot.Range{Min: from, Max: from + windowS}
		parts.Blocks = append(parts.Blocks, report.Details{Summary: spanText(window), Blocks: []report.Block{report.Figure{
			Plot:    v.closeUp("From "+spanText(window), window),
			Caption: "Look for strides that differ from the typical ones; where there is no colour, no walking was detected.",
		}}})
	}
	return parts
}

func (v view) closeUp(title string, window plot.Range) plot.Figure {
	figure := plot.Figure{
		Title:       v.pulseTitle(title),
		Description: "The gait phases, the sensors’ readings and the pulses to each muscle, from " + spanText(window) + ".",
		X:           plot.Axis{Label: "Time", Unit: "s", Range: window},
	}
	for _, l := range v.legs {
		strip := plot.Panel{Y: plot.Axis{Label: v.ofLeg(l, "Phase")}, Height: 20}
		var background []plot.Layer
		spans := l.phaseSpans(v.span.Max)
		for _, p := range gait.StridePhases {
			look := phaseLooks[p]
			strip.Layers = append(strip.Layers, plot.Bands{
				Name: look.name + " (" + look.initials + ")", Label: look.initials, Colour: look.colour, Spans: spans[p], Strong: true,
			})
			background = append(background, plot.Bands{Colour: look.colour, Spans: spans[p]})
		}
		if len(l.events) > 0 {
			figure.Panels = append(figure.Panels, strip)
		}
		for _, g := range l.sensors {
			figure.Panels = append(figure.Panels, v.sensorPanel(l, g, window, 120, background))
		}
		figure.Panels = append(figure.Panels, v.pulsePanels(l, 1, background)...)
	}
	return figure
}

// phaseSpans gives the seconds spent in each phase. The last phase runs to the end.
func (l leg) phaseSpans(endS float64) (spans [gait.PhaseCount][]plot.Range) {
	for i, e := range l.events {
		span := plot.Range{Min: e.Time.Seconds(), Max: min(endS, (e.Time + gait.MaxPhaseTimeout).Seconds())}
		if i+1 < len(l.events) {
			span.Max = l.events[i+1].Time.Seconds()
		}
		spans[e.Phase] = append(spans[e.Phase], span)
	}
	return spans
}
