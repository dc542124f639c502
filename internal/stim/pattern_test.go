package stim_test

import (
	"strings"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/stim"
)

// chart draws a muscle's stride from heel contact on: five marks to each phase of 200 ms.
func chart(p stim.Pattern, m stim.Muscle, at gait.Position) string {
	var phases []string
	for _, phase := range gait.StridePhases {
		at.Durations[phase] = 200 * time.Millisecond
	}
	for _, at.Phase = range gait.StridePhases {
		marks := []byte(".....")
		for i := range marks {
			if at.Share = (float64(i) + 0.55) / 5; p.Level(m, at) > 0 {
				marks[i] = '#'
			}
		}
		phases = append(phases, string(marks))
	}
	return strings.Join(phases, " ")
}

func TestFourChannelPattern(t *testing.T) {
	p, err := stim.Preset(stim.FourChannel)
	if err != nil {
		t.Fatal(err)
	}
	const off = "..... ..... ..... ..... ....."
	for muscle, want := range map[stim.Muscle][2]string{
		stim.TibialisAnterior: {"##### ..... ...## ##### #####", "##### ..... ##### ##### #####"},
		stim.Gastrocnemius:    {"..... ..... ###.. ..... .....", "..... ..... ##### ..... ....."},
		stim.Quadriceps:       {"##### #.... ..... ..... .####", "##### ..... ..... ..... #####"},
		stim.Hamstrings:       {"##... ..... ..... ...## #####", "..... ..... ..... ..... #####"},
	} {
		for at, want := range map[gait.Position]string{
			{Predicting: true}: want[0], {}: want[1], {IsPassed: true}: off, {Predicting: true, IsDoubtful: true}: off,
		} {
			if got := chart(p, muscle, at); got != want {
				t.Errorf("%s at %+v:\n got %s\nwant %s", muscle, at, got, want)
			}
		}
	}
}

func TestGastrocnemiusStartsAsTheHeelRises(t *testing.T) {
	p, err := stim.Preset(stim.FourChannel)
	if err != nil {
		t.Fatal(err)
	}
	at := gait.Position{Phase: gait.MidStance, Predicting: true, Share: 0.8}
	for _, phase := range gait.StridePhases {
		at.Durations[phase] = 500 * time.Millisecond
	}
	for _, at.IsHeelRising = range []bool{false, true} {
		if isOn := p.Level(stim.Gastrocnemius, at) > 0; isOn != at.IsHeelRising {
			t.Errorf("it is on: %v, at %+v", isOn, at)
		}
	}
}

func TestBurstWhoseEndsCrossIsEmpty(t *testing.T) {
	p := stim.Pattern{{
		Muscle: stim.Gastrocnemius, Level: 1,
		From: stim.Moment{Event: gait.PushOff}, Until: stim.Moment{Event: gait.InitialSwing, Lead: 250 * time.Millisecond},
	}}
	if got := chart(p, stim.Gastrocnemius, gait.Position{Predicting: true}); strings.Contains(got, "#") {
		t.Errorf("got %s", got)
	}
}
