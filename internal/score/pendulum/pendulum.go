// Package pendulum scores the spasticity of a knee from Wartenberg's pendulum test.
package pendulum

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/score"
)

// Limits of the input.
const (
	maxSamples = 10_000_000
	maxTrials  = 100
	maxDays    = 60
	minRateHz  = 15
)

// Analysis is `ambula score pendulum`.
var Analysis = &analysis.Descriptor{
	Family: analysis.Score, Name: "pendulum", Title: "Pendulum test", Version: 1,
	Summary: "Spasticity of a knee from the pendulum test: PT score, SPAS and their variation over days",
	Citations: []string{
		"Miletić, Atanasoski, Kršić, Lazović and Popović-Maneski, “Validation of the new wearable instrument for the pendulum test based on inertial sensors”.",
		"Aleksić and Popović, “A Measure of Spasticity Based on the Exponential Fit of the Knee Joint Torque Estimated from the Goniogram During the Pendulum Test”.",
		"Babić, Čobeljić, Kostić-Smith and Popović-Maneski, “Multiple measurements by a pendulum test improve the spasticity assessment in SCI subjects”.",
	},
	Inputs: []analysis.Input{
		{Name: "test", Kind: analysis.SignalInput, Help: "one or more drops of a leg: a knee angle, or gyroscopes on shank and thigh, and any EMG"},
		{Name: "day", Kind: analysis.SignalInput, Optional: true, Many: true, Help: "the same leg on another day"},
	},
	Metrics: allMetrics(),
	New: func() analysis.Runner {
		return &options{method: robust, trials: 3, body: body{massKG: 70, heightM: 1.75}}
	},
	Example: example,
}

type method string

const (
	robust method = "robust"
	paper  method = "paper"
)

type options struct {
	reading       score.Reading
	method        method
	side, flexion string
	trials        int
	body          body
}

func (o *options) Params() []analysis.Param {
	return append([]analysis.Param{
		analysis.Number("mass", &o.body.massKG, 5, 300, "kg", "the person's mass, which scales the torque of SPAS"),
		analysis.Number("height", &o.body.heightM, 0.6, 2.5, "m", "the person's height, which scales the torque of SPAS"),
		analysis.Integer("trials", &o.trials, 1, maxTrials, "", "where there is EMG, how many trials to score: those with the least"),
		analysis.Choice("side", &o.side, "the leg, in a file that has both; without it, the one that swings", "left", "right"),
		analysis.Choice("flexion", &o.flexion, "which way the signal goes as the knee bends; without it, the swing tells", "positive", "negative"),
		analysis.Choice("method", &o.method, "how the signal is smoothed and the resting angle found", robust, paper),
	}, o.reading.Params("knee", "angle", "shank", "gyro", "thigh", "emg")...)
}

// visit is the trials of one file.
type visit struct {
	file   analysis.File
	source source
	trials []*trial
	// scored are those of the trials that count.
	scored []*trial
}

func (o *options) Run(ctx context.Context, job *analysis.Job, result *analysis.Result) error {
	files := append([]analysis.File{job.File("test")}, job.Files("day")...)
	if len(files) > maxDays {
		return fmt.Errorf("--day: there are more than %d days; score them in parts", maxDays)
	}
	visits := make([]visit, len(files))
	for i, f := range files {
		job.Progress(float64(i)/float64(len(files)), "scoring "+f.Name())
		var err error
		if visits[i], err = o.score(ctx, f, result); err != nil {
			return err
		}
	}
	addMetrics(result, visits[0])
	addFigures(result, visits[0])
	addTables(result, visits[0])
	if len(visits) > 1 {
		addDays(result, visits)
	}
	return nil
}

// warner adds a warning about the file in hand.
type warner func(format string, args ...any)

func (o *options) score(ctx context.Context, f analysis.File, result *analysis.Result) (visit, error) {
	recording, err := o.reading.Signal(f.Path, result)
	if err != nil {
		return visit{}, err
	}
	warn := func(format string, args ...any) { result.Warn(f.Path + ": " + fmt.Sprintf(format, args...)) }
	v := visit{file: f}
	if v.source, err = o.read(recording, warn); err == nil {
		v.trials, err = findTrials(v.source.traces, o.flexion, warn)
	}
	if err != nil {
		return v, fmt.Errorf("%s: %w", f.Path, err)
	}
	if err := learn.Each(ctx, len(v.trials), func(i int) (err error) {
		t := v.trials[i]
		t.measure(o.method)
		t.model, err = fitModel(ctx, t, o.body)
		return err
	}); err != nil {
		return v, err
	}
	v.scored = slices.Clone(v.trials)
	if rateEMG(v.trials, v.source.muscles, warn) {
		slices.SortStableFunc(v.scored, func(a, b *trial) int { return cmp.Compare(a.emg, b.emg) })
		v.scored = v.scored[:min(o.trials, len(v.scored))]
		slices.SortFunc(v.scored, func(a, b *trial) int { return a.number - b.number })
	}
	for _, t := range v.scored {
		t.warnOfFlaws(o.method, warn)
	}
	return v, nil
}
