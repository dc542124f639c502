// Package gait scores a walk: its rhythm, phases, symmetry and smoothness, and
// how they differ from another walk's.
package gait

import (
	"context"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/format/walk"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/gait/detect"
	"github.com/ambula-rehab/ambula/internal/gait/walker"
	"github.com/ambula-rehab/ambula/internal/score"
)

// Analysis is `ambula score gait`.
var Analysis = &analysis.Descriptor{
	Family: analysis.Score, Name: "gait", Title: "Gait", Version: 1,
	Summary: "Cadence, stride and phase times, variability, symmetry and oscillation of a walk",
	Citations: []string{
		"Vendrame, Popović, Ambrosini and Popović-Maneski, “A Rule-Based Control System for Assisting the Gait by Multichannel Functional Electrical Stimulation: Design and Proof of Concept”.",
	},
	Inputs: []analysis.Input{
		{Name: "walk", Kind: analysis.WalkInput, Help: "a walk of one foot or both"},
		{Name: "baseline", Kind: analysis.WalkInput, Optional: true, Help: "a walk to compare it with, such as one without stimulation"},
	},
	Metrics: allMetrics(),
	New:     func() analysis.Runner { return &options{method: gait.Offline} },
	Example: example,
}

type options struct {
	reading score.Reading
	side    string
	method  gait.Method
}

func (o *options) Params() []analysis.Param {
	return append([]analysis.Param{
		analysis.Choice("side", &o.side, "the leg to score; without it, the one with more strides", "left", "right"),
		analysis.Choice("method", &o.method, "how the events are found", gait.Offline, gait.Adaptive, gait.Paper),
	}, o.reading.Params()...)
}

func (o *options) Run(_ context.Context, job *analysis.Job, result *analysis.Result) error {
	side, err := gait.ParseSide(o.side)
	if err != nil {
		return err
	}
	legs, err := o.legs(job.File("walk"), side, result)
	if err != nil {
		return err
	}
	job.Progress(0.5, "measuring the strides")
	scored := legs[0]
	if scored.side != gait.Unstated {
		result.Find("leg", "Leg scored", scored.side.String())
	}
	addMetrics(result, legs)
	addFigures(result, legs)
	addStrides(result, legs)
	for _, f := range job.Files("baseline") {
		before, err := o.legs(f, scored.side, result)
		if err != nil {
			return err
		}
		compare(result, scored, before[0])
	}
	return nil
}

// legs returns the legs that walk in a file, the one to score first.
func (o *options) legs(f analysis.File, side gait.Side, result *analysis.Result) ([]leg, error) {
	frames, err := o.reading.Walk(f.Path, side, result)
	if err != nil {
		return nil, err
	}
	var legs []leg
	for _, s := range gait.Sides(frames) {
		// One leg at a time, so that an insole that is dead costs only its own leg.
		found, err := detect.Events(gait.Detection{Method: o.method}, []gait.Side{s}, frames)
		if err != nil && (s == side || len(gait.Sides(frames)) == 1) {
			return nil, fmt.Errorf("%s: %w", f.Path, err)
		}
		l := newLeg(s, gait.OfSide(frames, s), found.Events)
		if len(l.strides) > 0 {
			legs = append(legs, l)
		} else if s != gait.Unstated {
			result.Warnf("%s: the %v foot shows no whole stride; check its sensors", f.Path, s)
		}
		if len(found.Notices) > 0 {
			n := found.Notices[0]
			result.Warnf("%s: %s at %.1f s: %s", f.Path, l.name(), n.Time.Seconds(), n.Text)
		}
	}
	slices.SortStableFunc(legs, func(a, b leg) int { return len(b.strides) - len(a.strides) })
	if len(legs) > 1 && legs[1].side == side {
		slices.Reverse(legs)
	}
	if len(legs) == 0 || side != gait.Unstated && legs[0].side != side {
		return nil, fmt.Errorf("%s: no whole stride of the %s was found; look at its signals with `ambula inspect`, and name the columns with --column", f.Path, leg{side: side}.name())
	}
	return legs, nil
}

func example(e *analysis.Example) {
	write := func(input, name string, cadence, asymmetry float64) {
		settings := walker.Hemiparetic()
		settings.Duration, settings.CadenceSPM, settings.Asymmetry = 40*time.Second, cadence, asymmetry
		e.File(input, name, func(w io.Writer) error {
			simulated, err := walker.Simulate(settings)
			if err != nil {
				return err
			}
			return walk.WriteFrames(w, simulated.Frames)
		})
	}
	write("walk", "simulated-walk.csv", 80, 0.3)
	write("baseline", "simulated-slower-walk.csv", 70, 0.6)
	e.Set("side", "left")
}
