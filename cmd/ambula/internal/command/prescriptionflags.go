package command

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/internal/format/prescription"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/stim"
)

// detectionFlags say how gait events are found.
type detectionFlags struct {
	file   string
	method gait.Method
}

var liveMethods = []gait.Method{gait.Adaptive, gait.Paper}

func (f *detectionFlags) add(flags *pflag.FlagSet, methods []gait.Method) {
	flags.StringVar(&f.file, "prescription", "", "a prescription's YAML `file`, as made by: ambula prescription new")
	cli.AddChoice(flags, &f.method, "method", fmt.Sprintf("how gait events are found (default: the prescription's, or %s)", gait.DefaultMethod), methods...)
}

// read returns the prescription of --prescription, or an empty one, with --method applied.
func (f *detectionFlags) read() (p stim.Prescription, err error) {
	if f.file != "" {
		p, err = prescription.ReadFile(f.file)
	}
	p.Detection.Method = cmp.Or(f.method, p.Detection.Method, gait.DefaultMethod)
	return p, err
}

// onLegs gives a prescription that names no side to the leg that is followed.
func onLegs(p stim.Prescription, sides []gait.Side) (stim.Prescription, error) {
	if !slices.Contains(p.Sides(), gait.Unstated) {
		return p, nil
	}
	if len(sides) != 1 {
		return p, cli.Wrong(errors.New("there are two feet, and the prescription does not say which it is for; add --side"))
	}
	for i := range p.Channels {
		p.Channels[i].Side = sides[0]
	}
	for i := range p.Detection.Legs {
		p.Detection.Legs[i].Side = sides[0]
	}
	return p, nil
}

var presets = []string{stim.NoStimulation, stim.DropFoot, stim.FourChannel}

// prescriptionFlags say what the stimulator gives.
type prescriptionFlags struct {
	detectionFlags
	pattern  string
	currents []string
}

func (f *prescriptionFlags) add(flags *pflag.FlagSet) {
	f.detectionFlags.add(flags, liveMethods)
	cli.AddChoice(flags, &f.pattern, "pattern", "a preset pattern (default: the prescription's, or "+stim.FourChannel+")", presets...)
	flags.StringArrayVar(&f.currents, "current", nil, "a muscle's working current, as `MUSCLE=MA`; may be repeated")
}

// complete fits what read returned to the legs. Without a file, it is the example prescription.
func (f *prescriptionFlags) complete(p stim.Prescription, sides []gait.Side) (_ stim.Prescription, err error) {
	if f.file == "" {
		example := stim.Example(sides...)
		p.FrequencyHz, p.Channels, p.Pattern = example.FrequencyHz, example.Channels, example.Pattern
	}
	if f.pattern != "" {
		if p.Pattern, err = stim.Preset(f.pattern); err != nil {
			return p, cli.Wrong(err)
		}
	}
	currents, err := pairs("--current", "MUSCLE=MA", f.currents)
	if err != nil {
		return p, err
	}
	for _, muscle := range slices.Sorted(maps.Keys(currents)) {
		if err := f.setCurrent(p.Channels, stim.Muscle(muscle), currents[muscle]); err != nil {
			return p, cli.Wrong(fmt.Errorf("--current %s=%s: %w", muscle, currents[muscle], err))
		}
	}
	if p, err = onLegs(p, sides); err != nil {
		return p, err
	}
	return p, p.Validate()
}

// setCurrent moves the example's made-up ceiling, and never a measured one.
func (f *prescriptionFlags) setCurrent(channels []stim.Channel, muscle stim.Muscle, text string) error {
	value, err := strconv.ParseFloat(strings.TrimSpace(strings.TrimSuffix(text, "mA")), 64)
	if err != nil || !(value >= 0) {
		return errors.New("give milliamps as a number from 0, such as 25 or 12.5")
	}
	var muscles []string
	for i := range channels {
		c := &channels[i]
		if !slices.Contains(muscles, string(c.Muscle)) {
			muscles = append(muscles, string(c.Muscle))
		}
		if c.Muscle != muscle {
			continue
		}
		if c.Current = stim.Milliamps(value); f.file == "" {
			c.PainThreshold, c.MotorThreshold = c.Current, min(c.MotorThreshold, c.Current)
		}
	}
	if !slices.Contains(muscles, string(muscle)) {
		return fmt.Errorf("no channel has that muscle; use one of %s", strings.Join(muscles, ", "))
	}
	return nil
}
