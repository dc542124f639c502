package stim

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
)

// Bounds that hold on every device.
const (
	MinFrequencyHz = 10
	MaxFrequencyHz = 100
	MaxRampUp      = 2 * time.Second
	MaxRampDown    = 500 * time.Millisecond
	MinLongestOn   = 100 * time.Millisecond
	MaxLongestOn   = 10 * time.Second

	// MaxDensity is the r.m.s. current in mA per cm² of electrode above which
	// Hasomed's instructions for the P24 call for the operator's attention.
	MaxDensity = 2.0

	minElectrodeCM2, maxElectrodeCM2 = 0.5, 200
)

// Prescription is what a therapist sets for one patient.
type Prescription struct {
	FrequencyHz float64
	Channels    []Channel
	Pattern     Pattern
	Detection   gait.Detection
}

// Channel is one pair of electrodes, or one vibromotor.
type Channel struct {
	Number int // from 1, as printed on the device
	// It has a Muscle or a Site. No pattern of a walk reaches a site.
	Muscle   Muscle
	Site     Site
	Side     gait.Side
	Disabled bool
	// IsVibromotor makes its currents percentages. It then has no width and no electrode.
	IsVibromotor bool

	// A level just above 0 gives MotorThreshold, and level 1 gives Current. No
	// pulse, not even in a test burst, passes PainThreshold.
	MotorThreshold, Current, PainThreshold Milliamps

	Width            time.Duration
	RampUp, RampDown time.Duration
	LongestOn        time.Duration
	ElectrodeCM2     float64
}

// Sides lists the legs that have a channel or detection settings.
func (p Prescription) Sides() []gait.Side {
	var sides []gait.Side
	for _, c := range p.Channels {
		sides = append(sides, c.Side)
	}
	for _, leg := range p.Detection.Legs {
		sides = append(sides, leg.Side)
	}
	slices.Sort(sides)
	return slices.Compact(sides)
}

// Validate reports the first setting that no device could take.
// Comparisons are written so that NaN fails them.
func (p Prescription) Validate() error {
	if !(p.FrequencyHz >= MinFrequencyHz && p.FrequencyHz <= MaxFrequencyHz) {
		return fmt.Errorf("the frequency is %g Hz; use %d to %d", p.FrequencyHz, MinFrequencyHz, MaxFrequencyHz)
	}
	var seen [MaxChannels]bool
	for _, c := range p.Channels {
		if c.Number < 1 || c.Number > MaxChannels {
			return fmt.Errorf("there is no channel %d; number them from 1 to %d", c.Number, MaxChannels)
		}
		if seen[c.Number-1] {
			return fmt.Errorf("channel %d is listed twice; give each muscle a channel of its own", c.Number)
		}
		seen[c.Number-1] = true
		if err := c.validate(p.FrequencyHz); err != nil {
			return c.blame(err)
		}
	}
	sides := p.Sides()
	if len(sides) > 1 && sides[0] == gait.Unstated {
		return errors.New("only some channels and legs have a side; state it for all, or for none")
	}
	if err := p.Pattern.Validate(); err != nil {
		return err
	}
	return p.Detection.Validate()
}

// Name is its muscle or its site.
func (c Channel) Name() string { return cmp.Or(string(c.Muscle), string(c.Site)) }

func (c Channel) blame(err error) error {
	return fmt.Errorf("channel %d (%.40s): %w", c.Number, c.Name(), err)
}

func (c Channel) validateName() error {
	switch {
	case c.Site == "" && !c.IsVibromotor:
		return c.Muscle.Validate()
	case c.Muscle != "":
		return errors.New("it has a muscle, and also a site or a vibromotor; keep one")
	default:
		return c.Site.Validate()
	}
}

func (c Channel) validate(frequencyHz float64) error {
	if err := c.validateName(); err != nil {
		return err
	}
	switch {
	case c.Side >= gait.SideCount:
		return errors.New("its side is unknown; use left or right")
	case !(c.MotorThreshold >= 0 && c.Current >= 0 && c.PainThreshold >= 0):
		return errors.New("a current is negative or not a number; give milliamps from 0")
	case c.Current > c.PainThreshold:
		return fmt.Errorf("%g mA is above the pain threshold of %g mA; lower the current", c.Current, c.PainThreshold)
	case c.MotorThreshold > c.PainThreshold:
		return fmt.Errorf("the motor threshold of %g mA is above the pain threshold of %g mA; measure them again", c.MotorThreshold, c.PainThreshold)
	case c.RampUp < 0 || c.RampUp > MaxRampUp:
		return fmt.Errorf("the ramp up is %v; use 0 to %v", c.RampUp, MaxRampUp)
	case c.RampDown < 0 || c.RampDown > MaxRampDown:
		return fmt.Errorf("the ramp down is %v; use 0 to %v", c.RampDown, MaxRampDown)
	case c.LongestOn < MinLongestOn || c.LongestOn > MaxLongestOn:
		return fmt.Errorf("the longest on-time is %v; use %v to %v", c.LongestOn, MinLongestOn, MaxLongestOn)
	case c.IsVibromotor:
		return nil
	}
	return c.validateElectrode(frequencyHz)
}

func (c Channel) validateElectrode(frequencyHz float64) error {
	switch {
	case c.Width <= 0:
		return errors.New("it has no pulse width; give one in microseconds, such as 350")
	case !(c.ElectrodeCM2 >= minElectrodeCM2 && c.ElectrodeCM2 <= maxElectrodeCM2):
		return fmt.Errorf("the electrode's area is %g cm²; use %g to %d", c.ElectrodeCM2, minElectrodeCM2, maxElectrodeCM2)
	}
	rms := float64(c.PainThreshold) * math.Sqrt(2*c.Width.Seconds()*frequencyHz)
	if density := rms / c.ElectrodeCM2; density > MaxDensity {
		return fmt.Errorf("%g mA gives %.1f mA/cm² r.m.s. on %g cm², above the limit of %g; use a larger electrode, or less current, width or frequency",
			c.PainThreshold, density, c.ElectrodeCM2, MaxDensity)
	}
	return nil
}
