package pendulum

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/score"
	"github.com/ambula-rehab/ambula/internal/signal"
	"github.com/ambula-rehab/ambula/internal/stats"
)

const (
	// cutoffHz passes a swing of about 1 Hz and its catches whole.
	cutoffHz = 6
	// paperSmoothingS is the paper's moving average: 50 samples at 500 Hz.
	paperSmoothingS = 0.1
	// longestBridgeS is a quarter of a swing, which its two sides still determine.
	longestBridgeS = 0.25
	// No knee moves by jumpDeg in one sample, nor at jumpDPS.
	jumpDeg, jumpDPS = 15, 1200
)

// trace is a stretch of smoothed knee angle with no gap, in degrees.
type trace struct {
	signal.Series
	// speed is in °/s.
	speed []float64
	// run counts the times that the file's clock started again before it.
	run int
	// noise is the least turn, in degrees, that is not the sensor's own.
	noise      float64
	followsGap bool
}

func (t *trace) samples(seconds float64) int { return int(math.Round(seconds * t.RateHz)) }

// mean is that of the angle between two times after a sample, as far as there is any.
func (t *trace) mean(at int, fromS, toS float64) float64 {
	end := min(at+t.samples(toS), len(t.Values))
	return stats.Mean(t.Values[max(0, min(at+t.samples(fromS), end-t.samples(toS-fromS))):end])
}

// runs returns a channel on even grids, one for each time that its clock starts.
func runs(c *signal.Channel) ([]signal.Series, error) {
	parts, err := score.Runs(c, maxTrials)
	if err != nil {
		return nil, err
	}
	all := make([]signal.Series, len(parts))
	for i, part := range parts {
		if all[i], err = part.Regular(); err != nil {
			return nil, err
		}
		if all[i].RateHz < minRateHz-0.5 {
			return nil, fmt.Errorf("channel %s has %.3g samples a second, and a swing needs %d; check the unit of time, as in --column time=NAME:ms", c, all[i].RateHz, minRateHz)
		}
	}
	return all, nil
}

func (o *options) angleTraces(angles []*signal.Channel, warn warner) ([]*trace, error) {
	var traces []*trace
	for _, c := range angles {
		degrees, err := inDegrees(c, warn)
		if err != nil {
			return nil, err
		}
		all, err := runs(degrees)
		if err != nil {
			return nil, err
		}
		for run, s := range all {
			unwrap(s.Values)
			if spikes := dropSpikes(s); spikes > 0 {
				warn("samples of %s that leap away and back were left out: %d", c, spikes)
			}
			bridge(s, warn)
			traces = append(traces, o.cut(s, run)...)
		}
	}
	return traces, nil
}

// unwrap undoes the leap of an angle that passes ±180° or 360°.
func unwrap(angle []float64) {
	last := math.NaN()
	for i, value := range angle {
		if turns := math.Round((value - last) / 360); math.Abs(value-last) > 270 {
			angle[i] -= 360 * turns
		}
		if !math.IsNaN(value) {
			last = angle[i]
		}
	}
}

func jump(rateHz float64) float64 { return max(jumpDeg, jumpDPS/rateHz) }

// dropSpikes makes a gap of each brief leap that comes back, as when a lost marker is saved as zero.
func dropSpikes(s signal.Series) (count int) {
	x, limit, longest := s.Values, jump(s.RateHz), int(longestBridgeS*s.RateHz)
	for i := 1; i < len(x); i++ {
		leap := x[i] - x[i-1]
		if !(math.Abs(leap) > limit) {
			continue
		}
		for back := i + 1; back < min(i+longest, len(x)); back++ {
			if step := x[back] - x[back-1]; math.Abs(step) > limit && step*leap < 0 {
				for ; i < back; i++ {
					x[i], count = math.NaN(), count+1
				}
				break
			}
		}
	}
	return count
}

// bridge fills each short gap with a polynomial through the samples on both its sides.
func bridge(s signal.Series, warn warner) {
	const terms = 5
	x, last, longest := s.Values, 0, 0
	for from := range dsp.Stretches(slices.Clone(x)) {
		for last = from; last > 0 && math.IsNaN(x[last-1]); {
			last--
		}
		width := from - last
		if last == 0 || float64(width) > longestBridgeS*s.RateHz {
			continue
		}
		reach := max(terms, min(2*width, int(0.15*s.RateHz)))
		powers := func(i int) []float64 {
			u := float64(2*i-last-from) / float64(width+2*reach)
			return []float64{1, u, u * u, u * u * u, u * u * u * u}
		}
		var rows, known []float64
		for i := max(0, last-reach); i < min(from+reach, len(x)); i++ {
			if !math.IsNaN(x[i]) {
				rows, known = append(rows, powers(i)...), append(known, x[i])
			}
		}
		var weights mat.VecDense
		if len(known) < terms || weights.SolveVec(mat.NewDense(len(known), terms, rows), mat.NewVecDense(len(known), known)) != nil {
			continue
		}
		for i := last; i < from; i++ {
			x[i] = mat.Dot(&weights, mat.NewVecDense(terms, powers(i)))
		}
		longest = max(longest, width)
	}
	if longest > 0 {
		warn("gaps of up to %.2g s were bridged", float64(longest)/s.RateHz)
	}
}

// cut smooths the stretches between gaps, and between the leaps where trials were pasted together.
func (o *options) cut(s signal.Series, run int) (traces []*trace) {
	filter, _ := dsp.LowPass(2, cutoffHz, s.RateHz) // runs has checked the rate
	hasGap := false
	for from, to := range dsp.Stretches(s.Values) {
		for end := from + 1; end <= to; end++ {
			if end < to && math.Abs(s.Values[end]-s.Values[end-1]) <= 2*jump(s.RateHz) {
				continue
			}
			if raw := s.Values[from:end]; float64(len(raw)) > s.RateHz/2 {
				t := &trace{Series: signal.Series{StartS: s.Time(from), RateHz: s.RateHz, Values: filter.ZeroPhase(raw)}, run: run, followsGap: hasGap}
				t.noise = leastTurn(raw, t.Series)
				if o.method == paper {
					t.Values = dsp.MovingMean(raw, t.samples(paperSmoothingS)|1)
				}
				t.speed = dsp.Derivative(t.Values, t.RateHz)
				traces = append(traces, t)
			}
			from, hasGap = end, false
		}
		hasGap = true
	}
	return traces
}

// leastTurn is the paper's 1°, or six standard deviations of the noise that smoothing leaves.
func leastTurn(raw []float64, smooth signal.Series) float64 {
	misses := make([]float64, len(raw))
	for i := range raw {
		misses[i] = math.Abs(raw[i] - smooth.Values[i])
	}
	const sdPerMedian = 1.4826
	return max(leastSwingDeg, 6*sdPerMedian*stats.Median(misses)*math.Sqrt(2*cutoffHz/smooth.RateHz))
}
