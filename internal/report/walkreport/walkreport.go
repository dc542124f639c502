// Package walkreport makes the report of one walk through the loop: what the
// foot did, which phases were found, and what each muscle was given.
package walkreport

import (
	"fmt"
	"io"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/report"
	"github.com/ambula-rehab/ambula/internal/stim"
)

// Walk is all that the report shows. Frames, events and pulses are each in the
// order in which they happened.
type Walk struct {
	// Source is a file's name, or "simulated walker".
	Source string
	// Origin, if simulated, is named at the top and in every figure's title.
	Origin gait.Origin
	Device string
	// Emulated is set when no current flowed.
	Emulated bool
	Method   string
	// Sides are the legs that were followed. Frames may also hold the other foot.
	Sides       []gait.Side
	Frames      []gait.Frame
	Events      []gait.Event
	Pulses      []stim.Delivered
	Channels    []Channel
	FrequencyHz float64
	// Latencies run from a frame's arrival at acquisition to its command's
	// arrival at the gateway.
	Latencies  []time.Duration
	FramesSent int
	// Notices say why output stopped, and give warnings. They stand at the top.
	Notices []string
}

// Channel is what was prescribed for one of the stimulator's channels.
type Channel struct {
	Number  int
	Muscle  stim.Muscle
	Side    gait.Side
	Current stim.Milliamps
	Width   time.Duration
}

// Write writes the report as one self-contained HTML page.
func Write(w io.Writer, walk Walk) error {
	v := newView(walk)
	return report.Page{
		Title:     v.title("Walk report"),
		Facts:     v.facts(),
		Notices:   v.notices(),
		Headlines: v.headlines(),
		Sections: []report.Section{
			{Title: "Stride by stride", Blocks: v.closeUpBlocks()},
			{Title: "The whole walk", Blocks: v.wholeWalkBlocks()},
			{Title: "Phase durations", Blocks: v.phaseBlocks()},
			{Title: "Stimulation", Blocks: v.stimulationBlocks()},
			{Title: "Loop latency", Blocks: v.latencyBlocks()},
		},
	}.WriteHTML(w)
}

// Overview is the report's main figure: a few typical strides, with their
// phases and pulses.
func Overview(walk Walk) plot.Figure { return newView(walk).overview() }

func (v view) facts() []report.Fact {
	var facts []report.Fact
	add := func(label, value string) {
		if value != "" {
			facts = append(facts, report.Fact{Label: label, Value: value})
		}
	}
	add("Source", v.Source)
	if len(v.legs) > 1 {
		add("Legs", "both")
	} else {
		add("Leg", v.legs[0].side.String())
	}
	if length := v.span.Max - v.span.Min; length > 0 {
		add("Length", durationText(length))
	}
	add("Phase detection", v.Method)
	add("Stimulator", v.Device)
	return facts
}

func (v view) notices() []report.Notice {
	var notices []report.Notice
	warn := func(text string) { notices = append(notices, report.Notice{Text: text, IsWarning: true}) }
	note := func(text string) { notices = append(notices, report.Notice{Text: text}) }
	for _, text := range v.Notices {
		warn(text)
	}
	if lost := v.FramesSent - len(v.Frames); lost > 0 {
		warn(fmt.Sprintf("The recording lacks %s of the %s sent.", count(lost), counted(v.FramesSent, "frame")))
	}
	for _, l := range v.legs {
		if len(l.strides) == 0 {
			warn(v.ofLeg(l, "No whole stride was found") + ".")
		}
		if jumps := len(l.clock) - 1; jumps > 0 {
			often := "once"
			if jumps > 1 {
				often = count(jumps) + " times"
			}
			warn(v.ofLeg(l, "The sensor’s clock jumped "+often) + ". The figures show the parts of the walk one after another.")
		}
	}
	if v.Origin == gait.Simulated {
		note("This walk is simulated. It was computed by a model, not measured on a person.")
	}
	if v.Emulated {
		note("No current flowed. The stimulator was emulated, and the pulses shown are those that a real one would have been sent.")
	}
	return notices
}
