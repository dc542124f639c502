package walk

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/signal"
	"github.com/ambula-rehab/ambula/internal/stim"
)

// pulseRateHz keeps pulses of up to 100 Hz apart.
const pulseRateHz = 200

// ToRecording makes a recording of a therapy session, for export. It has a
// channel for each sensor that measured, and one for each muscle that holds a
// pulse's current at the sample nearest to it and 0 elsewhere. ReadFile reads the export back.
func ToRecording(frames []gait.Frame, events []gait.Event, pulses []stim.Delivered) (*signal.Recording, error) {
	rec := &signal.Recording{Format: "therapy session"}
	for _, side := range gait.Sides(frames) {
		rec.Channels = append(rec.Channels, sensorChannels(gait.OfSide(frames, side))...)
	}
	for _, e := range events {
		rec.Events = append(rec.Events, signal.Event{TimeS: e.Time.Seconds(), Label: withSide(e.Side, e.Phase.String())})
	}
	rec.SortEvents()
	if len(pulses) == 0 {
		return rec, nil
	}
	from, to := pulses[0].Time, pulses[0].Time
	for _, f := range frames {
		from, to = min(from, f.Time), max(to, f.Time)
	}
	var names []string
	for _, p := range pulses {
		if from, to = min(from, p.Time), max(to, p.Time); !slices.Contains(names, withSide(p.Side, string(p.Muscle))) {
			names = append(names, withSide(p.Side, string(p.Muscle)))
		}
	}
	sampleAt := func(at time.Duration) int { return int(math.Round((at.Seconds() - from.Seconds()) * pulseRateHz)) }
	if sampleAt(to) > signal.MaxSamples/max(20, len(names)) {
		return nil, signal.ErrTooManySamples
	}
	slices.Sort(names)
	currents := make([]float64, sampleAt(to)+1)
	for _, name := range names {
		clear(currents)
		for _, p := range pulses {
			if withSide(p.Side, string(p.Muscle)) == name {
				currents[sampleAt(p.Time)] = max(currents[sampleAt(p.Time)], float64(p.Current))
			}
		}
		c := signal.NewChannel(name, signal.Milliamperes, pulseRateHz, currents)
		c.StartS, rec.Channels = from.Seconds(), append(rec.Channels, c)
	}
	return rec, nil
}

func withSide(side gait.Side, name string) string {
	return strings.TrimSpace(side.String() + " " + name)
}

func sensorChannels(foot []gait.Frame) []*signal.Channel {
	timesS := make([]float64, len(foot))
	for i, f := range foot {
		timesS[i] = f.Time.Seconds()
	}
	timing := signal.TimingOf(timesS)
	var channels []*signal.Channel
	for s := range sensorCount {
		var samples signal.Builder
		for i := range foot {
			samples.Add(*s.in(&foot[i]))
		}
		c := &signal.Channel{Name: withSide(foot[0].Side, s.String()), Timing: timing, Samples: samples.Samples()}
		if s == gyro {
			c.Unit = signal.DegreesPerSecond
		}
		if c.Summary().Missing < c.Len() {
			channels = append(channels, c)
		}
	}
	return channels
}
