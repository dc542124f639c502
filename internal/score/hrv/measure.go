package hrv

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/stats"
)

const (
	gridHz = 4
	// longestBridgeS is the most that the spectrum bridges between normal intervals.
	longestBridgeS = 10
	// More than doubtfulShare of abnormal intervals earns a warning.
	doubtfulShare = 0.05
)

// bands are those of the Task Force of 1996, each with the recording that it needs, and its least segment.
var bands = []struct {
	name   string
	metric analysis.Metric
	plot.Range
	needsS, segmentS float64
}{
	{"VLF", vlfMetric, plot.Range{Min: 0.0033, Max: 0.04}, 240, 300},
	{"LF", lfMetric, plot.Range{Min: 0.04, Max: 0.15}, 110, 0},
	{"HF", hfMetric, plot.Range{Min: 0.15, Max: 0.4}, 55, 0},
}

func (h *rhythm) where(isNormal bool) (endsS, ms []float64) {
	for _, v := range h.intervals {
		if v.isNormal == isNormal {
			endsS, ms = append(endsS, v.endS), append(ms, v.ms)
		}
	}
	return endsS, ms
}

// pairs returns each normal interval that a normal one follows, and that one.
func (h *rhythm) pairs() (these, next []float64) {
	for i, v := range h.intervals[1:] {
		if before := h.intervals[i]; v.isNormal && before.isNormal {
			these, next = append(these, before.ms), append(next, v.ms)
		}
	}
	return these, next
}

func (h *rhythm) measureTime(result *analysis.Result) error {
	_, normal := h.where(true)
	these, next := h.pairs()
	if 2*len(normal) < len(h.intervals) || len(these) < minIntervals/2 {
		return fmt.Errorf("only %d of %d intervals are normal: the signal is poor, or the rhythm is not from the sinus node; try another --channel, or a part with --from and --to", len(normal), len(h.intervals))
	}
	steps, n := floats.SubTo(make([]float64, len(next)), next, these), float64(len(next))
	large := float64(floats.Count(func(step float64) bool { return math.Abs(step) > 50+1e-4 }, steps))
	result.Add(rateMetric, 60000/stats.Mean(normal))
	result.Add(meanMetric, stats.Mean(normal))
	result.Add(sdnnMetric, stats.SD(normal))
	result.Add(rmssdMetric, floats.Norm(steps, 2)/math.Sqrt(n))
	result.Add(nn50Metric, large)
	result.Add(pnn50Metric, 100*large/n)
	result.Add(sd1Metric, stats.SD(steps)/math.Sqrt2)
	result.Add(sd2Metric, stats.SD(floats.AddTo(steps, these, next))/math.Sqrt2)
	return nil
}

// even puts the intervals on a grid. An abnormal one is replaced by the line
// between its normal neighbours, since a spline would overshoot there.
func (h *rhythm) even(interpolate func(x, y, at []float64) ([]float64, error)) ([]float64, error) {
	endsS, ms := h.where(true)
	var x, y []float64
	for i, endS := range endsS {
		if i > 0 {
			spanS := endS - endsS[i-1]
			beats := math.Round(min(spanS, longestBridgeS) * 1000 / max(ms[i], shortestMS))
			for beat := 1.0; beat < beats; beat++ {
				x, y = append(x, endsS[i-1]+spanS*beat/beats), append(y, ms[i-1]+(ms[i]-ms[i-1])*beat/beats)
			}
		}
		x, y = append(x, endS), append(y, ms[i])
	}
	at := make([]float64, int((x[len(x)-1]-x[0])*gridHz)+1)
	for i := range at {
		at[i] = x[0] + float64(i)/gridHz
	}
	values, err := interpolate(x, y, at)
	for i := range values {
		if next, isAt := slices.BinarySearch(endsS, at[i]); !isAt && next < len(endsS) && endsS[next]-endsS[next-1] > longestBridgeS {
			values[i] = math.NaN()
		}
	}
	return values, err
}

// measureFrequency returns the spectrum of LF and HF, which is empty if no band could be measured.
func (r *runner) measureFrequency(h *rhythm, result *analysis.Result) (s dsp.Spectrum) {
	interpolate := dsp.Spline
	if r.interpolation == "linear" {
		interpolate = dsp.Linear
	}
	values, err := h.even(interpolate)
	longest := 0
	for from, to := range dsp.Stretches(values) {
		longest = max(longest, to-from)
	}
	powers := map[string]float64{}
	for _, b := range bands {
		if float64(longest)/gridHz < b.needsS {
			result.Lack(fmt.Sprintf("it needs %g s of beats without a gap", b.needsS), b.metric)
			continue
		}
		if segment := min(longest, int(max(r.segmentS, b.segmentS)*gridHz)); err == nil {
			s, err = dsp.Welch{Segment: segment, Overlap: segment / 2, PadTo: dsp.FastLength(segment)}.Spectrum(values, gridHz)
		}
		if err != nil {
			result.Lack(err.Error(), b.metric)
			continue
		}
		powers[b.name] = s.BandPower(b.Min, b.Max)
		result.Add(b.metric, powers[b.name])
	}
	if lf, has := powers["LF"]; has {
		result.Add(ratioMetric, lf/powers["HF"])
		result.Add(lfShareMetric, 100*lf/(lf+powers["HF"]))
	}
	if _, has := powers["HF"]; !has {
		return dsp.Spectrum{}
	}
	hf := bands[len(bands)-1]
	result.Add(hfPeakMetric, s.Between(hf.Min, hf.Max).PeakHz())
	return s
}

// judge says how far the measures can be trusted.
func (h *rhythm) judge(result *analysis.Result, isCorrected bool) {
	// Healthy rhythms stay well under this ratio of RMSSD to the mean, and fibrillation is over it.
	const irregular = 0.2
	_, normal := h.where(true)
	share := 1 - float64(len(normal))/float64(len(h.intervals))
	result.Add(intervalsMetric, float64(len(h.intervals)))
	result.Add(correctedMetric, 100*share)
	result.Add(durationMetric, h.durationS())
	if share > doubtfulShare {
		result.Warnf("%.0f%% of the intervals are not normal, so the measures are uncertain; look at the figures for noise or an arrhythmia", 100*share)
	}
	if these, next := h.pairs(); floats.Distance(these, next, 2)/math.Sqrt(float64(len(these))) > irregular*stats.Mean(normal) {
		result.Warn("the rhythm is very irregular from beat to beat; with noise or atrial fibrillation these measures say nothing of autonomic function")
	}
	if !isCorrected {
		result.Warn("no beat was corrected; one ectopic or missed beat can inflate RMSSD and HF power")
	}
	if h.lead != nil && h.ecg.RateHz < 250 {
		result.Warnf("the ECG is sampled at %.4g Hz; 250 Hz or more is advised where variability is low", h.ecg.RateHz)
	}
}
