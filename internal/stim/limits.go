package stim

import (
	"errors"
	"fmt"
	"math"
	"time"
)

// InterphaseGap is the pause between the two phases of a pulse.
const InterphaseGap = 100 * time.Microsecond

// Limits are the ranges and steps of a stimulator model.
type Limits struct {
	Channels                      int
	MaxCurrent, CurrentStep       Milliamps
	MinWidth, MaxWidth, WidthStep time.Duration
	MaxFrequencyHz                float64
	// MinSlot is the least time that the device gives each channel of a period.
	MinSlot time.Duration
	// HasVibromotors is set for a device that gives no current to the skin.
	HasVibromotors bool
}

// Vibromotors are the limits of an array of them.
var Vibromotors = Limits{Channels: MaxChannels, MaxCurrent: 100, CurrentStep: 1, MaxFrequencyHz: MaxFrequencyHz, HasVibromotors: true}

// Check reports the first setting of a prescription that the device cannot take.
func (l Limits) Check(p Prescription) error {
	if err := p.Validate(); err != nil {
		return err
	}
	if p.FrequencyHz > l.MaxFrequencyHz {
		return fmt.Errorf("the frequency is %g Hz; this device gives up to %g", p.FrequencyHz, l.MaxFrequencyHz)
	}
	var busy time.Duration
	for _, c := range p.Channels {
		switch {
		case c.IsVibromotor && !l.HasVibromotors:
			return c.blame(errors.New("it is a vibromotor, and this device gives current; choose an array of vibromotors"))
		case !c.IsVibromotor && l.HasVibromotors:
			return c.blame(errors.New("it has electrodes, and this device has vibromotors; choose a stimulator"))
		case c.Number > l.Channels:
			return c.blame(fmt.Errorf("this device has %d channels; use one of them", l.Channels))
		case c.PainThreshold > l.MaxCurrent:
			return c.blame(fmt.Errorf("%g mA is more than this device gives; use up to %g", c.PainThreshold, l.MaxCurrent))
		case c.Width < l.MinWidth || c.Width > l.MaxWidth:
			return c.blame(fmt.Errorf("the pulse width is %v; this device gives %v to %v", c.Width, l.MinWidth, l.MaxWidth))
		}
		busy += max(2*c.Width+InterphaseGap, l.MinSlot)
	}
	// A pulse may be up to half a period late, and must still end before the next.
	if room := Period(p.FrequencyHz) / 2; busy > room {
		return fmt.Errorf("the channels take %v of each period, and at %g Hz there is room for %v; lower the frequency or the pulse widths", busy, p.FrequencyHz, room)
	}
	return nil
}

// RoundDown returns the strongest pulse that the device can give and that is
// no stronger than p.
func (l Limits) RoundDown(p Pulse) Pulse {
	p.Current = l.CurrentStep * Milliamps(math.Floor(float64(p.Current/l.CurrentStep)))
	p.Width = p.Width.Truncate(l.WidthStep)
	return p
}

// Period is the time between pulses.
func Period(frequencyHz float64) time.Duration {
	return time.Duration(float64(time.Second) / frequencyHz)
}
