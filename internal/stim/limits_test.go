package stim_test

import (
	"math"
	"math/rand"
	"strings"
	"testing"
	"testing/quick"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/stim"
)

var coarseDevice = stim.Limits{
	Channels: 4, MaxCurrent: 130, CurrentStep: 2, MaxFrequencyHz: 90, MinSlot: 1500 * time.Microsecond,
	MinWidth: 20 * time.Microsecond, MaxWidth: 500 * time.Microsecond, WidthStep: 10 * time.Microsecond,
}

func TestCheckNamesWhatIsWrong(t *testing.T) {
	if err := coarseDevice.Check(stim.Example(gait.Left)); err != nil {
		t.Fatal(err)
	}
	nan := math.NaN()
	for want, spoil := range map[string]func(*stim.Prescription, *stim.Channel){
		"use 10 to 100":        func(p *stim.Prescription, _ *stim.Channel) { p.FrequencyHz = nan },
		"gives up to 90":       func(p *stim.Prescription, _ *stim.Channel) { p.FrequencyHz = 91 },
		"there is room for":    func(p *stim.Prescription, _ *stim.Channel) { p.FrequencyHz = 85 },
		"no channel 9":         func(_ *stim.Prescription, c *stim.Channel) { c.Number = 9 },
		"has 4 channels":       func(_ *stim.Prescription, c *stim.Channel) { c.Number = 5 },
		"listed twice":         func(_ *stim.Prescription, c *stim.Channel) { c.Number = 1 },
		"not a muscle":         func(_ *stim.Prescription, c *stim.Channel) { c.Muscle = "hamstring" },
		"state it for all":     func(_ *stim.Prescription, c *stim.Channel) { c.Side = gait.Unstated },
		"not a number":         func(_ *stim.Prescription, c *stim.Channel) { c.Current = stim.Milliamps(nan) },
		"lower the current":    func(_ *stim.Prescription, c *stim.Channel) { c.Current = 20.1 },
		"measure them again":   func(_ *stim.Prescription, c *stim.Channel) { c.MotorThreshold = 21 },
		"use up to 130":        func(_ *stim.Prescription, c *stim.Channel) { c.PainThreshold, c.Disabled = 131, true },
		"no pulse width":       func(_ *stim.Prescription, c *stim.Channel) { c.Width = 0 },
		"gives 20µs to 500µs":  func(_ *stim.Prescription, c *stim.Channel) { c.Width = 501 * time.Microsecond },
		"the ramp up":          func(_ *stim.Prescription, c *stim.Channel) { c.RampUp = -1 },
		"the ramp down":        func(_ *stim.Prescription, c *stim.Channel) { c.RampDown = time.Second },
		"the longest on-time":  func(_ *stim.Prescription, c *stim.Channel) { c.LongestOn = 0 },
		"the electrode's area": func(_ *stim.Prescription, c *stim.Channel) { c.ElectrodeCM2 = nan },
		"2.6 mA/cm² r.m.s. on 3": func(_ *stim.Prescription, c *stim.Channel) {
			c.PainThreshold, c.Width, c.ElectrodeCM2 = 50, 300*time.Microsecond, 3 // 7.7 mA r.m.s.
		},
	} {
		p := stim.Example(gait.Left)
		spoil(&p, &p.Channels[1])
		if err := coarseDevice.Check(p); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want one with %q", err, want)
		}
	}
}

func TestRoundingNeverGoesUpNorDownAWholeStep(t *testing.T) {
	holds := func(microamps, nanos uint32, step uint8) bool {
		l := coarseDevice
		l.CurrentStep = []stim.Milliamps{0.5, 1, 2}[step%3]
		p := stim.Pulse{Current: stim.Milliamps(microamps%130_000) / 1000, Width: time.Duration(nanos % 500_000)}
		got := l.RoundDown(p)
		return got.Current <= p.Current && p.Current-got.Current < l.CurrentStep &&
			got.Width <= p.Width && p.Width-got.Width < l.WidthStep && l.RoundDown(got) == got
	}
	if err := quick.Check(holds, &quick.Config{MaxCount: 10_000, Rand: rand.New(rand.NewSource(1))}); err != nil {
		t.Error(err)
	}
}
