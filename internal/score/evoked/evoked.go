// Package evoked averages EEG around stimuli, finds the peaks that stand out from
// the noise, and compares attended stimuli with ignored ones.
package evoked

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/score/eeg"
)

var (
	clearMetric     = analysis.Metric{Name: "clear_peaks", Label: "Clear peaks", Help: "the peaks that stand out from the noise; with 0 there is no clear response", IsHeadline: true}
	latencyMetric   = analysis.Metric{Name: "latency_ms", Label: "Latency", Unit: "ms", Help: "of the first clear peak in the order searched", IsHeadline: true, Each: "peak"}
	amplitudeMetric = analysis.Metric{Name: "amplitude_uv", Label: "Amplitude", Unit: "µV", Help: "its height from the baseline, with its sign", IsHeadline: true, Each: "peak"}
	effectFrom      = analysis.Metric{Name: "attention_from_ms", Label: "Effect of attention, from", Unit: "ms", Help: "the start of the stretch around a clear peak of attended less ignored in which its 95% interval leaves out zero"}
	effectTo        = analysis.Metric{Name: "attention_to_ms", Label: "Effect of attention, to", Unit: "ms", Help: "the end of that stretch"}
	repeatMetric    = analysis.Metric{Name: "repeatability", Label: "Repeatability", Help: "the correlation after the stimulus between the averages of odd and of even epochs, on the channel shown"}
	epochsMetric    = analysis.Metric{Name: "epochs", Label: "Epochs", Help: "those that were averaged", IsHeadline: true, Each: "marker"}
	rejectedMetric  = analysis.Metric{Name: "rejected_percent", Label: "Rejected", Unit: "%", Help: "the share of epochs with an artefact or a gap"}
)

// Analysis is `ambula score evoked`.
var Analysis = &analysis.Descriptor{
	Family: analysis.Score, Name: "evoked", Title: "Evoked potentials", Version: 1,
	Summary:   "Averages of EEG around stimuli, their peaks, and attended against ignored",
	Citations: []string{"Novičić, Miler-Jerković, Đorđević, Konstantinović and Savić, “Proof of concept platform of an electrotactile Brain Computer Interface”"},
	Inputs: []analysis.Input{
		{Name: "eeg", Kind: analysis.SignalInput, Many: true, Help: "EEG with markers, single trials or an average; several runs of one person are pooled"},
		{Name: "events", Kind: analysis.TableInput, Optional: true, Help: "the stimuli as time_s and event, in place of the recording's markers"},
	},
	Metrics: []analysis.Metric{clearMetric, latencyMetric, amplitudeMetric, effectFrom, effectTo, repeatMetric, epochsMetric, rejectedMetric},
	New: func() analysis.Runner {
		unset := math.Inf(-1)
		return &runner{response: auto, layout: auto, fromMS: unset, toMS: unset, highPassHz: unset, lowPassHz: unset, blankMS: 5, rejectUV: 100}
	},
	Example: example,
}

const auto = "auto"

// What is looked for, and how a file is laid out.
type (
	response string
	layout   string
)

const (
	early, late                 response = "early", "late"
	continuous, trials, average layout   = "continuous", "trials", "average"
)

type runner struct {
	reading                                     eeg.Reading
	channels, markers, attended, ignored, peaks []string
	response                                    response
	layout                                      layout
	fromMS, toMS, highPassHz, lowPassHz         float64
	blankMS, rejectUV                           float64
}

func (r *runner) Params() []analysis.Param {
	return append([]analysis.Param{
		analysis.List("channel", &r.channels, "a channel to analyse; otherwise all the EEG"),
		analysis.List("marker", &r.markers, "a marker to average around; otherwise all that repeat"),
		analysis.List("attended", &r.attended, "a marker of attended stimuli, or targets"),
		analysis.List("ignored", &r.ignored, "a marker of ignored stimuli; otherwise all the rest"),
		analysis.Choice("response", &r.response, "early (N20, P30) or late (P300, N140, P75); it sets the epoch and the filter", auto, early, late),
		analysis.List("peak", &r.peaks, "a peak to look for instead, as P40=33:50: N or P for its sign, and its window in ms"),
		analysis.Number("from", &r.fromMS, -2000, -10, "ms", "the start of an epoch and its baseline: -50 if early, -100 if late"),
		analysis.Number("to", &r.toMS, 20, 5000, "ms", "the end of an epoch: 100 if early, 600 if late"),
		analysis.Number("high-pass", &r.highPassHz, 0, 1000, "Hz", "3 if early, 0.1 if late; 0 for none"),
		analysis.Number("low-pass", &r.lowPassHz, 0, 10000, "Hz", "none if early, 25 if late; 0 for none"),
		analysis.Number("blank", &r.blankMS, 0, 50, "ms", "how long the pulse's own artefact lasts; it is bridged before filtering"),
		analysis.Number("reject", &r.rejectUV, 0, 1e6, "µV", "the most that an epoch may span from peak to peak; 0 keeps all"),
		analysis.Choice("layout", &r.layout, "a recording with markers, a column for each trial, or a column for each averaged channel", auto, continuous, trials, average),
	}, r.reading.Params("eye")...)
}

func (r *runner) Run(ctx context.Context, job *analysis.Job, result *analysis.Result) error {
	files := job.Files("eeg")
	events, err := eeg.Events(job)
	if err != nil {
		return err
	} else if events != nil && len(files) > 1 {
		return fmt.Errorf("%s: one table of events cannot serve %d recordings; score each alone, or merge their events in with `ambula export`", job.File("events").Path, len(files))
	}
	var s *study
	var warnings []string
	warned := map[string][]string{}
	for i, f := range files {
		job.Progress(float64(i)/float64(len(files)), "averaging "+f.Name())
		rec, err := r.reading.Signal(f.Path, result)
		if err != nil {
			return err
		}
		run, err := r.load(rec, events, s, func(text string) {
			if len(warned[text]) == 0 {
				warnings = append(warnings, text)
			}
			warned[text] = append(warned[text], f.Path)
		})
		if err == nil && s == nil {
			s, err = r.plan(run)
		}
		if err == nil {
			err = s.add(ctx, run)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", f.Path, err)
		}
	}
	for _, text := range warnings {
		paths := slices.Compact(warned[text])
		if len(files) > 1 && len(paths) == len(files) {
			paths = []string{"in every file"}
		}
		for _, path := range paths {
			eeg.Warner(result, path)(text)
		}
	}
	if err := s.settle(result); err != nil {
		return fmt.Errorf("%s: %w", files[0].Path, err)
	}
	contrasts, err := r.contrasts(s, result)
	if err != nil {
		return fmt.Errorf("%s: %w", files[0].Path, err)
	}
	s.report(result, contrasts)
	return nil
}
