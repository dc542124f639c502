package pendulum

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/learn/factor"
	"github.com/ambula-rehab/ambula/internal/signal"
	"github.com/ambula-rehab/ambula/internal/stats"
)

// gyroTraces integrates the shank's rotation less the thigh's.
func (o *options) gyroTraces(shank, thigh []*signal.Channel, warn warner) ([]*trace, error) {
	switch {
	case len(shank) > 3 || len(thigh) > 0 && len(thigh) != len(shank):
		return nil, fmt.Errorf("the axes of %s do not pair up; choose a leg with --side, or the axes of the swing with --column shank=NAME and --column thigh=NAME", signal.List(slices.Concat(shank, thigh)))
	case len(shank) == 2 && len(thigh) == 0 && len(named(shank, axisWords)) == 0:
		return nil, fmt.Errorf("the names %s do not tell which gyroscope is where; say so with --column shank=NAME and --column thigh=NAME", signal.List(shank))
	case len(thigh) == 0:
		warn("there is no gyroscope on the thigh, so the thigh is taken to be still; name one with --column thigh=NAME")
	}
	var axes [][]signal.Series
	for i, c := range slices.Concat(shank, thigh) {
		role := "shank"
		if i >= len(shank) {
			role = "thigh"
		}
		dps, err := c.In(signal.DegreesPerSecond, role)
		if err != nil {
			return nil, err
		}
		all, err := runs(dps)
		if err != nil {
			return nil, err
		}
		if len(axes) > 0 && len(all) != len(axes[0]) {
			return nil, fmt.Errorf("channels %s and %s hold different trials; save each trial in a file of its own", shank[0], c)
		}
		if isClipped(dps.Values()) {
			warn("channel %s stays at its greatest value, so its range was too small and the swing reads too short", c)
		}
		axes = append(axes, all)
	}
	var traces []*trace
	for run := range axes[0] {
		channels := make([]*signal.Channel, len(axes))
		for i, all := range axes {
			s := all[run]
			bridge(s, warn)
			floats.AddConst(-o.bias(s, warn), s.Values)
			channels[i] = signal.NewChannel(slices.Concat(shank, thigh)[i].Name, signal.DegreesPerSecond, s.RateHz, s.Values)
			channels[i].StartS = s.StartS
		}
		aligned, err := signal.Align(channels...)
		if err != nil {
			return nil, err
		}
		knee := aligned[0]
		knee.Values = dsp.Integral(kneeRotation(aligned[:len(shank)], aligned[len(shank):]), knee.RateHz)
		traces = append(traces, o.cut(knee, run)...)
	}
	return traces, nil
}

// kneeRotation reads both sensors about the axis on which the shank turns most,
// so that they may sit askew if they sit alike.
func kneeRotation(shank, thigh []signal.Series) []float64 {
	rotation := make([]float64, len(shank[0].Values))
	var rows [][]float64
	for i := 0; i < len(rotation) && len(shank) > 1; i += 1 + int(shank[0].RateHz/50) {
		row := make([]float64, len(shank))
		for axis := range row {
			row[axis] = shank[axis].Values[i]
		}
		if !floats.HasNaN(row) {
			rows = append(rows, row)
		}
	}
	direction := []float64{1}
	if pca, err := factor.FitPCA(rows, false); err == nil {
		direction = pca.Components[0]
	}
	for axis, share := range direction {
		floats.AddScaled(rotation, share, shank[axis].Values)
		if len(thigh) > 0 {
			floats.AddScaled(rotation, -share, thigh[axis].Values)
		}
	}
	return rotation
}

// bias is what a gyroscope reads at rest: in the last second by the paper, or else in the stillest ones.
func (o *options) bias(s signal.Series, warn warner) float64 {
	const stillDPS = 5
	type second struct{ mean, sd float64 }
	var seconds []second
	for width, end := int(s.RateHz), len(s.Values); end >= width; end -= width {
		if part := s.Values[end-width : end]; !floats.HasNaN(part) {
			seconds = append(seconds, second{stats.Mean(part), stats.SD(part)})
		}
	}
	if o.method == paper && len(seconds) > 0 {
		return seconds[0].mean
	}
	slices.SortStableFunc(seconds, func(a, b second) int { return cmp.Compare(a.sd, b.sd) })
	if len(seconds) == 0 || seconds[0].sd > stillDPS {
		warn("the leg is never still for a second, so the gyroscope's offset is unknown and the angle may drift")
		return 0
	}
	var means []float64
	for _, s := range seconds {
		if s.sd <= 1.5*seconds[0].sd {
			means = append(means, s.mean)
		}
	}
	return stats.Mean(means)
}

// isClipped reports whether a fast rotation sits on the end of the sensor's range.
func isClipped(dps []float64) bool {
	var greatest float64
	count := 0
	for _, value := range dps {
		if size := math.Abs(value); size > greatest {
			greatest, count = size, 1
		} else if size == greatest {
			count++
		}
	}
	return greatest > 100 && count >= 5+len(dps)/5000
}
