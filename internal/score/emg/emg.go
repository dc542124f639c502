// Package emg holds what the analyses of surface EMG share: telling its channels
// from the rest of a file, envelopes, and the events that divide a recording.
// Functions here keep no state between calls.
package emg

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/signal"
)

// MinRateHz is the lowest rate at which a signal can be raw EMG.
const MinRateHz = 200

// bookkeeping names the columns that count or mark samples.
var bookkeeping = slices.Concat(table.TimeKeys, []string{
	"", "point", "points", "sample", "samples", "index", "frame", "sub_frame", "subframe", "counter", "row", "unnamed_0",
	"percent", "cycle", "gait_cycle", "cycle_percent", "percent_cycle", "stride", "trial", "trigger", "status", "sync", "marker", "event", "label", "condition",
})

// Channels returns those that are named EMG; without any, those in volts; and
// without any, all but the counters and triggers.
func Channels(rec *signal.Recording) []*signal.Channel {
	all := slices.DeleteFunc(slices.Clone(rec.Channels), func(c *signal.Channel) bool { return slices.Contains(bookkeeping, c.Key()) })
	for _, isOther := range []func(*signal.Channel) bool{
		func(c *signal.Channel) bool { return !strings.Contains(c.Key(), "emg") },
		func(c *signal.Channel) bool { _, isVoltage := c.Unit.Factor(signal.Volts); return !isVoltage },
	} {
		if some := slices.DeleteFunc(slices.Clone(all), isOther); len(some) > 1 {
			return some
		}
	}
	return all
}

// Named returns the channels that a user lists, in flags that may each hold several with commas between.
func Named(rec *signal.Recording, flags []string) ([]*signal.Channel, error) {
	var channels []*signal.Channel
	for _, flag := range flags {
		names := strings.Split(flag, ",")
		if slices.ContainsFunc(rec.Channels, func(c *signal.Channel) bool { return c.Name == flag }) {
			names = []string{flag}
		}
		for _, name := range names {
			c, err := rec.Channel(strings.TrimSpace(name))
			if err != nil {
				return nil, err
			}
			if !slices.Contains(channels, c) {
				channels = append(channels, c)
			}
		}
	}
	return channels, nil
}

// Flaw says why a channel is of no use, or nothing if it is.
func Flaw(c *signal.Channel) string {
	switch s := c.Summary(); {
	case 2*s.Missing >= c.Len():
		return "is mostly empty"
	case s.Min == s.Max:
		return "is flat"
	case max(-s.Min, s.Max) > 1e30:
		return "holds values that no amplifier gives"
	}
	return ""
}

// CheckRaw refuses a channel that has no rate, or too low a rate for raw EMG.
func CheckRaw(c *signal.Channel) error {
	if err := c.CheckTimes(); err != nil {
		return err
	}
	if c.RateHz < MinRateHz {
		return fmt.Errorf("channel %s is sampled at %.4g Hz, and raw EMG needs %d Hz or more", c, c.RateHz, MinRateHz)
	}
	return nil
}

// Envelope rectifies EMG that has been high-passed, and smooths it without delay.
func Envelope(filtered []float64, lowPass dsp.Filter) []float64 {
	rectified := dsp.Centre(filtered)
	for i, v := range rectified {
		rectified[i] = math.Abs(v)
	}
	envelope := lowPass.ZeroPhaseMirrored(rectified)
	for i, v := range envelope {
		envelope[i] = max(v, 0) // the filter undershoots after a sharp burst
	}
	return envelope
}
