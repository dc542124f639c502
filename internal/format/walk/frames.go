package walk

import (
	"fmt"
	"math"
	"slices"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/signal"
)

// framesOf gives a frame for each sample of the foot's fastest sensor at which any has a reading.
func (s *search) framesOf(f wornFoot, most int) ([]gait.Frame, error) {
	var lead *signal.Channel
	for _, c := range f.channels {
		if c == nil {
			continue
		} else if err := c.CheckTimes(); err != nil {
			return nil, err
		} else if lead == nil || c.RateHz > lead.RateHz {
			lead = c
		}
	}
	switch {
	case !isRate(1 / lead.RateHz):
		return nil, fmt.Errorf("channel %s has %.4g Hz, where a walk needs %d to %d Hz; resample it, or check the unit of time", lead, lead.RateHz, minRateHz, maxRateHz)
	case lead.Len() > most:
		return nil, fmt.Errorf("the recording is past the limit of %d frames; split the walk into shorter files", MaxFrames)
	case lead.Len() > 0 && max(math.Abs(lead.Time(0)), math.Abs(lead.Time(lead.Len()-1))) > maxSeconds:
		return nil, fmt.Errorf("a time is past the limit of %g s; count time from the start of the walk", maxSeconds)
	}
	frames := make([]gait.Frame, lead.Len())
	for i := range frames {
		frames[i] = gait.EmptyFrame(gait.Seconds(lead.Time(i)), f.side)
	}
	for which, c := range f.channels {
		if c != nil {
			if err := fill(frames, sensor(which), c, lead); err != nil {
				return nil, err
			}
		}
	}
	frames = slices.DeleteFunc(frames, func(frame gait.Frame) bool {
		return !gait.Measured(frame.Heel) && !gait.Measured(frame.Metatarsal) && !gait.Measured(frame.Toe) && !gait.Measured(frame.GyroDPS)
	})
	if len(frames) == 0 {
		s.warnf("channel %s has no readings", lead)
		return nil, nil
	}
	s.warnOfGaps(frames, lead)
	if c := f.channels[gyro]; c != nil && c.Summary().Missing < c.Len() {
		flag := func(unit signal.Unit) string { return signal.ColumnFlag(f.role(gyro), c.Name, unit) }
		doubts, err := toDPS(gyro.readings(frames, 1), "channel "+c.String(), c.Unit, flag)
		s.warnings = append(s.warnings, doubts...)
		return frames, err
	}
	return frames, nil
}

// fill gives each frame a channel's reading, interpolated if it has times of its own.
func fill(frames []gait.Frame, s sensor, c, lead *signal.Channel) error {
	if c.Len() == lead.Len() && c.Equal(lead.Timing) {
		for i := range frames {
			*s.in(&frames[i]) = c.At(i)
		}
		return nil
	}
	values, err := c.ValuesAt(lead.Timing, lead.Len())
	for i, value := range values {
		*s.in(&frames[i]) = value
	}
	return err
}

func (s *search) warnOfGaps(frames []gait.Frame, lead *signal.Channel) {
	gaps, firstS := 0, 0.0
	for i := len(frames) - 1; i > 0; i-- {
		if (frames[i].Time - frames[i-1].Time).Seconds() > gapSeconds {
			gaps, firstS = gaps+1, frames[i-1].Time.Seconds()
		}
	}
	if gaps > 0 {
		s.warnf("channel %s has a gap of more than %g s after %.10g s (gaps like it: %d)", lead, gapSeconds, firstS, gaps)
	}
}
