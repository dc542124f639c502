package hrv

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/score/emg"
	"github.com/ambula-rehab/ambula/internal/signal"
	"github.com/ambula-rehab/ambula/internal/stats"
)

const (
	minECGRateHz, maxECGSamples = 100, 100_000_000
	// No beat follows another within refractoryS, and a T wave comes within tWaveS.
	refractoryS, tWaveS, qrsS = 0.2, 0.36, 0.1
	// The usual height of a beat is the median, over levelBlocks, of the highest in each blockS.
	blockS, levelBlocks = 2, 9
	// A beat reaches beatShare of that height, or half as much after lateShare of the usual interval.
	beatShare, lateShare = 0.4, 1.66
)

func detected(c *signal.Channel) (*rhythm, error) {
	if err := c.CheckTimes(); err != nil {
		return nil, err
	} else if flaw := emg.Flaw(c); flaw != "" {
		return nil, fmt.Errorf("channel %s %s; choose another lead with --channel", c, flaw)
	} else if c.RateHz < minECGRateHz || c.Len() > maxECGSamples {
		return nil, fmt.Errorf("channel %s has %d samples at %.4g Hz; an ECG needs %d Hz or more, and may have %d samples", c, c.Len(), c.RateHz, minECGRateHz, maxECGSamples)
	}
	s, err := c.Regular()
	if err != nil {
		return nil, err
	}
	s.Values = dsp.Bridge(s.Values, int(0.02*s.RateHz))
	qrsBand, err := dsp.BandPass(2, 8, 20, s.RateHz)
	if err != nil {
		return nil, err
	}
	ecgBand, err := dsp.BandPass(2, 1, 40, s.RateHz)
	if err != nil {
		return nil, err
	}
	energy := dsp.MovingRMS(qrsBand.ZeroPhase(s.Values), int(qrsS*s.RateHz)|1)
	s.Values = ecgBand.ZeroPhase(s.Values)
	h, last := &rhythm{origin: "the R waves in " + c.Name, ecg: s, lead: c}, math.NaN()
	for from, to := range dsp.Stretches(energy) {
		for i, at := range summits(s.Values[from:to], complexes(energy[from:to], s.RateHz), s.RateHz) {
			v := interval{endS: s.StartS + (float64(from)+at)/s.RateHz, ms: math.NaN()}
			if i > 0 { // beats may have been lost in the gap before the first
				v.ms = 1000 * (v.endS - last)
			}
			if !math.IsNaN(last) {
				h.intervals = append(h.intervals, v)
			}
			last = v.endS
		}
	}
	return h, nil
}

// complexes finds the QRS complexes in an ECG's energy, by rules after Pan and Tompkins.
func complexes(energy []float64, rateHz float64) []int {
	block := int(blockS * rateHz)
	var highest []float64
	for part := range slices.Chunk(energy, block) {
		highest = append(highest, floats.Max(part))
	}
	// The floor keeps noise from passing for beats while a lead is off.
	levels, floor := dsp.MovingMedian(highest, levelBlocks), 0.2*stats.Median(highest)
	candidates := dsp.Peaks(energy, dsp.PeakRule{MinDistance: int(refractoryS * rateHz)})
	var beats []int
	var last, missed dsp.Peak
	usual := rateHz
	accept := func(p dsp.Peak) {
		if len(beats) > 0 {
			usual += (min(float64(p.Index-last.Index), 2*usual) - usual) / 8
		}
		beats, last, missed = append(beats, p.Index), p, dsp.Peak{}
	}
	for _, p := range candidates {
		if missed.Height > 0 && float64(p.Index-last.Index) > lateShare*usual {
			accept(missed)
		}
		threshold, isSoon := beatShare*max(levels[p.Index/block], floor), len(beats) > 0 && float64(p.Index-last.Index) < tWaveS*rateHz
		switch {
		case isSoon && p.Height < 0.6*last.Height:
		case isSoon && last.Height < 0.6*p.Height: // the last was a P wave, or noise
			beats[len(beats)-1], last = p.Index, p
		case p.Height >= threshold:
			accept(p)
		case len(beats) > 0 && p.Height >= threshold/2 && p.Height > missed.Height:
			missed = p
		}
	}
	return beats
}

// summits places each beat, between samples, on the wave that is largest in most of them: R, or S in an inverted lead.
func summits(ecg []float64, beats []int, rateHz float64) []float64 {
	reach := int(0.075 * rateHz)
	around := func(beat int) (from, to int) { return max(beat-reach, 0), min(beat+reach+1, len(ecg)) }
	votes := 0.0
	for _, beat := range beats {
		from, to := around(beat)
		votes += math.Copysign(1, floats.Max(ecg[from:to])+floats.Min(ecg[from:to]))
	}
	extreme := floats.MaxIdx
	if votes < 0 {
		extreme = floats.MinIdx
	}
	places := make([]float64, len(beats))
	for i, beat := range beats {
		from, to := around(beat)
		top := from + extreme(ecg[from:to])
		if places[i] = float64(top); top > from && top < to-1 {
			before, after := ecg[top-1]-ecg[top], ecg[top+1]-ecg[top]
			places[i] += (before - after) / (2 * (before + after))
		}
	}
	return places
}
