package gait

import (
	"math"
	"slices"
	"sort"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/stats"
)

// smoothing is the paper's moving average: 20 samples at 100 Hz.
const smoothing = 200 * time.Millisecond

// leg is one leg's whole strides.
type leg struct {
	side    gait.Side
	strides []stride
}

type stride struct {
	gait.Stride
	frames []gait.Frame
	// gyroOscillation is in °/s, and heelOscillation in percent of the heel's span.
	gyroOscillation, heelOscillation float64
}

func gyro(f gait.Frame) float64 { return f.GyroDPS }
func heel(f gait.Frame) float64 { return f.Heel }

func newLeg(side gait.Side, frames []gait.Frame, events []gait.Event) leg {
	frames = slices.Clone(frames)
	sort.SliceStable(frames, func(i, j int) bool { return frames[i].Time < frames[j].Time })
	from := func(at time.Duration) int {
		return sort.Search(len(frames), func(i int) bool { return frames[i].Time >= at })
	}
	gyroRipple, heelRipple := ripple(frames, gyro), ripple(frames, heel)
	heelSpan := span(frames, heel)
	l := leg{side: side}
	for _, s := range gait.Strides(events, side) {
		first, end := from(s.Start), from(s.Start+s.Duration())
		l.strides = append(l.strides, stride{s, frames[first:end], rms(gyroRipple[first:end]), 100 * rms(heelRipple[first:end]) / heelSpan})
	}
	return l
}

func (l leg) name() string {
	if l.side == gait.Unstated {
		return "leg"
	}
	return l.side.String() + " leg"
}

// each returns a value for each stride.
func (l leg) each(of func(stride) float64) []float64 {
	values := make([]float64, len(l.strides))
	for i, s := range l.strides {
		values[i] = of(s)
	}
	return values
}

// ripple returns what a centred moving average leaves over. Its window is a
// time, so that the index is the same at any rate and across gaps.
func ripple(frames []gait.Frame, sensor func(gait.Frame) float64) []float64 {
	left := make([]float64, len(frames))
	first, end, sum, count := 0, 0, 0.0, 0.0
	add := func(f gait.Frame, sign float64) {
		if value := sensor(f); gait.Measured(value) {
			sum, count = sum+sign*value, count+sign
		}
	}
	for i, f := range frames {
		for ; end < len(frames) && frames[end].Time <= f.Time+smoothing/2; end++ {
			add(frames[end], 1)
		}
		for ; frames[first].Time < f.Time-smoothing/2; first++ {
			add(frames[first], -1)
		}
		left[i] = sensor(f) - sum/count
	}
	return left
}

func rms(values []float64) float64 {
	squares := make([]float64, len(values))
	for i, value := range values {
		squares[i] = value * value
	}
	return math.Sqrt(stats.Mean(squares))
}

// span is a sensor's range, spikes aside, or NaN if it does not move.
func span(frames []gait.Frame, sensor func(gait.Frame) float64) float64 {
	values := make([]float64, len(frames))
	for i, f := range frames {
		values[i] = sensor(f)
	}
	values = stats.Present(values)
	if width := stats.Quantile(values, 0.99) - stats.Quantile(values, 0.01); width > 0 {
		return width
	}
	return math.NaN()
}
