// Package synergies explains the EMG of many muscles by a few groups that work
// together, and compares those with the groups of another recording.
package synergies

import (
	"context"
	"fmt"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/score"
	"github.com/ambula-rehab/ambula/internal/score/emg"
	"github.com/ambula-rehab/ambula/internal/signal"
)

// Analysis is `ambula score synergies`.
var Analysis = &analysis.Descriptor{
	Family: analysis.Score, Name: "synergies", Title: "Muscle synergies", Version: 1,
	Summary: "The groups of muscles that work together: their number, timing, matching and merging",
	Citations: []string{
		"Zhao, Zhang, Wen, Wang and Wu, “Modular Organization of Muscle Synergies to Achieve Movement Behaviors”, Journal of Healthcare Engineering, 2019.",
		"Santuz and others, iScience, 2020, doi:10.1016/j.isci.2019.100796, for the linear-fit rule.",
	},
	Inputs: []analysis.Input{
		{Name: "recording", Kind: analysis.SignalInput, Help: "raw EMG or envelopes, a channel for each muscle"},
		{Name: "events", Kind: analysis.TableInput, Optional: true, Help: "heel contacts that cut it into cycles, or tasks with durations; without it, the file's own events"},
		{Name: "reference", Kind: analysis.SignalInput, Optional: true, Many: true, Help: "EMG to compare with, such as the other leg's; several files are joined"},
	},
	Metrics: []analysis.Metric{
		countMetric, vafMetric, r2Metric, firstVAFMetric, worstMuscleMetric, byVAFMetric, byLineMetric, musclesMetric, cyclesMetric,
		referenceCountMetric, similarityMetric, chanceMetric, mergedMetric, rebuiltMetric, crossVAFMetric,
	},
	New: func() analysis.Runner {
		return &options{rule: byVAF, vafPercent: 90, gainPercent: 5, restarts: 20, highPassHz: 50, lowPassHz: 5}
	},
	Example: example,
}

type options struct {
	reading                 score.Reading
	isEnvelopes, isScaled   bool
	muscles                 []string
	event                   string
	rule                    rule
	vafPercent, gainPercent float64
	count, restarts         int
	highPassHz, lowPassHz   float64
}

func (o *options) Params() []analysis.Param {
	return append([]analysis.Param{
		analysis.Switch("envelopes", &o.isEnvelopes, "the files hold envelopes, which are used as they are"),
		analysis.Switch("normalise", &o.isScaled, "scale each envelope by its peak, as is always done for raw EMG"),
		analysis.List("muscle", &o.muscles, "the channels to use; without it, all that look like EMG"),
		analysis.Text("event", &o.event, "the event that starts a cycle; without it, the heel contact"),
		analysis.Choice("rule", &o.rule, "how the number of synergies is chosen", byVAF, byLine),
		analysis.Number("vaf", &o.vafPercent, 50, 99.9, "%", "the VAF that the synergies must pass, by the rule vaf"),
		analysis.Number("vaf-gain", &o.gainPercent, 0.1, 100, "%", "the most VAF that one more synergy may add, by the rule vaf"),
		analysis.Integer("synergies", &o.count, 1, maxRank, "", "take this many synergies, whatever the rule says"),
		analysis.Integer("restarts", &o.restarts, 1, 200, "", "random starts for each number of synergies"),
		analysis.Number("high-pass", &o.highPassHz, 1, 400, "Hz", "the cutoff before raw EMG is rectified"),
		analysis.Number("low-pass", &o.lowPassHz, 0.5, 50, "Hz", "the cutoff that smooths it into an envelope"),
	}, o.reading.Params("emg")...)
}

func (o *options) Run(ctx context.Context, job *analysis.Job, result *analysis.Result) error {
	var events []signal.Event
	for _, f := range job.Files("events") {
		var err error
		if events, err = emg.ReadEvents(f.Path); err != nil {
			return err
		}
	}
	path := job.File("recording").Path
	own, err := o.read(ctx, path, events, result)
	if err != nil {
		return err
	}
	references := job.Files("reference")
	reference, err := o.readReferences(ctx, references, own.muscles, result)
	if err != nil {
		return err
	}

	parts := float64(1 + min(len(references), 1))
	found, err := o.extract(ctx, own, job.Seed(), func(share float64) { job.Progress(share/parts, "finding the synergies") })
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	o.addMetrics(result, own, found)
	addFigures(result, own, found)
	addTables(result, own, found)
	if len(references) == 0 {
		return nil
	}
	other, err := o.extract(ctx, reference, job.Seed(), func(share float64) { job.Progress((1+share)/parts, "finding the reference's synergies") })
	if err != nil {
		return fmt.Errorf("%s: %w", references[0].Path, err)
	}
	return compare(ctx, result, own, found.Weights, other.Weights, job.Random(0))
}

// readReferences joins the files' envelopes, with the muscles in the given order.
func (o *options) readReferences(ctx context.Context, files []analysis.File, muscles []string, result *analysis.Result) (envelopes, error) {
	joined := envelopes{muscles: muscles, rows: make([][]float64, len(muscles))}
	for _, f := range files {
		e, err := o.readAs(ctx, f.Path, muscles, result)
		if err != nil {
			return joined, err
		}
		for i := range joined.rows {
			joined.rows[i] = append(joined.rows[i], e.rows[i]...)
		}
		if len(joined.rows[0]) > maxPoints {
			return joined, fmt.Errorf("%s: with it the references pass the limit of %d points; give fewer", f.Path, maxPoints)
		}
	}
	if len(files) > 0 && o.isNormalised() {
		joined.normalise()
	}
	return joined, nil
}

func (o *options) isNormalised() bool { return o.isScaled || !o.isEnvelopes }
