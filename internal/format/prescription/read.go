package prescription

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/ambula-rehab/ambula/internal/format/yamlfile"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/stim"
)

// ReadFile reads a prescription and validates it.
func ReadFile(path string) (stim.Prescription, error) { return yamlfile.ReadFile(path, Parse) }

// Parse reads a prescription and validates it.
func Parse(data []byte) (p stim.Prescription, err error) {
	d, err := yamlfile.Decode[document](data)
	switch {
	case err != nil:
		return p, err
	case d.Version > FormatVersion:
		return p, fmt.Errorf("it has format %d, and this release reads up to %d; upgrade ambula", d.Version, FormatVersion)
	case len(d.Channels) > 0 && d.Pattern == nil:
		return p, fmt.Errorf("it has no pattern; add a line such as \"pattern: %s\"", stim.DropFoot)
	}
	p.FrequencyHz = or(d.FrequencyHz, stim.DefaultFrequencyHz)
	for i, c := range d.Channels {
		channel, err := c.read()
		if err != nil {
			return p, fmt.Errorf("entry %d of channels: %w", i+1, err)
		}
		p.Channels = append(p.Channels, channel)
	}
	if p.Pattern, err = d.Pattern.read(); err != nil {
		return p, err
	}
	if p.Detection, err = d.Detection.read(); err != nil {
		return p, fmt.Errorf("detection: %w", err)
	}
	return p, p.Validate()
}

func or(given *float64, otherwise float64) float64 { return *cmp.Or(given, &otherwise) }

func duration(given *float64, unit, otherwise time.Duration) time.Duration {
	if given == nil {
		return otherwise
	}
	return gait.Duration(*given, unit)
}

// name lets "Tibialis anterior" stand for tibialis_anterior.
func name(text string) string {
	return strings.NewReplacer(" ", "_", "-", "_").Replace(strings.ToLower(strings.TrimSpace(text)))
}

func (c channel) read() (stim.Channel, error) {
	side, err := gait.ParseSide(name(c.Side))
	switch {
	case err != nil:
		return stim.Channel{}, err
	case c.Number != math.Trunc(c.Number) || c.Number < 1 || c.Number > stim.MaxChannels:
		return stim.Channel{}, fmt.Errorf("its number is %g; give the one printed on the stimulator, from 1 to %d", c.Number, stim.MaxChannels)
	case c.PainThreshold == nil:
		return stim.Channel{}, errors.New("it has no pain_threshold_ma; measure it, for no pulse may pass it")
	}
	s := stim.NewChannel(int(c.Number), stim.Muscle(name(string(c.Muscle))), side)
	s.Disabled, s.MotorThreshold, s.Current, s.PainThreshold = c.Disabled, c.MotorThreshold, c.Current, *c.PainThreshold
	s.Width = duration(c.WidthUS, time.Microsecond, s.Width)
	s.RampUp = duration(c.RampUpMS, time.Millisecond, s.RampUp)
	s.RampDown = duration(c.RampDownMS, time.Millisecond, s.RampDown)
	s.LongestOn = duration(c.LongestOnMS, time.Millisecond, s.LongestOn)
	s.ElectrodeCM2 = or(c.ElectrodeCM2, s.ElectrodeCM2)
	return s, nil
}

func (p *pattern) read() (stim.Pattern, error) {
	if p == nil {
		return nil, nil
	}
	if p.preset != "" {
		return stim.Preset(strings.ReplaceAll(name(p.preset), "_", "-"))
	}
	var bursts stim.Pattern
	for i, b := range p.bursts {
		from, err := b.From.read()
		if err != nil {
			return nil, fmt.Errorf("burst %d of the pattern: from: %w", i+1, err)
		}
		until, err := b.Until.read()
		if err != nil {
			return nil, fmt.Errorf("burst %d of the pattern: until: %w", i+1, err)
		}
		bursts = append(bursts, stim.Burst{Muscle: stim.Muscle(name(string(b.Muscle))), Level: or(b.Level, 1), From: from, Until: until})
	}
	return bursts, nil
}

func (m moment) read() (s stim.Moment, err error) {
	if (m.At == "") == (m.Before == "") || m.At != "" && m.MS != nil {
		return s, errors.New("write it as {at: EVENT}, {at: EVENT, share: 0.5} or {before: EVENT, ms: 60}")
	}
	if s.Share = m.Share; m.Before != "" {
		s.Lead = duration(m.MS, time.Millisecond, stim.DefaultLead)
	}
	if s.Event, err = gait.ParsePhase(name(m.At + m.Before)); err == nil && m.Otherwise != "" {
		s.Otherwise, err = gait.ParsePhase(name(m.Otherwise))
	}
	return s, err
}

func (d detection) read() (gait.Detection, error) {
	s := gait.Detection{Method: gait.Method(name(d.Method)), LongestDropout: gait.Duration(d.LongestDropoutMS, time.Millisecond)}
	for _, l := range d.Legs {
		side, err := gait.ParseSide(name(l.Side))
		if err != nil {
			return s, err
		}
		profile, err := l.Learned.read()
		if err != nil {
			return s, err
		}
		s.Legs = append(s.Legs, gait.Leg{Side: side, Learned: profile, Thresholds: gait.Thresholds{
			Heel: l.Heel, Metatarsal: l.Metatarsal, HeelUnloaded: l.HeelUnloaded, MetatarsalUnloaded: l.MetatarsalUnloaded,
			StillDPS: l.StillDPS, SwingDPS: l.SwingDPS, PhaseTimeout: gait.Duration(l.PhaseTimeoutMS, time.Millisecond),
		}})
	}
	return s, nil
}
