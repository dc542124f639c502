package analysis

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
)

// Panic is a fault in an analysis itself.
type Panic struct{ Value, Stack string }

func (p *Panic) Error() string {
	return fmt.Sprintf("the analysis broke (%s); this is a fault in ambula, so please report it", p.Value)
}

// Check refuses a request with a wrong parameter or a missing input, without
// opening a file. It returns the value of every parameter, defaults included.
func (d *Descriptor) Check(request Request) ([]Setting, error) {
	_, settings, err := d.prepare(request)
	return settings, err
}

func (d *Descriptor) prepare(request Request) (Runner, []Setting, error) {
	if err := d.checkInputs(request.Files); err != nil {
		return nil, nil, err
	}
	runner := d.New()
	settings, err := apply(runner.Params(), request.Settings)
	return runner, settings, err
}

// Run runs the analysis and renders its result. A panic comes back as a *Panic.
func (d *Descriptor) Run(ctx context.Context, request Request) (_ *Outcome, err error) {
	defer func() {
		if value := recover(); value != nil {
			err = &Panic{Value: fmt.Sprint(value), Stack: string(debug.Stack())}
		}
	}()
	runner, settings, err := d.prepare(request)
	if err != nil {
		return nil, err
	}
	job, result := &Job{descriptor: d, request: request}, &Result{}
	origin := Origin{Analysis: d.Name, Version: d.Version, Parameters: settings, Seed: request.Seed, Simulated: request.IsSimulated}
	job.Progress(0, "reading")

	// A checkpoint is found by the inputs' hashes. Otherwise hashing waits, so that a refusal is quick.
	if request.CheckpointDir != "" {
		if origin.Inputs, err = d.identify(ctx, request); err != nil {
			return nil, err
		}
		job.checkpoint = filepath.Join(request.CheckpointDir, d.Name+"-"+origin.key())
	}
	if err := runner.Run(ctx, job, result); err != nil {
		return nil, err
	}
	if origin.Inputs == nil {
		if origin.Inputs, err = d.identify(ctx, request); err != nil {
			return nil, err
		}
	}
	for _, v := range result.values {
		if !slices.ContainsFunc(d.Metrics, func(m Metric) bool { return m.Name == v.Base() }) {
			panic("the descriptor does not list the metric " + v.Base())
		}
	}
	job.Progress(1, "writing the report")
	result.hideFolders(request.Files)
	outcome, err := result.Render(d.Title, d.Citations, origin)
	if err == nil && job.checkpoint != "" {
		_ = os.Remove(job.checkpoint) // there may be none
	}
	return outcome, err
}
