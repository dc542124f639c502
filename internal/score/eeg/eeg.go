// Package eeg holds what the analyses of EEG share: telling its channels from the
// rest of a file, electrode sites, markers and blocks, and a simulated background.
// Functions here keep no state between calls.
package eeg

import (
	"fmt"
	"math"
	"regexp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/score"
	"github.com/ambula-rehab/ambula/internal/score/emg"
	"github.com/ambula-rehab/ambula/internal/signal"
	"github.com/ambula-rehab/ambula/internal/stats"
)

// Limits of the EEG that one file gives to an analysis.
const (
	MaxChannels = 1024
	MaxSamples  = 250_000_000
	MinRateHz   = 64
	// leastRangeUV is far below any EEG, even an average, and far above any in volts.
	leastRangeUV = 0.01
)

var (
	otherSensor = regexp.MustCompile(`(^|_)([hv]?eog|ecg|ekg|emg|aux|exg|acc(el)?[a-z]*|gyro?[a-z]*|resp[a-z]*|ppg|gsr|battery|counter|samples?|index|unnamed|status|sync|a2_a1|a1_a2)_?\d*(_|$)`)
	namedEEG    = regexp.MustCompile(`(^|_)eeg`)
)

// Reading is what a user may say about a file of EEG.
type Reading struct {
	score.Reading
	unit string
}

// Params are --unit and those of any signal file.
func (r *Reading) Params(moreRoles ...string) []analysis.Param {
	return append([]analysis.Param{analysis.Choice("unit", &r.unit, "the unit of channels that state none; otherwise uV is assumed, with a warning", "uV", "mV", "V", "nV")}, r.Reading.Params(append([]string{"eeg", "marker"}, moreRoles...)...)...)
}

// Channels returns the channels that a user names, or else all that may be EEG
// and are neither flat nor empty.
func Channels(rec *signal.Recording, names []string, warn func(string)) ([]*signal.Channel, error) {
	channels, err := emg.Named(rec, names)
	if err != nil {
		return nil, err
	}
	if len(names) == 0 {
		channels = slices.DeleteFunc(slices.Clone(rec.Channels), func(c *signal.Channel) bool {
			_, isVoltage := c.Unit.Factor(signal.Volts)
			return c.Unit != "" && !isVoltage || otherSensor.MatchString(c.Key()) || IsMarker(rec, c)
		})
		isOther := func(c *signal.Channel) bool { return !namedEEG.MatchString(c.Key()) && Site(c.Name) == "" }
		if some := slices.DeleteFunc(slices.Clone(channels), isOther); 2*len(some) >= len(channels) {
			channels = some
		}
	}
	var sound []*signal.Channel
	for _, c := range channels {
		switch flaw := emg.Flaw(c); {
		case flaw == "":
			sound = append(sound, c)
		case len(names) > 0:
			return nil, fmt.Errorf("channel %s %s; choose another", c, flaw)
		default:
			warn(fmt.Sprintf("channel %s %s, and was left out", c, flaw))
		}
	}
	if len(sound) == 0 {
		return nil, fmt.Errorf("there is no EEG among the channels %s; name it with --channel", signal.List(rec.Channels))
	}
	return sound, nil
}

// Microvolts returns channels in that unit, on one grid of time.
func (r *Reading) Microvolts(channels []*signal.Channel, warn func(string)) ([]signal.Series, error) {
	var converted, assumed []*signal.Channel
	rateHz, seconds := 0.0, 0.0
	for _, c := range channels {
		if err := c.CheckTimes(); err != nil {
			return nil, err
		} else if c.RateHz < MinRateHz {
			return nil, fmt.Errorf("channel %s is sampled at %.4g Hz, and EEG needs %d Hz or more; check the unit of time", c, c.RateHz, MinRateHz)
		}
		rateHz, seconds = max(rateHz, c.RateHz), max(seconds, c.Time(c.Len()-1)-c.StartS)
		stated := *c
		if c.Unit == "" && r.unit == "" {
			stated.Unit, assumed = signal.Microvolts, append(assumed, c)
		} else if c.Unit == "" {
			stated.Unit, _ = signal.ParseUnit(r.unit)
		}
		inMicrovolts, err := stated.In(signal.Microvolts, "eeg")
		if err != nil {
			return nil, err
		}
		converted = append(converted, inMicrovolts)
	}
	if rateHz*seconds*float64(len(channels)) > MaxSamples {
		return nil, fmt.Errorf("its EEG is past the limit of %d samples in all; choose fewer channels, or split it with `ambula export`", MaxSamples)
	}
	if len(assumed) > 0 {
		if !slices.ContainsFunc(assumed, func(c *signal.Channel) bool { s := c.Summary(); return s.Max-s.Min > leastRangeUV }) {
			return nil, fmt.Errorf("channel %s states no unit, and is too small to be in µV; give its unit, as in --unit V", assumed[0])
		}
		warn("the file states no unit, so µV is assumed; give --unit to confirm or correct that")
	}
	return signal.Align(converted...)
}

// Warner returns a function that warns of something in a file.
func Warner(result *analysis.Result, path string) func(string) {
	return func(text string) { result.Warnf("%s: %s", path, text) }
}

// IsClean reports whether a stretch has no gap, is not flat, and spans no more
// than a limit from peak to peak. A limit of 0 is none.
func IsClean(x []float64, limitUV float64) bool {
	span := floats.Max(x) - floats.Min(x)
	return span > 0 && (limitUV == 0 || span <= limitUV) && !math.IsNaN(floats.Sum(x))
}

// Mean is that of the values which are not NaN.
func Mean(values []float64) float64 { return stats.Mean(stats.Present(values)) }
