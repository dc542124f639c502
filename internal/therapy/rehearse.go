package therapy

import (
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/internal/stim/control"
)

// Rehearse returns the recording that a prescription would have made of some
// frames. Its pulses are those asked for, before the gateway's ramps and limits.
func Rehearse(p stim.Prescription, frames []gait.Frame) (*Recording, error) {
	controller, err := control.New(p)
	if err != nil {
		return nil, err
	}
	r, period := &Recording{Frames: frames}, stim.Period(p.FrequencyHz)
	var due time.Duration
	for _, f := range frames {
		if event, ok := controller.Step(f); ok {
			r.Events = append(r.Events, event)
		}
		for notice, ok := controller.Notice(); ok; notice, ok = controller.Notice() {
			r.Notices = append(r.Notices, notice)
		}
		if f.Time < due {
			continue
		}
		at := max(due, f.Time-period) // a gap has no pulses
		due = at + period
		levels := controller.Levels()
		for _, c := range p.Channels {
			if level := stim.Milliamps(levels[c.Number-1]); level > 0 && c.Current > 0 && !c.Disabled {
				floor := min(c.MotorThreshold, c.Current)
				pulse := stim.Pulse{Channel: c.Number, Current: floor + level*(c.Current-floor), Width: c.Width}
				r.Pulses = append(r.Pulses, stim.Delivered{Time: at, Pulse: pulse, Muscle: c.Muscle, Side: c.Side})
			}
		}
	}
	return r, nil
}
