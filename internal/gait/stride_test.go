package gait

import (
	"slices"
	"testing"
	"time"
)

// everySecond gives the phases as one leg's events, a second apart.
func everySecond(side Side, phases ...Phase) []Event {
	var events []Event
	for i, p := range phases {
		events = append(events, Event{Time: time.Duration(i) * time.Second, Side: side, Phase: p})
	}
	return events
}

func TestStridesAreWhole(t *testing.T) {
	stride, end := StridePhases[:], []Phase{HeelContact}
	for _, tt := range []struct {
		name   string
		phases []Phase
		starts []time.Duration
	}{
		{"no events", nil, nil},
		{"unfinished", stride, nil},
		{"two", slices.Concat(stride, stride, end), []time.Duration{0, 5 * time.Second}},
		{"from the first push-off", slices.Concat(stride[2:], stride, end), []time.Duration{3 * time.Second}},
		{"a missed phase", slices.Concat(stride[:3], stride[4:], stride, end), []time.Duration{4 * time.Second}},
		{"a pause", slices.Concat(stride[:2], []Phase{Idle}, stride[2:], end), nil},
		{"a pause for mid-stance", slices.Concat(stride[:1], []Phase{Idle}, stride[2:], end), nil},
	} {
		t.Run(tt.name, func(t *testing.T) {
			var starts []time.Duration
			for _, s := range Strides(everySecond(Left, tt.phases...), Left) {
				starts = append(starts, s.Start)
			}
			if !slices.Equal(starts, tt.starts) {
				t.Errorf("strides start at %v, want %v", starts, tt.starts)
			}
		})
	}
}

func TestStrideDurationsIgnoreTheOtherLeg(t *testing.T) {
	const ms = time.Millisecond
	got := Strides([]Event{
		{1000 * ms, Left, HeelContact}, {1100 * ms, Left, MidStance}, {1500 * ms, Right, HeelContact},
		{1600 * ms, Left, PushOff}, {1800 * ms, Left, InitialSwing}, {2050 * ms, Left, TerminalSwing}, {2200 * ms, Left, HeelContact},
	}, Left)
	want := Stride{Start: time.Second, Durations: [PhaseCount]time.Duration{
		HeelContact: 100 * ms, MidStance: 500 * ms, PushOff: 200 * ms, InitialSwing: 250 * ms, TerminalSwing: 150 * ms,
	}}
	if !slices.Equal(got, []Stride{want}) || want.Duration() != 1200*ms || want.Swing() != 400*ms {
		t.Errorf("got %v, want %v, of 1.2s with a swing of 400ms", got, want)
	}
}

func TestCadence(t *testing.T) {
	for _, tt := range []struct {
		seconds []float64
		want    float64
	}{{nil, 0}, {[]float64{0}, 0}, {[]float64{1}, 120}, {[]float64{2, 1}, 80}, {[]float64{9, 1, 2}, 60}} {
		var strides []Stride
		for _, s := range tt.seconds {
			strides = append(strides, Stride{Durations: [PhaseCount]time.Duration{MidStance: Seconds(s)}})
		}
		if got := Cadence(strides); got < tt.want-1e-9 || got > tt.want+1e-9 {
			t.Errorf("strides of %v s: %g steps/min, want %g", tt.seconds, got, tt.want)
		}
	}
}
