// Package emgmap turns the EMG under an array of electrodes into maps of
// activity, and compares their entropy between the two sides of the body.
package emgmap

import (
	"context"
	"fmt"
	"math"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/score"
	"github.com/ambula-rehab/ambula/internal/signal"
)

// Analysis is `ambula score emg-map`.
var Analysis = &analysis.Descriptor{
	Family: analysis.Score, Name: "emg-map", Title: "EMG map", Version: 1,
	Summary: "Maps of muscle activity under an electrode array, with their entropy and symmetry",
	Citations: []string{
		"Topalović, Dedijer Dujović, Konstantinović and Popović, “Surface EMG for the Assessment of the Gait Performance in Hemiplegic Patients”.",
	},
	Inputs: []analysis.Input{
		{Name: "recording", Kind: analysis.SignalInput, Help: "raw EMG, a channel for each electrode"},
		{Name: "grid", Kind: analysis.TableInput, Optional: true, Help: "where the electrodes lie: their channels laid out as on the skin, or columns channel, x and y"},
		{Name: "events", Kind: analysis.TableInput, Optional: true, Help: "heel contacts or tasks at which to draw maps; without it, the file's own events, or else its bursts"},
		{Name: "opposite", Kind: analysis.SignalInput, Optional: true, Help: "the EMG of the other side of the body"},
		{Name: "opposite-grid", Kind: analysis.TableInput, Optional: true, Help: "its electrodes, if they differ"},
		{Name: "opposite-events", Kind: analysis.TableInput, Optional: true, Help: "its events, if they are in another table"},
	},
	Metrics: allMetrics(),
	New: func() analysis.Runner {
		return &options{fromS: math.Inf(-1), toS: math.Inf(1), highPassHz: 30, lowPassHz: 3, mains: "auto", ica: "auto", method: robust}
	},
	Example: example,
}

type method string

const (
	robust method = "robust"
	paper  method = "paper"
)

type options struct {
	reading               score.Reading
	shape                 string
	excluded, removed     []string
	event, oppositeEvent  string
	highPassHz, lowPassHz float64
	fromS, toS            float64
	microvoltsPerUnit     float64
	mains, ica            string
	method                method
	isScaleShared         bool
}

func (o *options) Params() []analysis.Param {
	return append([]analysis.Param{
		analysis.Text("shape", &o.shape, "instead of --grid, for channels that run row by row: rows and columns as 16x4, or the length of each row as 5,5,4,4,3,3"),
		analysis.List("exclude", &o.excluded, "electrodes of FILE to leave out; the map is filled in from their neighbours"),
		analysis.Number("from", &o.fromS, -signal.MaxTimeS, signal.MaxTimeS, "s", "leave out what comes before this time"),
		analysis.Number("to", &o.toS, -signal.MaxTimeS, signal.MaxTimeS, "s", "leave out what comes after this time"),
		analysis.Text("event", &o.event, "the event at which maps are drawn; without it, the heel contact"),
		analysis.Text("opposite-event", &o.oppositeEvent, "the same for the other side"),
		analysis.Number("high-pass", &o.highPassHz, 1, 400, "Hz", "the cutoff that steadies the baseline"),
		analysis.Choice("mains", &o.mains, "the hum to remove, in Hz", "auto", "50", "60", "none"),
		analysis.Choice("ica", &o.ica, "whether independent components that look like movement are removed", "auto", "off"),
		analysis.List("remove", &o.removed, "the components of FILE to remove instead, by their numbers in the report"),
		analysis.Number("low-pass", &o.lowPassHz, 0.5, 50, "Hz", "the cutoff of the envelopes"),
		analysis.Number("microvolts", &o.microvoltsPerUnit, 1e-9, 1e9, "µV", "the size of one unit, for a file that states none"),
		analysis.Choice("method", &o.method, "how maps are scaled, and filled in between electrodes", robust, paper),
		analysis.Switch("shared-scale", &o.isScaleShared, "scale both sides by the higher peak, so that weakness lowers entropy too"),
	}, o.reading.Params("emg")...)
}

func (o *options) Run(ctx context.Context, job *analysis.Job, result *analysis.Result) error {
	sides, err := o.readSides(job, result)
	if err != nil {
		return err
	}
	for i, s := range sides {
		progress := func(share float64, stage string) { job.Progress((float64(i)+share)/float64(len(sides)), stage) }
		if err := o.process(ctx, s, job.Seed(), progress); err != nil {
			return fmt.Errorf("%s: %w", s.path, err)
		}
	}
	if len(sides) == 2 && o.isScaleShared {
		if sides[0].unit != sides[1].unit {
			return fmt.Errorf("%s: only one side has a known unit, so they cannot share a scale; give --microvolts", sides[1].path)
		}
		sides[0].peak = max(sides[0].peak, sides[1].peak)
		sides[1].peak = sides[0].peak
	}
	for _, s := range sides {
		if err := s.measure(ctx, o.method); err != nil {
			return fmt.Errorf("%s: %w", s.path, err)
		}
		result.Warn(s.warnings...)
	}
	addMetrics(result, sides)
	addFigures(result, sides)
	addTables(result, sides)
	return nil
}
