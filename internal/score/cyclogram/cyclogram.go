// Package cyclogram draws each stride as a loop of two principal components, or
// of two joint angles, and measures its shape.
package cyclogram

import (
	"context"
	"fmt"
	"slices"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/format/walk"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/score"
	"github.com/ambula-rehab/ambula/internal/signal"
)

// Limits of one leg's signals.
const (
	maxChannels = 128
	maxValues   = 50_000_000
)

// Analysis is `ambula score cyclogram`.
var Analysis = &analysis.Descriptor{
	Family: analysis.Score, Name: "cyclogram", Title: "Cyclograms", Version: 1,
	Summary: "Each stride as a loop of principal components or joint angles, with its shape d, over a reference walk",
	Citations: []string{
		"Gavrilović and Popović, “Cyclograms Based on Principal Components for Assessing the Gait”.",
		"Field-Fote and Tepavac, “Improved intralimb coordination in people with incomplete spinal cord injury following training with body weight support and electrical stimulation”, Physical Therapy, 2002.",
	},
	Inputs: []analysis.Input{
		{Name: "walk", Kind: analysis.SignalInput, Help: "a walk of one leg or both: insoles, inertial sensors or joint angles"},
		{Name: "reference", Kind: analysis.SignalInput, Optional: true, Help: "a walk with the same signals to draw beneath it, such as a healthy or an earlier one"},
	},
	Metrics: allMetrics(),
	New:     func() analysis.Runner { return &options{method: matched} },
	Example: example,
}

type method string

const (
	matched method = "matched"
	paper   method = "paper"
)

type options struct {
	reading  score.Reading
	side     string
	channels []string
	method   method
}

func (o *options) Params() []analysis.Param {
	return append([]analysis.Param{
		analysis.Choice("side", &o.side, "the leg to score; without it, the one with more strides", "left", "right"),
		analysis.List("channel", &o.channels, "a signal to take the components from; without it, the leg's pressures, rotation, accelerations and angles"),
		analysis.Choice("method", &o.method, "whether signals are smoothed and axes shared, and how strides are found", matched, paper),
	}, o.reading.Params(slices.Concat([]string{"contact"}, jointNames, walk.Roles())...)...)
}

func (o *options) Run(ctx context.Context, job *analysis.Job, result *analysis.Result) error {
	side, err := gait.ParseSide(o.side)
	if err != nil {
		return err
	}
	legs, err := o.legs(ctx, job.File("walk"), side, result)
	if err != nil {
		return err
	}
	for _, f := range job.Files("reference") {
		job.Progress(0.5, "reading the reference")
		references, err := o.legs(ctx, f, gait.Unstated, result)
		if err != nil {
			return err
		}
		for _, l := range legs {
			l.reference = references[max(0, slices.IndexFunc(references, func(r *leg) bool { return r.side == l.side }))]
			if err := l.overlay(o.method); err != nil {
				return fmt.Errorf("%s: %w", f.Path, err)
			}
		}
	}
	scored := legs[0]
	for _, l := range legs {
		if l.side == side || side == gait.Unstated && len(l.strides) > len(scored.strides) {
			scored = l
		}
	}
	addMetrics(result, scored, legs)
	addFigures(result, legs)
	addTables(result, legs)
	return nil
}

// legs returns the legs that walk in a file, left before right, each on its own axes.
func (o *options) legs(ctx context.Context, f analysis.File, wanted gait.Side, result *analysis.Result) ([]*leg, error) {
	r, err := o.read(f.Path, result)
	if err != nil {
		return nil, err
	}
	w := &recording{Recording: r, options: o, warn: func(format string, args ...any) { result.Warn(f.Path + ": " + fmt.Sprintf(format, args...)) }}
	var (
		legs     []*leg
		failures []error
	)
	for _, side := range w.sides(wanted) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		l, err := w.leg(side)
		switch {
		case err == nil:
			legs = append(legs, l)
		case side == wanted:
			return nil, fmt.Errorf("%s: %w", f.Path, err)
		default:
			failures = append(failures, fmt.Errorf("%s: %s: %w", f.Path, legName(side), err))
		}
	}
	if len(legs) == 0 {
		return nil, failures[0]
	}
	for _, err := range failures {
		result.Warn(err.Error())
	}
	if len(legs) > 1 && slices.Equal(legs[0].keys(), legs[1].keys()) {
		legs[1].axes.match(legs[0].axes, o.method == matched)
	}
	for _, l := range legs {
		l.project()
		if l.axes.isOrderDoubtful() && (l == legs[0] || o.method == paper) {
			w.warn("the first two components of the %s are nearly as large as each other, so in another walk they may swap and invert d; compare walks with --reference", l.name())
		}
	}
	return legs, nil
}

// read gives a table that has a row for each foot a channel for each instead.
func (o *options) read(path string, result *analysis.Result) (*signal.Recording, error) {
	r, err := o.reading.Signal(path, result)
	if err != nil {
		return nil, err
	}
	if _, hasSides := r.Text("side"); !hasSides {
		return r, nil
	}
	frames, err := o.reading.Walk(path, gait.Unstated, result)
	if err != nil {
		return nil, err
	}
	if r, err = walk.ToRecording(frames, nil, nil); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return r, nil
}
