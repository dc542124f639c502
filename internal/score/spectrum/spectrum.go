// Package spectrum gives the power and the density of any signal by frequency,
// and the fall of EMG's median frequency as a muscle tires.
package spectrum

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/score"
	"github.com/ambula-rehab/ambula/internal/score/eeg"
	"github.com/ambula-rehab/ambula/internal/score/emg"
	"github.com/ambula-rehab/ambula/internal/signal"
)

// Citation names the paper on which the analyses by frequency rest.
const Citation = "Nedialkov, “Frequency Domain Analysis of Biomedical Signals”"

const maxChannels, maxBands = 512, 16

var (
	peakMetric       = analysis.Metric{Name: "peak_hz", Label: "Peak frequency", Unit: "Hz", Help: "of the highest local maximum of the density", IsHeadline: true}
	medianMetric     = analysis.Metric{Name: "median_hz", Label: "Median frequency", Unit: "Hz", Help: "half of the power lies below it", IsHeadline: true}
	meanMetric       = analysis.Metric{Name: "mean_hz", Label: "Mean frequency", Unit: "Hz", Help: "the centre of gravity of the density"}
	edgeMetric       = analysis.Metric{Name: "edge_hz", Label: "Spectral edge", Unit: "Hz", Help: "95% of the power lies below it"}
	rmsMetric        = analysis.Metric{Name: "rms", Label: "RMS", Help: "the root of the total power, in the channel's unit", IsHeadline: true}
	powerMetric      = analysis.Metric{Name: "power", Label: "Power", Help: "the integral of the density, in the channel's unit squared", Each: "band"}
	resolutionMetric = analysis.Metric{Name: "resolution_hz", Label: "Distance between bins", Unit: "Hz", Help: "the rate over the transform's length"}
	bandwidthMetric  = analysis.Metric{Name: "noise_bandwidth_hz", Label: "Noise bandwidth", Unit: "Hz", Help: "the window's equivalent noise bandwidth: power is density times this"}
	segmentsMetric   = analysis.Metric{Name: "segments", Label: "Segments", Help: "how many were averaged"}
	initialMetric    = analysis.Metric{Name: "initial_median_hz", Label: "Median frequency at first", Unit: "Hz", Help: "of EMG: the fitted line at the first active window"}
	slopeMetric      = analysis.Metric{Name: "median_slope_hz_per_s", Label: "Slope of the median", Unit: "Hz/s", Help: "of EMG: that line's slope"}
	fatigueMetric    = analysis.Metric{Name: "median_change_percent", Label: "Change of the median", Unit: "%", Help: "of EMG: the line's change from the first active window to the last", IsHeadline: true}
)

// Analysis is `ambula score spectrum`.
var Analysis = &analysis.Descriptor{
	Family: analysis.Score, Name: "spectrum", Title: "Spectrum", Version: 1,
	Summary:   "Power and density by frequency, and EMG's median frequency over time",
	Citations: []string{Citation},
	Inputs:    []analysis.Input{{Name: "signal", Kind: analysis.SignalInput, Help: "any signal with times or a rate"}},
	Metrics:   []analysis.Metric{peakMetric, medianMetric, meanMetric, edgeMetric, rmsMetric, powerMetric, resolutionMetric, bandwidthMetric, segmentsMetric, initialMetric, slopeMetric, fatigueMetric},
	New: func() analysis.Runner {
		return &runner{window: "hann", interpolation: "linear", overlapPercent: 50, fromS: math.Inf(-1), toS: math.Inf(1)}
	},
	Example: example,
}

var windows = map[string]dsp.Window{"hann": dsp.Hann, "hamming": dsp.Hamming, "blackman": dsp.Blackman, "rectangular": dsp.Rectangular}

type runner struct {
	reading                                                  score.Reading
	channels, bands                                          []string
	window, interpolation                                    string
	segmentS, overlapPercent, resampleHz, upToHz, fromS, toS float64
	isEMG                                                    bool
}

func (r *runner) Params() []analysis.Param {
	return append([]analysis.Param{
		analysis.List("channel", &r.channels, "a channel to analyse; otherwise all. The metrics are those of the first"),
		analysis.Number("segment", &r.segmentS, 0.0001, 1e6, "s", "the length of a segment; otherwise 2 s, or 0.5 s of EMG, and at least 256 samples"),
		analysis.Number("overlap", &r.overlapPercent, 0, 90, "%", "how far segments overlap"),
		analysis.Choice("window", &r.window, "the taper of a segment", "hann", "hamming", "blackman", "rectangular"),
		analysis.List("band", &r.bands, "a band whose power is wanted, as tremor=4:12, in Hz"),
		analysis.Number("resample", &r.resampleHz, 0.001, signal.MaxRateHz, "Hz", "a new rate, reached without aliases"),
		analysis.Choice("interpolation", &r.interpolation, "how uneven samples are put on an even grid", "linear", "spline"),
		analysis.Number("from", &r.fromS, -signal.MaxTimeS, signal.MaxTimeS, "s", "the start of the part to analyse, on the file's clock"),
		analysis.Number("to", &r.toS, -signal.MaxTimeS, signal.MaxTimeS, "s", "its end"),
		analysis.Number("up-to", &r.upToHz, 0.001, signal.MaxRateHz, "Hz", "the highest frequency in the figures; otherwise half the rate"),
		analysis.Switch("emg", &r.isEMG, "follow the median frequency for fatigue, as is done for any channel named EMG"),
	}, r.reading.Params("signal", "emg", "eeg")...)
}

type band struct {
	name string
	plot.Range
}

var bandFlag = regexp.MustCompile(`^([^=]{1,40})= *(\d{1,7}(?:\.\d+)?) *[:-] *(\d{1,7}(?:\.\d+)?)$`)

func parseBands(flags []string) (bands []band, err error) {
	if len(flags) > maxBands {
		return nil, fmt.Errorf("--band may be given %d times at most", maxBands)
	}
	for _, flag := range flags {
		var b band
		if parts := bandFlag.FindStringSubmatch(strings.TrimSpace(flag)); parts != nil {
			b.name = strings.TrimSpace(parts[1])
			b.Min, _ = strconv.ParseFloat(parts[2], 64)
			b.Max, _ = strconv.ParseFloat(parts[3], 64)
		}
		if b.Max <= b.Min {
			return nil, fmt.Errorf("--band %.60s: write it as tremor=4:12, with the lower frequency first", flag)
		}
		bands = append(bands, b)
	}
	return bands, nil
}

func (r *runner) Run(ctx context.Context, job *analysis.Job, result *analysis.Result) error {
	path := job.File("signal").Path
	bands, err := parseBands(r.bands)
	if err != nil {
		return err
	}
	rec, err := r.reading.Signal(path, result)
	if err != nil {
		return err
	}
	channels, err := r.choose(rec, eeg.Warner(result, path))
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	all, failures := make([]*measured, len(channels)), make([]error, len(channels))
	var done atomic.Int64
	err = learn.Each(ctx, len(channels), func(i int) error {
		all[i], failures[i] = r.measure(channels[i], i == 0)
		job.Progress(float64(done.Add(1))/float64(len(channels)), "taking spectra")
		return nil
	})
	if err != nil {
		return err
	}
	var found []*measured
	for i, failure := range failures {
		switch {
		case failure == nil:
			found = append(found, all[i])
		case len(r.channels) > 0 || !slices.Contains(failures, nil):
			return fmt.Errorf("%s: %w", path, failure)
		default:
			result.Warnf("%s: %v; it was left out", path, failure)
		}
	}
	report(result, found, bands, cmp.Or(r.upToHz, math.Inf(1)))
	return nil
}

var counterName = regexp.MustCompile(`^(samples?|index|frame|counter|row|unnamed_0|status)$`)

func (r *runner) choose(rec *signal.Recording, warn func(string)) (channels []*signal.Channel, err error) {
	if channels, err = emg.Named(rec, r.channels); err != nil {
		return nil, err
	}
	if len(channels) == 0 {
		channels = slices.DeleteFunc(slices.Clone(rec.Channels), func(c *signal.Channel) bool { return eeg.IsMarker(rec, c) || counterName.MatchString(c.Key()) })
	}
	if len(channels) == 0 {
		return nil, fmt.Errorf("there is no signal among its channels, %s; name one with --channel", signal.List(rec.Channels))
	} else if len(channels) > maxChannels {
		return nil, fmt.Errorf("its %d channels are past the limit of %d; choose some with --channel", len(channels), maxChannels)
	}
	if c := channels[0]; c.CheckTimes() == nil && c.Gaps() > 0 {
		warn(fmt.Sprintf("channel %s has %d gaps, and no segment spans one", c, c.Gaps()))
	}
	return channels, nil
}
