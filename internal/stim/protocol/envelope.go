package protocol

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/stats"
)

const (
	// Below rawFromHz a signal cannot be raw EMG, and is taken for an envelope.
	rawFromHz, leastRateHz  = 200, 10
	highPassHz, smoothingHz = 20, 2
	// measureRateFor goes by the samples' own times, as many sensors state no rate.
	measureRateFor = 500 * time.Millisecond
	// leastContrast is how many times the resting envelope a maximum must be.
	leastContrast = 3
)

// Envelope follows the strength of EMG as its samples come. The zero Envelope is ready for use.
type Envelope struct {
	firstAt           time.Duration
	count             int
	highPass, lowPass *dsp.Stream
}

// Step is NaN for a missing sample, and while the rate is being measured.
func (e *Envelope) Step(at time.Duration, value float64) float64 {
	if e.lowPass == nil {
		e.measure(at)
		return math.NaN()
	}
	if e.highPass != nil {
		value = math.Abs(e.highPass.Step(value))
	}
	return e.lowPass.Step(value)
}

func (e *Envelope) measure(at time.Duration) {
	if e.count++; e.count == 1 {
		e.firstAt = at
	}
	if at-e.firstAt < measureRateFor {
		return
	}
	rateHz := float64(e.count-1) / (at - e.firstAt).Seconds()
	if e.count = 0; rateHz < leastRateHz {
		return
	}
	// Both cutoffs lie below half of these rates.
	if rateHz >= rawFromHz*0.99 {
		highPass, _ := dsp.HighPass(2, highPassHz, rateHz)
		e.highPass = highPass.Stream()
	}
	lowPass, _ := dsp.LowPass(2, smoothingHz, rateHz)
	e.lowPass = lowPass.Stream()
}

// Calibration is a person's envelope at rest and at their maximum.
type Calibration struct{ Rest, Maximum float64 }

// Calibrate takes the 90th percentile of the effort, so that neither a spike nor a slow start sets the scale.
func Calibrate(resting, straining []float64) (Calibration, error) {
	c := Calibration{Rest: stats.Median(stats.Present(resting)), Maximum: stats.Quantile(stats.Present(straining), 0.9)}
	switch {
	case math.IsNaN(c.Rest + c.Maximum):
		return c, fmt.Errorf("the EMG gave no values; check the channel, and that it has at least %d samples a second", leastRateHz)
	case !(c.Maximum > 0 && c.Maximum > leastContrast*c.Rest):
		return c, errors.New("the contraction hardly stood out from rest; check the electrodes and the channel")
	}
	return c, nil
}

// Percent is an envelope's share of the way from rest to the maximum.
func (c Calibration) Percent(envelope float64) float64 {
	return 100 * (envelope - c.Rest) / (c.Maximum - c.Rest)
}
