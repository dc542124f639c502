// Package ranging designs an ultrasound chirp, and measures by cross-correlation
// how far it went, as from the chest to a catheter's tip.
package ranging

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/score"
)

const paperRateHz, tissueMPerS, usualSNRDB = 306_700, 1540, 20

var (
	distanceMetric = analysis.Metric{Name: "distance_cm", Label: "Distance", Unit: "cm", Help: "the median over the pings in which the chirp was found", IsHeadline: true}
	spreadMetric   = analysis.Metric{Name: "distance_sd_mm", Label: "Spread", Unit: "mm", Help: "their standard deviation", IsHeadline: true}
	biasMetric     = analysis.Metric{Name: "bias_mm", Label: "Bias", Unit: "mm", Help: "their mean less `--true-distance`"}
	errorMetric    = analysis.Metric{Name: "error_percent", Label: "Relative error", Unit: "%", Help: "the mean size of their errors over `--true-distance`, as in the paper", IsHeadline: true, Each: "simulated distance"}
	flightMetric   = analysis.Metric{Name: "flight_us", Label: "Time of flight", Unit: "µs", Help: "the median delay less the system's"}
	offsetMetric   = analysis.Metric{Name: "offset_us", Label: "The system's delay", Unit: "µs", Help: "from the calibration, or `--offset`"}
	snrMetric      = analysis.Metric{Name: "snr_db", Label: "Peak over noise", Unit: "dB", Help: "the median of the arrival's height over the correlation's noise", IsHeadline: true}
	ratioMetric    = analysis.Metric{Name: "peak_ratio_db", Label: "Highest peak over the next", Unit: "dB", Help: "the median of what the paper calls SNR"}
	pingsMetric    = analysis.Metric{Name: "pings", Label: "Pings", Help: "those in which the chirp was found"}
	missedMetric   = analysis.Metric{Name: "pings_missed", Label: "Pings missed", Help: "the others"}
	productMetric  = analysis.Metric{Name: "time_bandwidth", Label: "Bandwidth times duration", Help: "of the chirp: how far the filter compresses it"}
	widthMetric    = analysis.Metric{Name: "peak_width_cm", Label: "Width of a peak", Unit: "cm", Help: "of the chirp, at half its power; paths that differ by less than twice this disturb each other"}
	sideLobeMetric = analysis.Metric{Name: "side_lobe_db", Label: "Highest side lobe", Unit: "dB", Help: "of the chirp, against its peak"}
	stepMetric     = analysis.Metric{Name: "sample_step_mm", Label: "Distance of one sample", Unit: "mm", Help: "what the rate alone would resolve"}
)

// Analysis is `ambula score ranging`.
var Analysis = &analysis.Descriptor{
	Family: analysis.Score, Name: "ranging", Title: "Distance by ultrasound", Version: 1,
	Summary:   "Design an ultrasound chirp, and measure distance by cross-correlation",
	Citations: []string{"Vuković, Wildhagen and Köhler, “Real-time navigation system for Central Venous Catheters using ultrasound technology”"},
	Inputs: []analysis.Input{
		{Name: "received", Kind: analysis.SignalInput, Optional: true, Help: "what was received from the moment of sending, with a column for each ping; without it, the chirp is designed and tried on simulated echoes"},
		{Name: "calibration", Kind: analysis.SignalInput, Optional: true, Help: "a like recording at `--calibration-distance`, which gives the system's delay"},
	},
	Metrics: []analysis.Metric{
		distanceMetric, spreadMetric, biasMetric, errorMetric, flightMetric, offsetMetric, snrMetric, ratioMetric, pingsMetric, missedMetric,
		productMetric, widthMetric, sideLobeMetric, stepMetric,
	},
	New:     func() analysis.Runner { return defaults() },
	Example: example,
}

type runner struct {
	reading                                        score.Reading
	channels                                       []string
	sent, method, sweep, way                       string
	carrierKHz, bandwidthKHz, durationMS, periodMS float64
	speedMPerS, offsetUS, nearestCM, furthestCM    float64
	calibrationCM, calibrationMPerS, trueCM, snrDB float64
}

func defaults() *runner {
	return &runner{method: "first", sweep: "up", way: "one-way", carrierKHz: 100, bandwidthKHz: 16, durationMS: 20, speedMPerS: tissueMPerS, offsetUS: -1, furthestCM: 150, snrDB: usualSNRDB}
}

func (r *runner) Params() []analysis.Param {
	return append([]analysis.Param{
		analysis.Number("carrier", &r.carrierKHz, 1, 490, "kHz", "the chirp's middle frequency"),
		analysis.Number("bandwidth", &r.bandwidthKHz, 0.1, 490, "kHz", "how far it sweeps"),
		analysis.Number("duration", &r.durationMS, 0.1, 1000, "ms", "how long it lasts"),
		analysis.Choice("sweep", &r.sweep, "which way its frequency moves", "up", "down"),
		analysis.Number("speed", &r.speedMPerS, 100, 10_000, "m/s", "of sound: 1540 in soft tissue, and 1493 in the paper's water"),
		analysis.Choice("path", &r.way, "to a receiver, or there and back", "one-way", "echo"),
		analysis.Choice("method", &r.method, "the first clear peak of a tapered filter, or the paper's highest of a plain one", "first", "paper"),
		analysis.Number("calibration-distance", &r.calibrationCM, 0.01, 1000, "cm", "at which the calibration was recorded"),
		analysis.Number("calibration-speed", &r.calibrationMPerS, 100, 10_000, "m/s", "of sound in the calibration; otherwise `--speed`"),
		analysis.Number("offset", &r.offsetUS, 0, 100_000, "µs", "the system's delay, in place of a calibration"),
		analysis.Number("true-distance", &r.trueCM, 0.01, 1000, "cm", "as a ruler gives it, for the errors"),
		analysis.Number("nearest", &r.nearestCM, 0, 1000, "cm", "the least distance to search; raise it to pass over crosstalk"),
		analysis.Number("furthest", &r.furthestCM, 1, 1000, "cm", "the greatest"),
		analysis.List("channel", &r.channels, "a channel of what was received; otherwise all"),
		analysis.Text("sent", &r.sent, "a channel of what was sent, from which delays then count"),
		analysis.Number("period", &r.periodMS, 0.1, 60_000, "ms", "from one ping to the next, where a channel has many"),
		analysis.Number("snr", &r.snrDB, -40, 80, "dB", "of each sample of a simulated echo, after 5 cm"),
	}, r.reading.Params()...)
}

func (r *runner) chirp() chirp {
	return chirp{carrierHz: 1e3 * r.carrierKHz, bandwidthHz: 1e3 * r.bandwidthKHz, durationS: r.durationMS / 1e3, isFalling: r.sweep == "down"}
}

// crossings is how often sound covers the distance.
func (r *runner) crossings() float64 {
	if r.way == "echo" {
		return 2
	}
	return 1
}

func (r *runner) cm(flightS float64) float64 { return 100 * flightS * r.speedMPerS / r.crossings() }

func (r *runner) flightS(cm float64) float64 { return cm / r.cm(1) }

func (r *runner) Run(ctx context.Context, job *analysis.Job, result *analysis.Result) error {
	hasCalibration, hasRecording := len(job.Files("calibration")) > 0, len(job.Files("received")) > 0
	switch {
	case hasCalibration != (r.calibrationCM > 0):
		return errors.New("--calibration and --calibration-distance go together; give both or neither")
	case hasCalibration && r.offsetUS >= 0:
		return errors.New("--calibration and --offset both give the system's delay; give one")
	case hasCalibration && !hasRecording:
		return errors.New("FILE is missing: the recording to which the calibration applies")
	case r.nearestCM >= r.furthestCM:
		return errors.New("--nearest must be less than --furthest")
	case r.periodMS > 0 && r.periodMS < r.durationMS:
		return fmt.Errorf("a chirp of %g ms cannot repeat every %g ms; correct --period or --duration", r.durationMS, r.periodMS)
	case !hasRecording:
		return r.design(ctx, job, result)
	}
	offsetS, widthS := max(r.offsetUS, 0)/1e6, math.NaN()
	if hasCalibration {
		job.Progress(0.1, "calibrating")
		var err error
		if offsetS, widthS, err = r.calibrate(ctx, job.File("calibration").Path, result); err != nil {
			return err
		}
	} else if r.offsetUS < 0 {
		result.Warnf("the system's own delay is taken for 0, and each µs of it adds %.2g mm; give --calibration or --offset", 10*r.cm(1e-6))
	}
	job.Progress(0.5, "correlating")
	m, err := r.measure(ctx, job.File("received").Path, result, offsetS+r.flightS(r.nearestCM), offsetS+r.flightS(r.furthestCM))
	if err != nil {
		return err
	}
	r.report(result, m, offsetS, widthS)
	r.describeChirp(result, m.rateHz)
	return nil
}
