// Package eegattention follows two indices of frontal EEG over time: the asymmetry
// of alpha, taken for attention, and theta on the left, taken for memorisation.
package eegattention

import (
	"context"
	"fmt"
	"slices"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/score/eeg"
)

const maxFiles, maxConditions = 200, 48

var (
	attentionMetric = analysis.Metric{Name: "attention_uv2", Label: "Attention index", Unit: "µV²", Help: "the mean of AW: frontal alpha power on the right less that on the left", IsHeadline: true, Each: "condition"}
	memoryMetric    = analysis.Metric{Name: "memory_uv2", Label: "Memory index", Unit: "µV²", Help: "the mean of MI: frontal theta power on the left", IsHeadline: true, Each: "condition"}
	asymmetryMetric = analysis.Metric{Name: "alpha_asymmetry", Label: "Alpha asymmetry", Help: "the mean of ln(right/left), which does not depend on how large a person's EEG is"}
	attentionP      = analysis.Metric{Name: "attention_p", Label: "Attention between conditions, p", Help: "by analysis of variance"}
	memoryP         = analysis.Metric{Name: "memory_p", Label: "Memory between conditions, p", Help: "by analysis of variance"}
	windowsMetric   = analysis.Metric{Name: "windows", Label: "Windows", Help: "those that were clean"}
	rejectedMetric  = analysis.Metric{Name: "rejected_percent", Label: "Rejected", Unit: "%", Help: "the share of windows with an artefact or a gap", IsHeadline: true}
	blinksMetric    = analysis.Metric{Name: "blink_components", Label: "Blink components removed", Help: "one at most from each recording"}
)

// Analysis is `ambula score eeg-attention`.
var Analysis = &analysis.Descriptor{
	Family: analysis.Score, Name: "eeg-attention", Title: "Attention and memory indices", Version: 1,
	Summary:   "Indices of attention and memory from frontal EEG, over time and by condition",
	Citations: []string{"Kostić, Ković, Miler Jerković and Janković, “How TV commercials affect attention and memory?”"},
	Inputs: []analysis.Input{
		{Name: "eeg", Kind: analysis.SignalInput, Many: true, Help: "continuous EEG: a file for each person or, if no events name conditions, for each condition"},
		{Name: "events", Kind: analysis.TableInput, Optional: true, Help: "the conditions of every file, as time_s, duration_s and event"},
	},
	Metrics: []analysis.Metric{attentionMetric, memoryMetric, asymmetryMetric, attentionP, memoryP, windowsMetric, rejectedMetric, blinksMetric},
	New:     func() analysis.Runner { return &runner{blinks: "ica", windowS: 3, rejectUV: 150} },
	Example: example,
}

type runner struct {
	reading           eeg.Reading
	left, right       []string
	blinks            string
	windowS, rejectUV float64
}

func (r *runner) Params() []analysis.Param {
	return append([]analysis.Param{
		analysis.List("left", &r.left, "a left frontal channel; otherwise Fp1, F3 and F7"),
		analysis.List("right", &r.right, "a right frontal channel; otherwise Fp2, F4 and F8"),
		analysis.Number("window", &r.windowS, 1, 60, "s", "the length of a window"),
		analysis.Choice("blinks", &r.blinks, "remove blinks by independent components, or leave them to --reject", "ica", "none"),
		analysis.Number("reject", &r.rejectUV, 0, 1e6, "µV", "the most that a window may then span from peak to peak; 0 keeps all"),
	}, r.reading.Params()...)
}

func (r *runner) Run(ctx context.Context, job *analysis.Job, result *analysis.Result) error {
	files := job.Files("eeg")
	if len(files) > maxFiles {
		return fmt.Errorf("%s: %d files are past the limit of %d; give fewer", files[maxFiles].Path, len(files), maxFiles)
	}
	events, err := eeg.Events(job)
	if err != nil {
		return err
	}
	var s study
	for i, f := range files {
		job.Progress(float64(i)/float64(len(files)), "filtering "+f.Name())
		rec, err := r.reading.Signal(f.Path, result)
		if err != nil {
			return err
		}
		found, err := r.measure(ctx, rec, eeg.Blocks(rec, events), job.Seed(), eeg.Warner(result, f.Path))
		if err != nil {
			return fmt.Errorf("%s: %w", f.Path, err)
		}
		if found.name = f.Name(); slices.ContainsFunc(s.recordings, func(other *recording) bool { return other.name == found.name }) {
			found.name = fmt.Sprintf("%s (%d)", found.name, i+1)
		}
		s.recordings = append(s.recordings, found)
	}
	if err := s.group(); err != nil {
		return fmt.Errorf("%s: %w", files[0].Path, err)
	}
	s.report(result)
	return nil
}
