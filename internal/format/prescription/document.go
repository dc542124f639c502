// Package prescription reads and writes a prescription as YAML.
// docs/prescription.md describes the file.
package prescription

import "github.com/ambula-rehab/ambula/internal/stim"

// FormatVersion is written into every file.
const FormatVersion = 1

// A pointer tells a setting that is left out from one that is zero.
type document struct {
	Version     int       `yaml:"version"`
	FrequencyHz *float64  `yaml:"frequency_hz"`
	Channels    []channel `yaml:"channels"`
	Pattern     *pattern  `yaml:"pattern"`
	Detection   detection `yaml:"detection,omitempty"`
}

type channel struct {
	Number         float64         `yaml:"number"`
	Muscle         stim.Muscle     `yaml:"muscle"`
	Side           string          `yaml:"side,omitempty"`
	Disabled       bool            `yaml:"disabled,omitempty"`
	MotorThreshold stim.Milliamps  `yaml:"motor_threshold_ma"`
	Current        stim.Milliamps  `yaml:"current_ma"`
	PainThreshold  *stim.Milliamps `yaml:"pain_threshold_ma"`
	WidthUS        *float64        `yaml:"pulse_width_us"`
	RampUpMS       *float64        `yaml:"ramp_up_ms"`
	RampDownMS     *float64        `yaml:"ramp_down_ms"`
	LongestOnMS    *float64        `yaml:"longest_on_ms"`
	ElectrodeCM2   *float64        `yaml:"electrode_cm2"`
}

// pattern is a preset's name, or a list of bursts.
type pattern struct {
	preset string
	bursts []burst
}

// UnmarshalYAML has the form that keeps the decoder's refusal of unknown keys.
func (p *pattern) UnmarshalYAML(decode func(any) error) error {
	if decode(&p.preset) == nil {
		return nil
	}
	return decode(&p.bursts)
}

// MarshalYAML always lists the bursts, so that a saved file does not change with a preset.
func (p *pattern) MarshalYAML() (any, error) { return p.bursts, nil }

type burst struct {
	Muscle stim.Muscle `yaml:"muscle"`
	Level  *float64    `yaml:"level"`
	From   moment      `yaml:"from,flow"`
	Until  moment      `yaml:"until,flow"`
}

type moment struct {
	At        string   `yaml:"at,omitempty"`
	Share     float64  `yaml:"share,omitempty"`
	Before    string   `yaml:"before,omitempty"`
	MS        *float64 `yaml:"ms,omitempty"`
	Otherwise string   `yaml:"otherwise,omitempty"`
}

type detection struct {
	Method           string  `yaml:"method,omitempty"`
	LongestDropoutMS float64 `yaml:"longest_dropout_ms,omitempty"`
	Legs             []leg   `yaml:"legs,omitempty"`
}

type leg struct {
	Side               string   `yaml:"side,omitempty"`
	Heel               *float64 `yaml:"heel,omitempty"`
	Metatarsal         *float64 `yaml:"metatarsal,omitempty"`
	HeelUnloaded       *float64 `yaml:"heel_unloaded,omitempty"`
	MetatarsalUnloaded *float64 `yaml:"metatarsal_unloaded,omitempty"`
	StillDPS           float64  `yaml:"still_dps,omitempty"`
	SwingDPS           float64  `yaml:"swing_dps,omitempty"`
	PhaseTimeoutMS     float64  `yaml:"phase_timeout_ms,omitempty"`
	Learned            *learned `yaml:"learned,omitempty"`
}
