package ranging

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/stats"
)

// longestOffsetS bounds the search of a calibration, whose system's delay is not yet known.
const longestOffsetS = 0.005

// measured is a recording with the arrival in each ping. Delays count from the sending.
type measured struct {
	recording
	arrivals []arrival
	// shown is the first ping with an arrival, and delaysS the axis of its envelope.
	shown   int
	delaysS []float64
}

// each gives a number of every arrival, which is NaN where there is none.
func (m measured) each(of func(arrival) float64) []float64 {
	values := make([]float64, len(m.arrivals))
	for i, a := range m.arrivals {
		values[i] = of(a)
	}
	return values
}

// locate finds a ping's arrival between two delays, and returns the delays of its envelope.
func (r *runner) locate(p ping, base detector, fromS, toS float64) (arrival, []float64) {
	sentS := -p.startS
	if p.sent != nil {
		if sentS = base.between(-1, float64(len(p.sent)-len(base.cosine)/2)/base.rateHz).find(p.sent).delayS; math.IsNaN(sentS) {
			return missed(), nil
		}
	}
	// A chirp that leaves at once still peaks a little before zero, by noise.
	if r.nearestCM == 0 {
		fromS -= float64(base.cell) / base.rateHz
	}
	a := base.between(sentS+fromS, sentS+toS).find(p.received)
	a.delayS -= sentS
	return a, floats.Span(make([]float64, len(a.envelope)), base.delayS(0)-sentS, base.delayS(float64(len(a.envelope)-1))-sentS)
}

func (r *runner) measure(ctx context.Context, path string, result *analysis.Result, fromS, toS float64) (m measured, err error) {
	rec, err := r.reading.Signal(path, result)
	if err != nil {
		return m, err
	}
	if m.recording, err = r.pingsOf(rec); err != nil {
		return m, fmt.Errorf("%s: %w", path, err)
	}
	base := newDetector(r.chirp(), m.rateHz, r.method == "paper")
	m.arrivals = make([]arrival, len(m.pings))
	if err := learn.Each(ctx, len(m.pings), func(i int) error {
		// A part that is missing would move the peak, so such a ping gives nothing.
		if m.arrivals[i] = missed(); !floats.HasNaN(m.pings[i].received) {
			m.arrivals[i], _ = r.locate(m.pings[i], base, fromS, toS)
			m.arrivals[i].envelope = nil
		}
		return nil
	}); err != nil {
		return m, err
	}
	if m.shown = slices.IndexFunc(m.arrivals, arrival.isFound); m.shown < 0 {
		return m, fmt.Errorf("%s: no whole ping holds a chirp of %g ms that sweeps %s through %g kHz around %g kHz, from %g to %g cm; check those settings, and that a ping starts when it is sent",
			path, r.durationMS, r.sweep, r.bandwidthKHz, r.carrierKHz, r.nearestCM, r.furthestCM)
	}
	m.arrivals[m.shown], m.delaysS = r.locate(m.pings[m.shown], base, fromS, toS)
	if found := len(stats.Present(m.each(delayOf))); found < len(m.pings) {
		result.Warnf("%s: %d of %d pings have missing samples or no clear chirp, and were left out", path, len(m.pings)-found, len(m.pings))
	}
	if p := m.pings[m.shown]; r.periodMS == 0 && len(p.received) > 3*len(base.cosine) {
		result.Warnf("%s: a channel is far longer than the chirp, and counts as one ping; if it has more, give --period", path)
	}
	return m, nil
}

func delayOf(a arrival) float64 { return a.delayS }

func widthOf(a arrival) float64 { return a.widthS }

// calibrate gives the system's delay, and the width of a peak through its transducer.
func (r *runner) calibrate(ctx context.Context, path string, result *analysis.Result) (offsetS, widthS float64, err error) {
	m, err := r.measure(ctx, path, result, r.flightS(r.nearestCM), r.flightS(max(r.furthestCM, r.calibrationCM))+longestOffsetS)
	if err != nil {
		return 0, 0, err
	}
	flightS := r.flightS(r.calibrationCM) * r.speedMPerS / cmp.Or(r.calibrationMPerS, r.speedMPerS)
	if offsetS = stats.Median(m.each(delayOf)) - flightS; r.cm(offsetS) < -1 {
		result.Warnf("%s: the chirp comes %.3g µs sooner than sound could; check --calibration-distance, and pass over any crosstalk with --nearest", path, -1e6*offsetS)
	}
	return offsetS, stats.Median(m.each(widthOf)), nil
}
