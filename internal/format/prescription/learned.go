package prescription

import (
	"fmt"
	"math"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
)

// learned is what the adaptive method learned of a leg.
type learned struct {
	SwingDPS     float64 `yaml:"swing_dps,omitempty"`
	SwingDegrees float64 `yaml:"swing_degrees,omitempty"`
	PushDPS      float64 `yaml:"push_dps,omitempty"`
	PushDegrees  float64 `yaml:"push_degrees,omitempty"`
	StanceDPS    float64 `yaml:"stance_dps,omitempty"`
	GyroReversed bool    `yaml:"gyro_reversed,omitempty"`

	Heel       span   `yaml:"heel,flow,omitempty"`
	Metatarsal span   `yaml:"metatarsal,flow,omitempty"`
	Toe        span   `yaml:"toe,flow,omitempty"`
	HeelInput  string `yaml:"heel_input,omitempty"`

	HeelContactMS   float64 `yaml:"heel_contact_ms,omitempty"`
	MidStanceMS     float64 `yaml:"mid_stance_ms,omitempty"`
	PushOffMS       float64 `yaml:"push_off_ms,omitempty"`
	InitialSwingMS  float64 `yaml:"initial_swing_ms,omitempty"`
	TerminalSwingMS float64 `yaml:"terminal_swing_ms,omitempty"`
}

type span struct {
	Unloaded float64 `yaml:"unloaded"`
	Loaded   float64 `yaml:"loaded"`
}

func (l *learned) durationsMS() [gait.PhaseCount]*float64 {
	return [...]*float64{
		gait.HeelContact: &l.HeelContactMS, gait.MidStance: &l.MidStanceMS, gait.PushOff: &l.PushOffMS,
		gait.InitialSwing: &l.InitialSwingMS, gait.TerminalSwing: &l.TerminalSwingMS,
	}
}

func (l *learned) read() (*gait.Profile, error) {
	if l == nil {
		return nil, nil
	}
	p := &gait.Profile{
		SwingDPS: l.SwingDPS, SwingDegrees: l.SwingDegrees, PushDPS: l.PushDPS, PushDegrees: l.PushDegrees, StanceDPS: l.StanceDPS,
		IsGyroReversed: l.GyroReversed,
		Pressures:      [...]gait.Span{gait.Span(l.Heel), gait.Span(l.Metatarsal), gait.Span(l.Toe)},
	}
	for _, phase := range gait.StridePhases {
		p.Durations[phase] = gait.Duration(*l.durationsMS()[phase], time.Millisecond)
	}
	for p.HeelInput = range gait.ZoneCount {
		if l.HeelInput == "" || name(l.HeelInput) == p.HeelInput.String() {
			return p, nil
		}
	}
	return nil, fmt.Errorf("the learned heel_input is %q; use heel, metatarsal or toe", l.HeelInput)
}

// writeLearned leaves out the digits of the rotation that no sensor measures.
func writeLearned(p *gait.Profile) *learned {
	if p == nil {
		return nil
	}
	tenths := func(value float64) float64 { return math.Round(10*value) / 10 }
	l := &learned{
		SwingDPS: tenths(p.SwingDPS), SwingDegrees: tenths(p.SwingDegrees),
		PushDPS: tenths(p.PushDPS), PushDegrees: tenths(p.PushDegrees), StanceDPS: tenths(p.StanceDPS),
		GyroReversed: p.IsGyroReversed,
		Heel:         span(p.Pressures[gait.HeelZone]), Metatarsal: span(p.Pressures[gait.MetatarsalZone]), Toe: span(p.Pressures[gait.ToeZone]),
	}
	if p.HeelInput != gait.HeelZone {
		l.HeelInput = p.HeelInput.String()
	}
	for _, phase := range gait.StridePhases {
		*l.durationsMS()[phase] = millis(p.Durations[phase])
	}
	return l
}
