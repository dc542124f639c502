package spectrum

import (
	"fmt"
	"math"
	"strings"

	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/score/emg"
	"github.com/ambula-rehab/ambula/internal/signal"
)

const (
	usualSegmentS, usualSegment = 2, 256
	minSegment, maxSegment      = 8, 1 << 18
	maxSamples                  = 100_000_000
)

// measured is what one channel gives.
type measured struct {
	channel  *signal.Channel
	rateHz   float64
	spectrum dsp.Spectrum
	history  *spectrogram
	fatigue  *fatigue
	// noTrend says why a channel of EMG has no fatigue.
	noTrend error
}

func (r *runner) measure(c *signal.Channel, isFirst bool) (*measured, error) {
	if flaw := emg.Flaw(c); flaw != "" {
		return nil, fmt.Errorf("channel %s %s", c, flaw)
	}
	s, err := r.even(c)
	if err != nil {
		return nil, err
	}
	longest := 0
	for from, to := range dsp.Stretches(s.Values) {
		longest = max(longest, to-from)
	}
	length := math.Round(r.segmentS * s.RateHz)
	isEMG := r.isEMG || strings.Contains(c.Key(), "emg")
	if r.segmentS == 0 {
		seconds := float64(usualSegmentS)
		if isEMG {
			seconds = fatigueWindowS
		}
		length = min(max(math.Round(seconds*s.RateHz), usualSegment), float64(longest), maxSegment)
	}
	if length < minSegment || length > maxSegment {
		return nil, fmt.Errorf("channel %s gives segments of %.0f samples, and a spectrum takes %d to %d; change --segment, --from, --to or --resample", c, length, minSegment, maxSegment)
	}
	segment, m := int(length), &measured{channel: c, rateHz: s.RateHz}
	welch := dsp.Welch{Segment: segment, Overlap: int(length * r.overlapPercent / 100), Window: windows[r.window], PadTo: dsp.FastLength(segment)}
	if m.spectrum, err = welch.Spectrum(s.Values, s.RateHz); err != nil {
		return nil, fmt.Errorf("channel %s: %w, with --segment", c, err)
	}
	if isFirst {
		m.history = newSpectrogram(s, segment, welch.Window, r.upToHz)
	}
	if isEMG {
		m.fatigue, m.noTrend = followMedian(s, m.spectrum)
	}
	return m, nil
}

// even returns the chosen part of a channel on an even grid, at the chosen rate.
func (r *runner) even(c *signal.Channel) (signal.Series, error) {
	s, err := c.Regular()
	if err != nil {
		return s, err
	}
	if r.interpolation == "spline" && c.TimesS != nil {
		if s.Values, err = spline(c, s); err != nil {
			return s, fmt.Errorf("channel %s: %w; use --interpolation linear", c, err)
		}
	}
	at := func(timeS float64) int {
		return int(min(max(math.Ceil((timeS-s.StartS)*s.RateHz-1e-6), 0), float64(len(s.Values))))
	}
	from, to := at(r.fromS), at(r.toS)
	if to <= from {
		return s, fmt.Errorf("channel %s runs from %.3f to %.3f s; put --from and --to within that", c, s.StartS, s.Time(len(s.Values)))
	}
	s.StartS, s.Values = s.Time(from), s.Values[from:to]
	if float64(len(s.Values))*max(1, r.resampleHz/s.RateHz) > maxSamples {
		return s, fmt.Errorf("channel %s would pass the limit of %d samples; take a part with --from and --to, or lower --resample", c, maxSamples)
	}
	if r.resampleHz > 0 {
		s.Values, s.RateHz, err = dsp.Resample(s.Values, s.RateHz, r.resampleHz)
	}
	return s, err
}

// spline reads a channel on a grid again, and keeps the grid's gaps.
func spline(c *signal.Channel, grid signal.Series) ([]float64, error) {
	at := make([]float64, len(grid.Values))
	for i := range at {
		at[i] = grid.Time(i)
	}
	values, err := dsp.Spline(c.TimesS, c.Values(), at)
	for i := range values {
		if math.IsNaN(grid.Values[i]) {
			values[i] = math.NaN()
		}
	}
	return values, err
}
