package eegattention

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/learn/factor"
	"github.com/ambula-rehab/ambula/internal/signal"
	"github.com/ambula-rehab/ambula/internal/stats"
)

const (
	// The unmixing is learned from so many channels, components and moments at most.
	icaChannels, icaComponents, icaMoments, icaIterations = 32, 15, 12_000, 60
	leastChannels, leastMoments                           = 4, 1000
	// Blinks are rare and large, so their source has at least this excess kurtosis and this size in front.
	blinkKurtosis, blinkUV = 5, 30
)

// removeBlinks takes the source that looks most like blinks out of the frontal
// channels, which are the first: so many on the left, and so many in all.
func removeBlinks(ctx context.Context, series []signal.Series, lefts, fronts int, seed uint64, warn func(string)) (bool, error) {
	channels, sample := make([][]float64, len(series)), make([][]float64, len(series))
	for k, s := range series {
		channels[k] = s.Values
	}
	for i := 0; i < len(channels[0]); i += len(channels[0])/icaMoments + 1 {
		if slices.ContainsFunc(channels, func(x []float64) bool { return math.IsNaN(x[i]) }) {
			continue
		}
		for k, x := range channels {
			sample[k] = append(sample[k], x[i])
		}
	}
	if len(channels) < leastChannels || len(sample[0]) < leastMoments {
		warn(fmt.Sprintf("blinks were not removed, as that takes %d channels and %d samples", leastChannels, leastMoments))
		return false, nil
	}
	mixture, err := factor.ICA{Components: min(len(channels), icaComponents), MaxIterations: icaIterations, Seed: seed}.Fit(ctx, sample)
	if err != nil {
		return false, err
	}
	blink, largestUV := -1, float64(blinkUV)
	for i, weights := range mixture.Mixing {
		// A blink is largest in front, and alike on both sides; a loose electrode is on one.
		left, right := floats.Sum(weights[:lefts])/float64(lefts), floats.Sum(weights[lefts:fronts])/float64(fronts-lefts)
		frontal := floats.Norm(weights[:fronts], math.Inf(1))
		if ratio := left / right; !(ratio > 0.5 && ratio < 2) || frontal < 0.8*floats.Norm(weights, math.Inf(1)) {
			continue
		}
		source := mixture.Source(i, sample)
		if sizeUV := frontal * floats.Norm(source, math.Inf(1)); sizeUV > largestUV && stat.ExKurtosis(source, nil) > blinkKurtosis {
			blink, largestUV = i, sizeUV
		}
	}
	if blink < 0 {
		return false, nil
	}
	source := duringBlinks(mixture.Source(blink, channels), series[0].RateHz)
	for k := range fronts {
		floats.AddScaled(channels[k], -mixture.Mixing[blink][k], source)
	}
	return true, nil
}

// duringBlinks fades a source out between its blinks, where all that it holds is EEG.
func duringBlinks(source []float64, rateHz float64) []float64 {
	const blinkS, fadeS, standsOut = 0.4, 0.1, 2
	gate := dsp.MovingRMS(source, int(blinkS*rateHz))
	least := standsOut * stats.Median(stats.Present(gate))
	for i, size := range gate {
		if gate[i] = 0; size > least {
			gate[i] = 1
		}
	}
	floats.Mul(source, dsp.MovingMean(gate, int(fadeS*rateHz)))
	return source
}
