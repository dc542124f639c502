// Package eegbands gives the power of EEG's rhythms, by channel, over the scalp and over time.
package eegbands

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/score/eeg"
	"github.com/ambula-rehab/ambula/internal/score/emg"
	"github.com/ambula-rehab/ambula/internal/score/spectrum"
	"github.com/ambula-rehab/ambula/internal/signal"
)

const (
	delta = iota
	theta
	alpha
	beta
	gamma
)

var bands = [...]eeg.Band{
	delta: {Name: "Delta", LowHz: 1, HighHz: 4}, theta: {Name: "Theta", LowHz: 4, HighHz: 8}, alpha: {Name: "Alpha", LowHz: 8, HighHz: 13},
	beta: {Name: "Beta", LowHz: 13, HighHz: 30}, gamma: {Name: "Gamma", LowHz: 30, HighHz: 45},
}

func powerMetric(band int) analysis.Metric {
	b := bands[band]
	return analysis.Metric{Name: analysis.Key(b.Name) + "_uv2", Label: b.Name, Unit: "µV²", Help: fmt.Sprintf("the power from %g to %g Hz", b.LowHz, b.HighHz), IsHeadline: band < gamma}
}

var (
	shareMetric     = analysis.Metric{Name: "percent", Label: "Share", Unit: "%", Help: "of the power from 1 to 30 Hz", Each: "band"}
	slowingMetric   = analysis.Metric{Name: "delta_alpha_ratio", Label: "Delta/alpha", Help: "rises as the EEG slows", IsHeadline: true}
	thetaBetaMetric = analysis.Metric{Name: "theta_beta_ratio", Label: "Theta/beta", Help: "the ratio of those powers"}
	peakMetric      = analysis.Metric{Name: "alpha_peak_hz", Label: "Alpha peak", Unit: "Hz", Help: "the highest peak from 7 to 13 Hz, if one stands out"}
	symmetryMetric  = analysis.Metric{Name: "symmetry_index", Label: "Brain symmetry index", Help: "0 if left and right have the same spectra, and 1 if one side is silent"}
	rejectedMetric  = analysis.Metric{Name: "rejected_percent", Label: "Rejected", Unit: "%", Help: "the share of segments with an artefact or a gap"}
)

// Analysis is `ambula score eeg-bands`.
var Analysis = &analysis.Descriptor{
	Family: analysis.Score, Name: "eeg-bands", Title: "EEG band powers", Version: 1,
	Summary:   "The power of EEG's rhythms, with its slowing and its symmetry",
	Citations: []string{spectrum.Citation},
	Inputs: []analysis.Input{
		{Name: "eeg", Kind: analysis.SignalInput, Help: "continuous EEG"},
		{Name: "events", Kind: analysis.TableInput, Optional: true, Help: "conditions to compare, as time_s, duration_s and event"},
	},
	Metrics: []analysis.Metric{
		powerMetric(delta), powerMetric(theta), powerMetric(alpha), powerMetric(beta), powerMetric(gamma),
		shareMetric, slowingMetric, thetaBetaMetric, peakMetric, symmetryMetric, rejectedMetric,
	},
	New: func() analysis.Runner {
		return &runner{segmentS: 2, rejectUV: 200, fromS: math.Inf(-1), toS: math.Inf(1)}
	},
	Example: example,
}

type runner struct {
	reading                        eeg.Reading
	channels                       []string
	segmentS, rejectUV, fromS, toS float64
}

func (r *runner) Params() []analysis.Param {
	return append([]analysis.Param{
		analysis.List("channel", &r.channels, "a channel to analyse; otherwise all the EEG. The metrics are of their mean spectrum"),
		analysis.Number("segment", &r.segmentS, 1, 30, "s", "the length of a segment"),
		analysis.Number("reject", &r.rejectUV, 0, 1e6, "µV", "the most that a segment may span from peak to peak; 0 keeps all"),
		analysis.Number("from", &r.fromS, -signal.MaxTimeS, signal.MaxTimeS, "s", "the start of the part to analyse, on the file's clock"),
		analysis.Number("to", &r.toS, -signal.MaxTimeS, signal.MaxTimeS, "s", "its end"),
	}, r.reading.Params()...)
}

func (r *runner) Run(ctx context.Context, job *analysis.Job, result *analysis.Result) error {
	path := job.File("eeg").Path
	events, err := eeg.Events(job)
	if err != nil {
		return err
	}
	rec, err := r.reading.Signal(path, result)
	if err != nil {
		return err
	}
	job.Progress(0.4, "taking spectra")
	found, err := r.measure(ctx, rec, eeg.Warner(result, path))
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	found.report(result)
	conditions, err := emg.Conditions(eeg.Blocks(rec, events))
	if err != nil {
		result.Warnf("%s: no conditions were compared: %v", path, err)
	}
	found.compare(result, conditions)
	return nil
}

func (r *runner) measure(ctx context.Context, rec *signal.Recording, warn func(string)) (*head, error) {
	chosen, err := eeg.Channels(rec, r.channels, warn)
	if err != nil {
		return nil, err
	} else if len(chosen) > eeg.MaxChannels {
		return nil, fmt.Errorf("its %d channels are past the limit of %d; choose some with --channel", len(chosen), eeg.MaxChannels)
	}
	series, err := r.reading.Microvolts(chosen, warn)
	if err != nil {
		return nil, err
	}
	grid := series[0]
	fromS := max(r.fromS, grid.StartS)
	from, to := eeg.Within(grid, signal.Event{TimeS: fromS, DurationS: r.toS - fromS})
	length := int(math.Round(r.segmentS * grid.RateHz))
	if to-from < length {
		return nil, fmt.Errorf("the EEG runs from %.3f to %.3f s, and the part to analyse is shorter than a segment; change --from, --to or --segment", grid.StartS, grid.Time(len(grid.Values)))
	}
	h := &head{rateHz: grid.RateHz, segmentS: float64(length) / grid.RateHz, originS: grid.StartS, channels: make([]*channel, len(chosen))}
	var starts []int
	for start := from; start+length <= to; start += length / 2 {
		starts, h.startsS = append(starts, start), append(h.startsS, grid.Time(start))
	}
	err = learn.Each(ctx, len(chosen), func(i int) error {
		h.channels[i] = newChannel(chosen[i].Name, series[i], starts, length, r.rejectUV)
		return nil
	})
	if err != nil {
		return nil, err
	}
	h.channels = slices.DeleteFunc(h.channels, func(c *channel) bool {
		if clean := c.spectrum.Segments; clean == 0 {
			warn(fmt.Sprintf("channel %.40q has no clean segment, and was left out", c.name))
		} else if 2*clean < len(starts) {
			warn(fmt.Sprintf("only %d of %d segments of channel %.40q are clean; check its electrode", clean, len(starts), c.name))
		}
		return c.spectrum.Segments == 0
	})
	if len(h.channels) == 0 {
		return nil, fmt.Errorf("every segment has a gap, is flat or spans more than %g µV; check the unit, or raise --reject", r.rejectUV)
	}
	return h, nil
}
