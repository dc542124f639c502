package gait

import (
	"math"
	"strings"
	"testing"
)

func TestThresholdsValidate(t *testing.T) {
	for _, tt := range []struct {
		name       string
		thresholds Thresholds
		want       string // in the error; empty for none
	}{
		{"nothing pinned", Thresholds{}, ""},
		{"negative readings", Thresholds{Heel: new(0.0), HeelUnloaded: new(-5.0)}, ""},
		{"shortest timeout", Thresholds{PhaseTimeout: MinPhaseTimeout}, ""},
		{"longest timeout", Thresholds{PhaseTimeout: MaxPhaseTimeout}, ""},
		{"NaN pressure", Thresholds{Heel: new(math.NaN())}, "not a number"},
		{"infinite pressure", Thresholds{MetatarsalUnloaded: new(math.Inf(-1))}, "not a number"},
		{"heel at unloaded", Thresholds{Heel: new(3.0), HeelUnloaded: new(3.0)}, "heel threshold 3"},
		{"metatarsal under unloaded", Thresholds{Metatarsal: new(1.0), MetatarsalUnloaded: new(3.0)}, "metatarsal threshold 1"},
		{"negative rotation", Thresholds{StillDPS: -1}, "gyroscope"},
		{"NaN rotation", Thresholds{SwingDPS: math.NaN()}, "gyroscope"},
		{"too fast", Thresholds{SwingDPS: 1001}, "gyroscope"},
		{"short timeout", Thresholds{PhaseTimeout: MinPhaseTimeout - 1}, "phase timeout"},
		{"long timeout", Thresholds{PhaseTimeout: MaxPhaseTimeout + 1}, "phase timeout"},
	} {
		err := tt.thresholds.Validate()
		if (err == nil) != (tt.want == "") || err != nil && !strings.Contains(err.Error(), tt.want) {
			t.Errorf("%s: got %v, want %q", tt.name, err, tt.want)
		}
	}
}
