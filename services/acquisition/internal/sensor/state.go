package sensor

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/ambula-rehab/ambula/internal/clock"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/services/acquisition/internal/timeline"
)

const (
	// An insole's foot is being heard while its latest frame is younger than this.
	footHeardFor = 2 * timeline.LateAfter
	// An amplifier may send a block only once a second.
	heardFor = 2 * time.Second
)

// State is a sensor at one moment.
type State struct {
	// Description is nil until the sensor has been reached.
	Description *Description
	// Problem is nil if a session could start.
	Problem error
	// IsMisconfigured tells that waiting will not mend the problem.
	IsMisconfigured bool
	Warnings        []string

	Values []float64
	Texts  []string
	// Frames has the latest of each foot that is being heard.
	Frames           []gait.Frame
	Samples, Skipped uint64
	Delay            time.Duration
}

// State tells how the sensor is.
func (s *Sensor) State() State {
	s.mu.Lock()
	defer s.mu.Unlock()
	l, now := &s.link, clock.Now()
	state := State{
		Description: l.description, IsMisconfigured: l.isUp && l.mapErr != nil,
		Values: slices.Clone(l.latest.Values), Texts: slices.Clone(l.latest.Texts), Samples: l.samples, Skipped: l.skipped, Delay: l.delay,
	}
	for _, foot := range l.feet {
		if now-foot.due < footHeardFor {
			state.Frames = append(state.Frames, foot.frame)
		}
	}
	if l.binding != nil {
		state.Warnings = slices.Clone(l.binding.Warnings)
		if l.binding.Clock == nil && l.description.stamps == unstamped {
			state.Warnings = append(state.Warnings, "it gives no times, so a delay on its link cannot be seen; have it print its clock as a channel named millis")
		}
	}
	state.Problem = s.problem(now, len(state.Frames) > 0)
	return state
}

func (s *Sensor) problem(now time.Duration, hasFrames bool) error {
	switch l := &s.link; {
	case !l.isUp:
		return cmp.Or(l.trouble, s.silence())
	case l.mapErr != nil:
		return l.mapErr
	case hasFrames, !s.IsInsole && l.description.isSporadic:
		return nil
	case l.trouble != nil:
		return l.trouble
	case now-l.heardAt > heardFor, s.IsInsole && now-l.heardAt > timeline.LateAfter:
		return s.silence()
	case !s.IsInsole:
		return nil
	case len(l.latest.Frames) == 0:
		return errors.New("its samples have no value in the mapped channels; check that the insole is switched on, and the map")
	default:
		return fmt.Errorf("its samples are stamped %v away from their arrival, too far to stimulate by; have its program send each at once, stamped on LSL's clock, or restart the sensor", l.delay.Round(time.Millisecond))
	}
}

func (s *Sensor) silence() error {
	switch s.Kind {
	case OpenGo:
		return errors.New("no datagram comes; start the UDP output in OpenGo, to this address")
	case Serial:
		return errors.New("no lines of numbers come; check the baud rate, and that the board prints one sample to a line")
	case GRPC:
		return fmt.Errorf("nothing is sending; call SendSamples with the sensor_id %q", s.ID)
	default:
		return errors.New("no samples come; check that its program is sending")
	}
}
