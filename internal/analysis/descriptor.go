// Package analysis is the pattern of every score, image analysis and training.
// Each is one Descriptor, from which come its command, its entry in the gRPC
// catalogue, its form in the console and its reference page. Run is the one way
// to run it, on a laptop or in a worker.
//
// A Descriptor never changes, so any number of runs may share it.
package analysis

import (
	"context"
	"fmt"
	"slices"
	"strings"
)

// Family is the command that an analysis stands under, and the queue that it waits in.
type Family string

// The families. A training makes a model for the analysis of the same name.
const (
	Score Family = "score"
	Image Family = "image"
	Train Family = "train"
)

// Descriptor says all that there is to know of an analysis.
type Descriptor struct {
	Family Family
	// Name is the command's word, and Title heads the report.
	Name, Title string
	// Summary is one line, without a full stop.
	Summary   string
	Citations []string
	// Version rises whenever the same request would give another result.
	Version int
	// Inputs starts with the one that the command takes as FILE. The rest are flags.
	Inputs []Input
	// Metrics lists all that a result may hold.
	Metrics []Metric
	// New returns the analysis with its parameters at their defaults.
	New func() Runner
	// Example writes simulated inputs with which anyone can try it.
	Example func(*Example)
	// BytesPerSample is the peak memory for each pixel or voxel of an image input.
	// Workers take only the jobs that they have room for.
	BytesPerSample int
}

// Runner is an analysis with its parameters, for one run.
type Runner interface {
	// Params binds each parameter to the field that holds it.
	Params() []Param
	// Run adds what it finds to the result. It gives the same for the same inputs,
	// parameters and seed, on any number of cores, and returns soon after ctx ends.
	Run(ctx context.Context, job *Job, result *Result) error
}

// Command is how the analysis is called, without the program's name.
func (d *Descriptor) Command() string { return string(d.Family) + " " + d.Name }

// InputKind tells which files go with an input, and what a console offers for it.
type InputKind string

// The kinds of input.
const (
	// SignalInput is any signal file, and WalkInput one that holds a walk. A recorded session serves as either.
	SignalInput InputKind = "signal"
	WalkInput   InputKind = "walk"
	// ImageInput is an image file, a mask or a DICOM folder.
	ImageInput InputKind = "image"
	// TableInput is a table or text that the analysis reads itself.
	TableInput InputKind = "table"
	// IndexInput is a table that lists other files, beside it or in folders under its own.
	IndexInput InputKind = "index"
	ModelInput InputKind = "model"
)

// Input is a file that an analysis reads.
type Input struct {
	Name, Help string
	Kind       InputKind
	Optional   bool
	// Many takes several files into one run. Without it, each FILE is a run of its own.
	Many bool
}

// MaxFiles is the most that one input, or one command, takes.
const MaxFiles = 10_000

func (d *Descriptor) checkInputs(files []File) error {
	for _, f := range files {
		if !slices.ContainsFunc(d.Inputs, func(in Input) bool { return in.Name == f.Input }) {
			return fmt.Errorf("%s has no input %q; it has %s", d.Name, f.Input, listed(d.Inputs, func(in Input) string { return in.Name }))
		}
	}
	for i, in := range d.Inputs {
		name := "--" + in.Name
		if i == 0 {
			name = "FILE"
		}
		switch count := len(filesOf(files, in.Name)); {
		case count == 0 && !in.Optional && in.Kind == ModelInput:
			return fmt.Errorf("%s needs a model, and none ships with ambula; make one with `ambula train %s INDEX.csv --out MODEL`, and give it with %s MODEL", d.Name, d.Name, name)
		case count == 0 && !in.Optional:
			return fmt.Errorf("%s is missing: %s", name, in.Help)
		case count > 1 && !in.Many:
			return fmt.Errorf("%s takes one file, and has %d", name, count)
		case count > MaxFiles:
			return fmt.Errorf("%s takes at most %d files, and has %d", name, MaxFiles, count)
		}
	}
	return nil
}

func listed[T any](items []T, name func(T) string) string {
	names := make([]string, len(items))
	for i, item := range items {
		names[i] = name(item)
	}
	if len(names) == 0 {
		return "none"
	}
	return strings.Join(names, ", ")
}
