package gait

import (
	"math"
	"slices"
	"testing"
	"time"
)

func TestSides(t *testing.T) {
	for _, tt := range []struct {
		name        string
		side, other Side
	}{{"", Unstated, Unstated}, {"left", Left, Right}, {"right", Right, Left}} {
		if got, err := ParseSide(tt.name); got != tt.side || got.Other() != tt.other || err != nil {
			t.Errorf("ParseSide(%q) = %v, opposite %v, %v", tt.name, got, got.Other(), err)
		}
	}
	if _, err := ParseSide("both"); err == nil {
		t.Error("both is taken for a side")
	}
}

func TestFramesBySide(t *testing.T) {
	frames := []Frame{{Time: 1, Side: Right}, {Time: 2, Side: Left}, {Time: 3, Side: Right}}
	if got := Sides(frames); !slices.Equal(got, []Side{Left, Right}) {
		t.Errorf("sides %v", got)
	}
	if got := OfSide(frames, Right); !slices.Equal(got, []Frame{frames[0], frames[2]}) {
		t.Errorf("right foot %v", got)
	}
}

func TestMeasured(t *testing.T) {
	empty := EmptyFrame(0, Left)
	for _, value := range []float64{empty.Heel, empty.Metatarsal, empty.Toe, empty.GyroDPS, math.Inf(1), math.Inf(-1)} {
		if Measured(value) {
			t.Errorf("%g is taken for a reading", value)
		}
	}
	if !Measured(0) {
		t.Error("zero is not taken for a reading")
	}
}

func TestSecondsRoundsToMicroseconds(t *testing.T) {
	for seconds, want := range map[float64]time.Duration{0.29: 290 * time.Millisecond, -1.5: -1500 * time.Millisecond, 1.6e-6: 2 * time.Microsecond} {
		if got := Seconds(seconds); got != want {
			t.Errorf("Seconds(%g) = %v, want %v", seconds, got, want)
		}
	}
}
