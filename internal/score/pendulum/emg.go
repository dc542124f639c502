package pendulum

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/signal"
	"github.com/ambula-rehab/ambula/internal/stats"
)

// rateEMG gives each trial its muscles' activity in its first seconds, as a
// percentage of the mean trial's. It reports whether any muscle could be rated.
func rateEMG(trials []*trial, muscles []*signal.Channel, warn warner) bool {
	sum, rated := make([]float64, len(trials)), 0.0
	for _, c := range muscles {
		levels := make([]float64, len(trials))
		all, err := runs(c)
		for i, t := range trials {
			if levels[i] = math.NaN(); err == nil && t.trace.run < len(all) {
				levels[i] = activity(all[t.trace.run], t.releaseS())
			}
		}
		if mean := stats.Mean(levels); floats.HasNaN(levels) || mean == 0 {
			warn("channel %s is flat or misses a trial, and was not used to choose among them", c)
		} else {
			floats.AddScaled(sum, 100/mean, levels)
			rated++
		}
	}
	for i, t := range trials {
		t.emg = sum[i] / rated
	}
	return rated > 0
}

// activity is the root mean square of EMG over the part that every trial has.
// A channel too slow to be raw EMG is taken for an envelope.
func activity(emg signal.Series, releaseS float64) float64 {
	const leadS, slowestRawHz = 0.5, 200
	at := func(seconds float64) int { return min(max(0, int((seconds-emg.StartS)*emg.RateHz)), len(emg.Values)) }
	from, release := at(releaseS-leadS), at(releaseS)
	values := emg.Values[from:at(releaseS+shortestTrialS)]
	if emg.RateHz >= slowestRawHz {
		filter, _ := dsp.HighPass(3, 30, emg.RateHz) // all lie below half that rate
		for _, mainsHz := range []float64{50, 60} {
			stop, _ := dsp.BandStop(3, mainsHz-3, mainsHz+3, emg.RateHz)
			filter = append(filter, stop...)
		}
		values = filter.Causal(values)
	}
	values = stats.Present(values[release-from:])
	return math.Sqrt(floats.Dot(values, values) / float64(len(values)))
}
