// Package hrv measures the variability of the heart's rhythm, from a list of
// intervals, from annotated beats or from an ECG.
package hrv

import (
	"context"
	"fmt"
	"math"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/score"
	"github.com/ambula-rehab/ambula/internal/score/spectrum"
	"github.com/ambula-rehab/ambula/internal/signal"
)

var (
	rateMetric      = analysis.Metric{Name: "heart_rate_bpm", Label: "Heart rate", Unit: "beats/min", Help: "60,000 over the mean interval", IsHeadline: true}
	meanMetric      = analysis.Metric{Name: "mean_nn_ms", Label: "Mean interval", Unit: "ms", Help: "of the normal intervals"}
	sdnnMetric      = analysis.Metric{Name: "sdnn_ms", Label: "SDNN", Unit: "ms", Help: "their standard deviation", IsHeadline: true}
	rmssdMetric     = analysis.Metric{Name: "rmssd_ms", Label: "RMSSD", Unit: "ms", Help: "the root mean square of the differences between normal neighbours", IsHeadline: true}
	nn50Metric      = analysis.Metric{Name: "nn50", Label: "NN50", Help: "how many of those differences are over 50 ms"}
	pnn50Metric     = analysis.Metric{Name: "pnn50_percent", Label: "pNN50", Unit: "%", Help: "their share of the differences"}
	sd1Metric       = analysis.Metric{Name: "sd1_ms", Label: "SD1", Unit: "ms", Help: "the spread of the Poincaré plot across its diagonal"}
	sd2Metric       = analysis.Metric{Name: "sd2_ms", Label: "SD2", Unit: "ms", Help: "its spread along the diagonal"}
	vlfMetric       = analysis.Metric{Name: "vlf_ms2", Label: "VLF power", Unit: "ms²", Help: "from 0.0033 to 0.04 Hz"}
	lfMetric        = analysis.Metric{Name: "lf_ms2", Label: "LF power", Unit: "ms²", Help: "from 0.04 to 0.15 Hz"}
	hfMetric        = analysis.Metric{Name: "hf_ms2", Label: "HF power", Unit: "ms²", Help: "from 0.15 to 0.4 Hz"}
	ratioMetric     = analysis.Metric{Name: "lf_hf", Label: "LF/HF", Help: "the ratio of those two", IsHeadline: true}
	lfShareMetric   = analysis.Metric{Name: "lf_percent", Label: "LF, normalised", Unit: "%", Help: "LF's share of LF and HF together"}
	hfPeakMetric    = analysis.Metric{Name: "hf_peak_hz", Label: "HF peak", Unit: "Hz", Help: "the highest peak in HF, usually the rate of breathing"}
	intervalsMetric = analysis.Metric{Name: "intervals", Label: "Intervals", Help: "all that were found, normal or not"}
	correctedMetric = analysis.Metric{Name: "corrected_percent", Label: "Corrected", Unit: "%", Help: "the share of them that are not normal", IsHeadline: true}
	durationMetric  = analysis.Metric{Name: "duration_s", Label: "Duration", Unit: "s", Help: "from the first beat to the last; compare only recordings of a like length"}
)

// Analysis is `ambula score hrv`.
var Analysis = &analysis.Descriptor{
	Family: analysis.Score, Name: "hrv", Title: "Heart rate variability", Version: 1,
	Summary:   "Heart rate variability in time and frequency, from RR intervals or an ECG",
	Citations: []string{spectrum.Citation},
	Inputs:    []analysis.Input{{Name: "heart", Kind: analysis.SignalInput, Help: "a list of RR intervals or of beats, or an ECG"}},
	Metrics: []analysis.Metric{
		rateMetric, meanMetric, sdnnMetric, rmssdMetric, nn50Metric, pnn50Metric, sd1Metric, sd2Metric,
		vlfMetric, lfMetric, hfMetric, ratioMetric, lfShareMetric, hfPeakMetric, intervalsMetric, correctedMetric, durationMetric,
	},
	New: func() analysis.Runner {
		return &runner{source: auto, correction: "ectopic", interpolation: "spline", segmentS: 120, fromS: math.Inf(-1), toS: math.Inf(1)}
	},
	Example: example,
}

type runner struct {
	reading                            score.Reading
	channel, correction, interpolation string
	source                             source
	segmentS, fromS, toS               float64
}

func (r *runner) Params() []analysis.Param {
	return append([]analysis.Param{
		analysis.Text("channel", &r.channel, "the ECG lead, or the column of intervals or beats"),
		analysis.Choice("source", &r.source, "what to take the beats from", auto, fromIntervals, fromBeats, fromECG),
		analysis.Choice("correction", &r.correction, "leave out ectopic, missed and false beats, or take all as they are", "ectopic", "none"),
		analysis.Choice("interpolation", &r.interpolation, "how intervals are put on an even grid", "spline", "linear"),
		analysis.Number("segment", &r.segmentS, 60, 3600, "s", "the length of a segment of the spectrum; VLF takes 300 s or more"),
		analysis.Number("from", &r.fromS, -signal.MaxTimeS, signal.MaxTimeS, "s", "the start of the part to analyse"),
		analysis.Number("to", &r.toS, -signal.MaxTimeS, signal.MaxTimeS, "s", "its end"),
	}, r.reading.Params("ecg", "rr", "beat")...)
}

func (r *runner) Run(ctx context.Context, job *analysis.Job, result *analysis.Result) error {
	path := job.File("heart").Path
	rec, err := r.reading.Signal(path, result)
	if err != nil {
		return err
	}
	job.Progress(0.3, "finding the beats")
	rhythm, err := r.read(rec)
	if err == nil {
		err = rhythm.keep(r.fromS, r.toS)
	}
	if err == nil && r.correction != "none" {
		err = rhythm.correct(ctx)
	}
	if err == nil {
		err = rhythm.measureTime(result)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	result.Find("source", "Beats from", rhythm.origin)
	density := r.measureFrequency(rhythm, result)
	rhythm.judge(result, r.correction != "none")
	rhythm.draw(result, density)
	return nil
}
