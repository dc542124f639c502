package synergies

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/score/emg"
	"github.com/ambula-rehab/ambula/internal/signal"
	"github.com/ambula-rehab/ambula/internal/stats"
)

const (
	filterOrder = 5
	binS        = 0.02
	cyclePoints = 200
)

// envelopes has a row for each muscle, with no gaps.
type envelopes struct {
	muscles []string
	rows    [][]float64
	// at has each point's time or, unless isTimed, its number from 1.
	at      []float64
	isTimed bool
	// With cycles, the points are cyclePoints for each. stance is the usual share of one, or 0.
	cycles     int
	stance     float64
	conditions []emg.Condition
}

func (o *options) envelopes(ctx context.Context, channels []*signal.Channel, m marks, warn func(string)) (envelopes, error) {
	e := envelopes{rows: make([][]float64, len(channels)), isTimed: true, conditions: m.conditions}
	for _, c := range channels {
		e.muscles = append(e.muscles, c.Name)
		if err := emg.CheckRaw(c); err != nil && !o.isEnvelopes {
			return e, fmt.Errorf("%w; if the file holds envelopes, add --envelopes", err)
		}
	}
	if err := o.place(&e, channels[0], m); err != nil {
		return e, err
	}
	err := learn.Each(ctx, len(channels), func(i int) (err error) {
		e.rows[i], err = o.envelope(channels[i], e)
		return err
	})
	if err != nil {
		return e, err
	}
	if !o.isEnvelopes && !slices.ContainsFunc(channels, func(c *signal.Channel) bool { s := c.Summary(); return s.Min < 0 || s.Min > 0.1*s.Mean }) {
		warn("no value is below zero; if these are envelopes already, add --envelopes")
	}
	if dropped := e.dropGaps(); dropped > 0 {
		warn(fmt.Sprintf("%d points were left out for gaps", dropped))
	}
	if len(e.at) < minPoints {
		return e, fmt.Errorf("only %d points have a value for every muscle, and it takes %d; give a longer recording, with its events on the same clock", len(e.at), minPoints)
	}
	if left := len(m.contacts) - 1 - e.cycles; left > 0 {
		warn(fmt.Sprintf("%d of %d cycles were left out, as they are pauses, have gaps or lie outside the recording", left, len(m.contacts)-1))
	}
	return e, nil
}

// place chooses the points at which the envelopes are read.
func (o *options) place(e *envelopes, first *signal.Channel, m marks) error {
	tooLong := fmt.Errorf("it is past the limit of %d points; export a part of it", maxPoints)
	timeErr := first.CheckTimes()
	if timeErr != nil && (m.contacts != nil || m.conditions != nil) {
		return timeErr
	}
	switch {
	case m.contacts != nil:
		if len(m.contacts) > maxPoints/cyclePoints {
			return fmt.Errorf("it is past the limit of %d cycles; give fewer events", maxPoints/cyclePoints)
		}
		if e.placeCycles(m); e.cycles == 0 {
			return errors.New("a cycle needs two heel contacts; give more events")
		}
	case o.isEnvelopes && (timeErr != nil || first.RateHz < emg.MinRateHz || first.Len() <= searchPoints):
		if first.Len() > maxPoints {
			return tooLong
		}
		e.at, e.isTimed = make([]float64, first.Len()), timeErr == nil
		for i := range e.at {
			if e.at[i] = float64(i + 1); e.isTimed {
				e.at[i] = first.Time(i)
			}
		}
	default:
		bins := (first.Time(first.Len()-1) - first.Time(0)) / binS
		if bins > maxPoints {
			return tooLong
		}
		for i := range int(bins) {
			e.at = append(e.at, first.Time(0)+(float64(i)+0.5)*binS)
		}
	}
	return nil
}

// placeCycles stretches each cycle to cyclePoints. With lift-offs, stance and
// swing are stretched apart, each to its usual share, so that they line up.
func (e *envelopes) placeCycles(m marks) {
	var lengths, shares []float64
	for i, end := range m.contacts[1:] {
		start, share := m.contacts[i], math.NaN()
		if at, _ := slices.BinarySearch(m.liftOffs, start); at < len(m.liftOffs) && m.liftOffs[at] > start && m.liftOffs[at] < end {
			share = (m.liftOffs[at] - start) / (end - start)
		}
		lengths, shares = append(lengths, end-start), append(shares, share)
	}
	if usual := stats.Median(shares); usual > 0 {
		e.stance = usual
	}
	usual := stats.Median(lengths)
	for i, length := range lengths {
		if length > 1.5*usual || length < usual/2 {
			continue
		}
		e.cycles++
		for point := range cyclePoints {
			share := float64(point) / cyclePoints
			if shares[i] > 0 && share < e.stance {
				share *= shares[i] / e.stance
			} else if shares[i] > 0 {
				share = 1 - (1-share)*(1-shares[i])/(1-e.stance)
			}
			e.at = append(e.at, m.contacts[i]+share*length)
		}
	}
}

func (o *options) envelope(c *signal.Channel, e envelopes) ([]float64, error) {
	if !o.isEnvelopes {
		return o.fromRaw(c, e.at)
	}
	if s := c.Summary(); s.Min < -0.2*s.Max {
		return nil, fmt.Errorf("channel %s falls to %.4g, and an envelope is never below zero; if it is raw EMG, leave out --envelopes", c, s.Min)
	}
	var values []float64
	if e.isTimed {
		var err error
		if values, err = c.ValuesAt(signal.Timing{RateHz: c.RateHz, StartS: c.StartS, TimesS: e.at}, len(e.at)); err != nil {
			return nil, err
		}
	} else if values = c.Values(); len(values) != len(e.at) {
		return nil, fmt.Errorf("channel %s has %d values, and the first has %d; export them with their times", c, len(values), len(e.at))
	}
	for i, v := range values {
		values[i] = max(v, 0)
	}
	return values, nil
}

func (o *options) fromRaw(c *signal.Channel, at []float64) ([]float64, error) {
	raw, err := c.Regular()
	if err != nil {
		return nil, err
	}
	highPass, highErr := dsp.HighPass(filterOrder, o.highPassHz, raw.RateHz)
	lowPass, lowErr := dsp.LowPass(filterOrder, o.lowPassHz, raw.RateHz)
	if err := errors.Join(highErr, lowErr); err != nil {
		return nil, fmt.Errorf("%w; lower --high-pass", err)
	}
	smooth := dsp.MovingMean(emg.Envelope(highPass.ZeroPhase(raw.Values), lowPass), int(math.Round(binS*raw.RateHz)))
	values := make([]float64, len(at))
	for i, time := range at {
		values[i] = math.NaN()
		if sample := math.Round((time - raw.StartS) * raw.RateHz); sample >= 0 && sample < float64(len(smooth)) {
			values[i] = smooth[int(sample)]
		}
	}
	return values, nil
}

// dropGaps removes each point, or each whole cycle, in which a muscle has no value.
func (e *envelopes) dropGaps() (points int) {
	width, kept := 1, 0
	if e.cycles > 0 {
		width = cyclePoints
	}
	for from := 0; from < len(e.at); from += width {
		if !slices.ContainsFunc(e.rows, func(row []float64) bool { return floats.HasNaN(row[from : from+width]) }) {
			for _, row := range e.rows {
				copy(row[kept:], row[from:from+width])
			}
			kept += copy(e.at[kept:], e.at[from:from+width])
		}
	}
	for i := range e.rows {
		e.rows[i] = e.rows[i][:kept]
	}
	if e.cycles > 0 {
		e.cycles = kept / cyclePoints
	} else {
		points = len(e.at) - kept
	}
	e.at = e.at[:kept]
	return points
}

// normalise divides each muscle by the mean of its ten highest points.
func (e envelopes) normalise() {
	for _, row := range e.rows {
		if peak := stats.Mean(slices.Sorted(slices.Values(row))[len(row)-10:]); peak > 0 {
			floats.Scale(1/peak, row)
		}
	}
}

func (e envelopes) peakRatio() float64 {
	peaks := make([]float64, len(e.rows))
	for i, row := range e.rows {
		peaks[i] = slices.Max(row)
	}
	return slices.Max(peaks) / slices.Min(peaks)
}

// shape returns a value for each point of the mean cycle, or the row itself.
func (e envelopes) shape(row []float64) []float64 {
	if e.cycles == 0 {
		return row
	}
	mean := make([]float64, cyclePoints)
	for cycle := range slices.Chunk(row, cyclePoints) {
		floats.AddScaled(mean, 1/float64(e.cycles), cycle)
	}
	return mean
}
