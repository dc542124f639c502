package sensormap

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/signal"
)

// Channel is what a device says of one of its values. Either field may be empty.
type Channel struct{ Label, Unit string }

// Device is what a map is bound to.
type Device struct {
	Channels []Channel
	// Side is the foot of channels that do not say.
	Side gait.Side
	// IsStamped tells that samples come with times, so that a channel of times is used only if the map names it.
	IsStamped bool
	// NamesSides tells that each sample is of the one foot that it names, so that left and right may share channels.
	NamesSides bool
}

// binder looks channels up as in a recording, so that a name means the same live and in a file.
type binder struct {
	Map
	recording signal.Recording
	device    Device
	roles     map[int]role // by channel
}

type role struct {
	side gait.Side
	name string
}

func (m Map) newBinder(d Device) *binder {
	b := &binder{Map: m, device: d, roles: map[int]role{}}
	for i, c := range d.Channels {
		_, unit := signal.SplitName(c.Label)
		if c.Unit != "" {
			unit, _ = signal.ParseUnit(c.Unit)
		}
		b.recording.Channels = append(b.recording.Channels, &signal.Channel{Name: cmp.Or(c.Label, strconv.Itoa(i+1)), Unit: unit})
	}
	return b
}

// BindTime finds only the time, for a device that is not an insole. Its binding gives no frames.
func (m Map) BindTime(d Device) (*Binding, error) {
	binding := &Binding{}
	if err := m.newBinder(d).bindTime(binding); err != nil {
		return nil, err
	}
	return binding, nil
}

// Bind finds the map's channels among a device's.
func (m Map) Bind(d Device) (_ *Binding, err error) {
	b := m.newBinder(d)
	if !m.hasFeet() {
		if b.feet, err = b.usualFeet(); err != nil {
			return nil, err
		}
	}
	binding := &Binding{}
	for side, inputs := range b.feet {
		if inputs == nil {
			continue
		}
		f := foot{side: cmp.Or(gait.Side(side), d.Side), isSideFixed: gait.Side(side) != gait.Unstated}
		for s, in := range inputs {
			if f.sums[s], err = b.bindSensor(in, gait.Side(side), sensor(s)); err != nil {
				return nil, err
			}
		}
		binding.feet = append(binding.feet, f)
	}
	if err := b.bindTime(binding); err != nil {
		return nil, err
	}
	if !m.hasFeet() {
		binding.Warnings = b.unusedSensors()
	}
	return binding, nil
}

// fail names the place in the map, or asks for a map if the input was found by its usual name.
func (b *binder) fail(line int, format string, args ...any) error {
	if line == 0 {
		return fmt.Errorf(format+" in a map file (--map)", args...)
	}
	return b.errorf(line, format, args...)
}

func (b *binder) find(in *input, side gait.Side, name string) (_ sum, first *signal.Channel, err error) {
	s, channels := sum{gain: in.gain, offset: in.offset}, b.recording.Channels
	for _, r := range in.channels {
		at := r.number - 1
		if r.number == 0 {
			c, err := b.recording.Channel(r.label)
			if err != nil {
				return sum{}, nil, b.fail(r.line, "%w", err)
			}
			at = slices.Index(channels, c)
		}
		if at >= len(channels) {
			return sum{}, nil, b.fail(r.line, "there is no channel %d; the device has %d, counted from 1", r.number, len(channels))
		}
		if taken, ok := b.roles[at]; ok && (!b.device.NamesSides || side == gait.Unstated || taken.side != side.Other()) {
			return sum{}, nil, b.fail(r.line, "channel %s is both %s and %s; give it one place", channels[at], taken.name, name)
		}
		b.roles[at], s.channels = role{side, name}, append(s.channels, at)
	}
	return s, channels[s.channels[0]], nil
}

func (in *input) unitOf(c *signal.Channel) signal.Unit {
	if in.unit != "" || in.isScaled {
		return in.unit
	}
	return c.Unit
}

func (b *binder) bindSensor(in *input, side gait.Side, which sensor) (sum, error) {
	if in == nil {
		return sum{}, nil
	}
	s, channel, err := b.find(in, side, footNames[side]+" "+sensorNames[which])
	if err != nil || which != gyro {
		return s, err
	}
	// A file's peak can tell its unit. A live stream's is not known in time.
	factor, ok := in.unitOf(channel).Factor(signal.DegreesPerSecond)
	if !ok {
		return sum{}, b.fail(in.line, "the gyroscope, channel %s, has no unit of rotation; give it unit: deg/s or rad/s, and for raw counts the scale: of one count in that unit", channel)
	}
	s.gain *= factor
	return s, nil
}

func (b *binder) bindTime(binding *Binding) error {
	if b.time == nil && !b.device.IsStamped {
		b.time = b.usualTime()
	}
	if b.time == nil || b.time.channels == nil {
		return nil
	}
	s, channel, err := b.find(b.time, gait.Unstated, "the time")
	if err != nil {
		return err
	}
	seconds, _ := b.time.unitOf(channel).InSeconds()
	if seconds == 0 && b.time.isScaled {
		return b.fail(b.time.line, "the time has a scale but no unit; add unit: s, ms, us or ns")
	}
	binding.Clock = &Clock{Channel: s.channels[0], Name: channel.String(), TickSeconds: seconds * s.gain}
	return nil
}
