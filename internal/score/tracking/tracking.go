// Package tracking models a person who follows a target as a controller in a closed loop.
package tracking

import (
	"context"
	"errors"
	"fmt"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/score"
)

// Analysis is `ambula score tracking`.
var Analysis = &analysis.Descriptor{
	Family: analysis.Score, Name: "tracking", Title: "Tracking", Version: 1,
	Summary: "Gain, lead, lag and delay of a person who tracks a target, with the model's fit and frequency response",
	Citations: []string{
		"Bulatović, Gašparić, Tomašević, Knežević and Jorgovanović, “Parameter estimation of a human controller transfer function in man-machine system using the PSO algorithm”.",
	},
	Inputs: []analysis.Input{
		{Name: "task", Kind: analysis.SignalInput, Help: "one or more trials: the target and the output, and any control and disturbance"},
	},
	Metrics: allMetrics(),
	New:     func() analysis.Runner { return &options{skipS: 2, method: refined} },
	Example: example,
}

type method string

const (
	refined method = "refined"
	paper   method = "paper"
)

type options struct {
	reading score.Reading
	plant   plant
	skipS   float64
	method  method
	only    string
}

func (o *options) Params() []analysis.Param {
	return append([]analysis.Param{
		analysis.Choice("plant", &o.plant.kind, "what the person controls; without it, the control and the output tell", kinds...),
		analysis.Number("plant-gain", &o.plant.gain, 1e-6, 1e6, "", "with --plant: its gain; without it, fitted to the control, or else 1"),
		analysis.Number("plant-lag", &o.plant.lagS, minLagS, maxLagS, "s", "with --plant: its time constant; without it, fitted to the control"),
		analysis.Number("skip", &o.skipS, 0, 600, "s", "the start of each trial that is not scored, while the person and the model settle"),
		analysis.Text("only", &o.only, "score only the rows where a column has a number, as NAME=NUMBER"),
		analysis.Choice("method", &o.method, "three swarms that are each refined, or the paper's ten", refined, paper),
	}, o.reading.Params(roleNames()...)...)
}

func (o *options) Run(ctx context.Context, job *analysis.Job, result *analysis.Result) error {
	if o.plant.kind == "" && (o.plant.gain != 0 || o.plant.lagS != 0) {
		return errors.New("--plant-gain and --plant-lag need --plant")
	}
	path := job.File("task").Path
	recording, err := o.reading.Signal(path, result)
	if err != nil {
		return err
	}
	warn := func(format string, args ...any) { result.Warn(path + ": " + fmt.Sprintf(format, args...)) }
	t, err := o.read(recording, warn)
	if err == nil {
		err = t.settlePlant(o.plant, warn)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	m, err := t.fit(ctx, job, o.method)
	if err != nil {
		return err
	}
	addMetrics(result, t, m, warn)
	addFigures(result, t, m)
	return nil
}

// warner adds a warning about the file.
type warner func(format string, args ...any)
