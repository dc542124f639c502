package ranging

import (
	"fmt"
	"math"
	"regexp"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ambula-rehab/ambula/internal/score/eeg"
	"github.com/ambula-rehab/ambula/internal/score/emg"
	"github.com/ambula-rehab/ambula/internal/signal"
)

const maxPings, maxSamples = 10_000, 100_000_000

// ping is what was received of one chirp.
type ping struct {
	name string
	// sent is nil unless the chirp that was sent is recorded too.
	received, sent []float64
	// startS is the time of the first sample, from the moment of sending.
	startS float64
}

// recording is the pings of one file.
type recording struct {
	pings  []ping
	rateHz float64
	unit   signal.Unit
}

var counterName = regexp.MustCompile(`^(samples?|index|row|ping|unnamed_0)$`)

func (r *runner) pingsOf(rec *signal.Recording) (all recording, err error) {
	var sent *signal.Channel
	if r.sent != "" {
		if sent, err = rec.Channel(r.sent); err != nil {
			return all, fmt.Errorf("--sent: %w", err)
		}
	}
	channels, err := emg.Named(rec, r.channels)
	if err != nil {
		return all, err
	} else if len(channels) == 0 {
		channels = slices.DeleteFunc(slices.Clone(rec.Channels), func(c *signal.Channel) bool {
			return c == sent || eeg.IsMarker(rec, c) || counterName.MatchString(c.Key())
		})
	}
	if len(channels) == 0 {
		return all, fmt.Errorf("there is nothing received among the channels %s; name it with --channel", signal.List(rec.Channels))
	} else if len(channels)*channels[0].Len() > maxSamples {
		return all, fmt.Errorf("it is past the limit of %d samples; split it with `ambula export`", maxSamples)
	}
	if all.rateHz, err = exactRate(channels[0]); err != nil {
		return all, err
	} else if err := r.chirp().check(all.rateHz); err != nil {
		return all, err
	}
	all.unit = channels[0].Unit
	for _, c := range channels {
		if !c.Equal(channels[0].Timing) || sent != nil && (!c.Equal(sent.Timing) || c.Len() != sent.Len()) {
			return all, fmt.Errorf("channel %s is not on the clock of the others; choose channels that were sampled together", c)
		}
		if all.pings, err = r.cut(all.pings, c, sent, all.rateHz); err != nil {
			return all, err
		}
	}
	return all, nil
}

// exactRate fits a line to times that were rounded in a file. A converter's
// clock is even, and to interpolate at three samples a cycle would spoil the chirp.
func exactRate(c *signal.Channel) (float64, error) {
	if err := c.CheckTimes(); err != nil || c.TimesS == nil {
		return c.RateHz, err
	}
	counts := floats.Span(make([]float64, c.Len()), 0, float64(c.Len()-1))
	startS, stepS := stat.LinearRegression(counts, c.TimesS, nil, false)
	for i, timeS := range c.TimesS {
		if math.Abs(timeS-startS-stepS*float64(i)) > 0.4*stepS {
			return 0, fmt.Errorf("the times of channel %s are uneven, as at sample %d; save them with more digits, and without lost rows, or leave them out and give --rate", c, i+1)
		}
	}
	return 1 / stepS, nil
}

// cut adds a channel's pings: itself, or one for each period.
func (r *runner) cut(pings []ping, c, sent *signal.Channel, rateHz float64) ([]ping, error) {
	length, values := r.chirp().samples(rateHz), c.Values()
	var sentValues []float64
	if sent != nil {
		sentValues = sent.Values()
	}
	// An oscilloscope counts from its trigger, and keeps some samples before it.
	leadS, period := min(c.StartS, 0), float64(len(values))
	if r.periodMS > 0 {
		period = r.periodMS / 1e3 * rateHz
	}
	if float64(len(values))+leadS*rateHz < float64(length) {
		return nil, fmt.Errorf("channel %s is shorter than the chirp's %g ms; record the whole of it, or correct --duration", c, r.durationMS)
	}
	for n := 0; ; n++ {
		exact := float64(n) * period
		from := int(math.Round(exact))
		if float64(from+length)-leadS*rateHz > float64(len(values)) {
			return pings, nil
		} else if len(pings) == maxPings {
			return nil, fmt.Errorf("it is past the limit of %d pings; split it with `ambula export`", maxPings)
		}
		to := min(len(values), int(math.Round(exact+period-leadS*rateHz)))
		p := ping{name: c.Name, received: values[from:to], startS: leadS + (float64(from)-exact)/rateHz}
		if sent != nil {
			p.sent = sentValues[from:to]
		}
		pings = append(pings, p)
	}
}
