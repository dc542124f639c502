package stim

import (
	"fmt"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
)

// The names of the paper's three modes.
const (
	NoStimulation = "none"
	DropFoot      = "drop-foot"
	FourChannel   = "four-channel"
)

// Preset returns a pattern by name. The timing follows the muscles' activity in
// normal walking; docs/prescription.md has the table.
func Preset(name string) (Pattern, error) {
	switch name {
	case NoStimulation:
		return nil, nil
	case DropFoot:
		return Pattern{liftFoot()}, nil
	case FourChannel:
		return fourChannel(), nil
	default:
		return nil, fmt.Errorf("%q is not a pattern; use %s, %s or %s", name, NoStimulation, DropFoot, FourChannel)
	}
}

// liftFoot starts before toe-off, or the toes drag, and goes on past heel
// contact, or the foot slaps.
func liftFoot() Burst {
	return Burst{
		Muscle: TibialisAnterior, Level: 1,
		From:  Moment{Event: gait.InitialSwing, Lead: DefaultLead, Otherwise: gait.PushOff},
		Until: Moment{Event: gait.MidStance},
	}
}

func fourChannel() Pattern {
	return Pattern{
		{
			Muscle: Quadriceps, Level: 1,
			From:  Moment{Event: gait.TerminalSwing, Share: 0.3, Otherwise: gait.TerminalSwing},
			Until: Moment{Event: gait.MidStance, Share: 0.2},
		},
		{
			Muscle: Hamstrings, Level: 1,
			From:  Moment{Event: gait.TerminalSwing, Lead: DefaultLead},
			Until: Moment{Event: gait.HeelContact, Share: 0.5},
		},
		liftFoot(),
		// The push-off is reported too late to leave it any time, so it starts
		// before that, as soon as the heel begins to rise.
		{
			Muscle: Gastrocnemius, Level: 1,
			From:  Moment{Event: gait.PushOff, Lead: maxLead},
			Until: Moment{Event: gait.InitialSwing, Lead: DefaultLead},
		},
	}
}

// DefaultFrequencyHz is the paper's frequency.
const DefaultFrequencyHz = 40

// NewChannel returns a channel at 0 mA, with the paper's pulse width and a 5 × 5 cm electrode.
func NewChannel(number int, muscle Muscle, side gait.Side) Channel {
	c := Channel{
		Number: number, Muscle: muscle, Side: side,
		Width: 350 * time.Microsecond, RampUp: 50 * time.Millisecond, LongestOn: 3 * time.Second, ElectrodeCM2: 25,
	}
	if muscle == TibialisAnterior {
		c.RampDown = 100 * time.Millisecond // lowers the foot gently
	}
	return c
}

// Example returns the prescription that demos and bench tests use: four
// channels a leg, at currents that were measured on nobody.
func Example(sides ...gait.Side) Prescription {
	p := Prescription{FrequencyHz: DefaultFrequencyHz, Pattern: fourChannel()}
	for _, side := range sides {
		for _, muscle := range []Muscle{Quadriceps, Hamstrings, TibialisAnterior, Gastrocnemius} {
			c := NewChannel(len(p.Channels)+1, muscle, side)
			c.MotorThreshold, c.Current, c.PainThreshold = 8, 20, 20
			p.Channels = append(p.Channels, c)
		}
	}
	return p
}
