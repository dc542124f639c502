package walker

import (
	"fmt"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
)

// Bounds of a simulated walk's length.
const (
	MinDuration = time.Second
	MaxDuration = time.Hour
)

// Settings describe a simulated walk.
type Settings struct {
	Duration time.Duration
	// RateHz is the frames a second of each foot, and CadenceSPM the steps a minute.
	RateHz, CadenceSPM float64
	// Affected is the weaker leg. It steps first.
	Affected gait.Side
	// Asymmetry, from 0 to 1, lengthens and weakens the affected leg's swing.
	Asymmetry float64
	// DropFoot, from 0 to 1, moves the affected foot's landing from heel to forefoot.
	DropFoot float64
	// Noise, from 0 to 1, is the sensors' noise.
	Noise float64
	// DropoutsPerMinute is how often, on average, each insole loses a run of frames.
	DropoutsPerMinute float64
	// Seed chooses among the walks with these settings.
	Seed uint64
}

// Hemiparetic returns a slow walk with a moderately affected left leg.
func Hemiparetic() Settings {
	return Settings{
		Duration: 20 * time.Second, RateHz: 100, CadenceSPM: 80,
		Affected: gait.Left, Asymmetry: 0.5, DropFoot: 0.5, Noise: 0.3, Seed: 1,
	}
}

// Validate reports the first setting that is out of range.
func (s Settings) Validate() error {
	if s.Duration < MinDuration || s.Duration > MaxDuration {
		return fmt.Errorf("the simulated walk lasts %v; use %g to %g seconds", s.Duration, MinDuration.Seconds(), MaxDuration.Seconds())
	}
	if s.Affected != gait.Left && s.Affected != gait.Right {
		return fmt.Errorf("the simulated walker has no affected side; use %v or %v", gait.Left, gait.Right)
	}
	for _, limit := range []struct {
		name, unit         string
		value, least, most float64
	}{
		{"sampling rate", " Hz", s.RateHz, 50, 200},
		{"cadence", " steps/min", s.CadenceSPM, 30, 140},
		{"asymmetry", "", s.Asymmetry, 0, 1},
		{"drop foot", "", s.DropFoot, 0, 1},
		{"noise", "", s.Noise, 0, 1},
		{"dropout rate", " a minute", s.DropoutsPerMinute, 0, 60},
	} {
		if !(limit.value >= limit.least && limit.value <= limit.most) {
			return fmt.Errorf("the simulated walker's %s is %g%s; use %g to %g", limit.name, limit.value, limit.unit, limit.least, limit.most)
		}
	}
	return nil
}
