package signal

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// ErrNoRate reports a channel whose samples have no times.
var ErrNoRate = errors.New("has no sampling rate; name the time column and its unit, as in --column time=NAME:s, or give --rate")

// Series is evenly spaced values, with NaN where none was recorded.
type Series struct {
	StartS, RateHz float64
	Values         []float64
}

// Time returns the time of a value.
func (s Series) Time(i int) float64 { return s.StartS + float64(i)/s.RateHz }

// Regular returns the channel on an even grid at its own rate. Jitter is
// interpolated away, and gaps stay as NaN.
func (c *Channel) Regular() (Series, error) {
	if err := c.CheckTimes(); err != nil {
		return Series{}, err
	}
	// Rounded times are a worse guide than the sampling clock.
	if c.isWithin(0.3) {
		return Series{c.StartS, c.RateHz, c.Values()}, nil
	}
	steps := math.Round((slices.Max(c.TimesS) - c.StartS) * c.RateHz)
	if steps > float64(20*c.Len()+1_000_000) {
		return Series{}, fmt.Errorf("channel %s is nearly all gaps; save each stretch of it in a file of its own", c)
	}
	return c.onGrid(c.StartS, c.RateHz, int(steps)+1), nil
}

// Align returns channels on one grid: at the highest of their rates, over the
// time that all of them cover. Slower ones are interpolated along straight lines.
func Align(channels ...*Channel) ([]Series, error) {
	all := make([]Series, len(channels))
	fromS, toS, rateHz := math.Inf(-1), math.Inf(1), 0.0
	for i, c := range channels {
		s, err := c.Regular()
		if err != nil {
			return nil, err
		}
		all[i], fromS, toS, rateHz = s, max(fromS, s.StartS), min(toS, s.Time(len(s.Values)-1)), max(rateHz, s.RateHz)
	}
	steps := math.Floor((toS-fromS)*rateHz + 1e-3)
	switch {
	case steps < 0:
		return nil, fmt.Errorf("channels %s were not recorded at the same time; choose others", List(channels))
	case steps*float64(len(all)) > MaxSamples:
		return nil, ErrTooManySamples
	}
	for i, s := range all {
		if s.StartS == fromS && s.RateHz == rateHz {
			all[i].Values = s.Values[:min(len(s.Values), int(steps)+1)]
		} else {
			all[i] = channels[i].onGrid(fromS, rateHz, int(steps)+1)
		}
	}
	return all, nil
}

// Resample returns count values from startS on, along straight lines between
// samples. It does not filter, so it is not for lowering the rate of a fast signal.
func (c *Channel) Resample(startS, rateHz float64, count int) (Series, error) {
	if err := c.CheckTimes(); err != nil {
		return Series{}, err
	}
	return c.onGrid(startS, rateHz, count), nil
}

// ValuesAt is Resample for the first count times of another channel, which must not fall.
func (c *Channel) ValuesAt(other Timing, count int) ([]float64, error) {
	if err := c.CheckTimes(); err != nil {
		return nil, err
	}
	return c.interpolate(other, count), nil
}

// CheckTimes refuses a channel that has no rate, or whose time starts again.
func (c *Channel) CheckTimes() error {
	if c.RateHz == 0 {
		return fmt.Errorf("channel %s %w", c, ErrNoRate)
	}
	if at := c.Restart(); at > 0 {
		return fmt.Errorf("time runs backwards in channel %s at sample %d, from %.10g s to %.10g s; sort the rows by time, and keep one recording in each file",
			c, at+1, c.TimesS[at-1], c.TimesS[at])
	}
	return nil
}

func (c *Channel) onGrid(startS, rateHz float64, count int) Series {
	return Series{startS, rateHz, c.interpolate(Timing{RateHz: rateHz, StartS: startS}, count)}
}

func (c *Channel) interpolate(wanted Timing, count int) []float64 {
	values := make([]float64, count)
	timing, gapS, halfStepS := c.Timing, c.GapS(), 0.501/c.RateHz
	timing.TimesS = rising(c.TimesS, 1/c.RateHz)
	next := 0 // the first sample at or after the grid's time
	for i := range values {
		at := wanted.Time(i)
		for next < c.Len() && timing.Time(next) < at {
			next++
		}
		before, after := math.Inf(1), math.Inf(1)
		if next > 0 {
			before = at - timing.Time(next-1)
		}
		if next < c.Len() {
			after = timing.Time(next) - at
		}
		value := math.NaN()
		if before+after <= gapS && min(before, after)*c.RateHz > 1e-6 {
			value = c.At(next-1) + (c.At(next)-c.At(next-1))*before/(before+after)
		}
		switch {
		case !math.IsNaN(value), min(before, after) > halfStepS:
		case before < after:
			value = c.At(next - 1)
		default:
			value = c.At(next)
		}
		values[i] = value
	}
	return values
}

// rising spreads samples that share a time, or step back, over the time up to the next.
func rising(timesS []float64, stepS float64) []float64 {
	spread := slices.Clone(timesS)
	for first := 0; first < len(timesS); {
		next := first + 1
		for next < len(timesS) && timesS[next] <= timesS[first] {
			next++
		}
		step := stepS
		if next < len(timesS) {
			step = min(step, (timesS[next]-timesS[first])/float64(next-first))
		}
		for i := first + 1; i < next; i++ {
			spread[i] = timesS[first] + float64(i-first)*step
		}
		first = next
	}
	return spread
}
