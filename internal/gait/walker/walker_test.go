package walker_test

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/gait/walker"
)

func simulate(t *testing.T, change func(*walker.Settings)) walker.Walk {
	t.Helper()
	s := walker.Hemiparetic()
	change(&s)
	walk, err := walker.Simulate(s)
	if err != nil {
		t.Fatal(err)
	}
	return walk
}

func TestRefusesSettingsOutOfRange(t *testing.T) {
	for want, change := range map[string]func(*walker.Settings){
		"lasts 0s":      func(s *walker.Settings) { s.Duration = 0 },
		"lasts 2h":      func(s *walker.Settings) { s.Duration = 2 * time.Hour },
		"affected side": func(s *walker.Settings) { s.Affected = gait.Unstated },
		"sampling rate": func(s *walker.Settings) { s.RateHz = 0 },
		"cadence":       func(s *walker.Settings) { s.CadenceSPM = math.NaN() },
		"asymmetry":     func(s *walker.Settings) { s.Asymmetry = 1.1 },
		"drop foot":     func(s *walker.Settings) { s.DropFoot = -0.1 },
		"noise":         func(s *walker.Settings) { s.Noise = math.Inf(1) },
		"dropout":       func(s *walker.Settings) { s.DropoutsPerMinute = 61 },
	} {
		s := walker.Hemiparetic()
		change(&s)
		if _, err := walker.Simulate(s); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestAnyValidSettingsGiveAnOrderlyWalk(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		draw := func(name string, least, most float64) float64 { return rapid.Float64Range(least, most).Draw(t, name) }
		s := walker.Settings{
			Duration: gait.Seconds(draw("seconds", 1, 15)), RateHz: draw("rate", 50, 200), CadenceSPM: draw("cadence", 30, 140),
			Affected:  rapid.SampledFrom([]gait.Side{gait.Left, gait.Right}).Draw(t, "side"),
			Asymmetry: draw("asymmetry", 0, 1), DropFoot: draw("drop foot", 0, 1), Noise: draw("noise", 0, 1),
			DropoutsPerMinute: draw("dropouts", 0, 60), Seed: rapid.Uint64().Draw(t, "seed"),
		}
		walk, err := walker.Simulate(s)
		if err != nil {
			t.Fatal(err)
		}
		if !slices.IsSortedFunc(walk.Frames, func(a, b gait.Frame) int { return cmp.Compare(a.Time, b.Time) }) {
			t.Fatal("frames are out of order")
		}
		for _, f := range walk.Frames {
			if !gait.Measured(f.Heel+f.Metatarsal+f.Toe+f.GyroDPS) || f.Time >= s.Duration {
				t.Fatalf("frame %+v", f)
			}
		}
		var phases [gait.SideCount]gait.Phase
		for i, e := range walk.Events {
			if e.Phase != phases[e.Side].Next() || e.Time >= s.Duration || i == 0 && e.Side != s.Affected {
				t.Fatalf("event %d is %+v, after %v", i, e, phases[e.Side])
			}
			phases[e.Side] = e.Phase
		}
	})
}

func TestTheSeedDecidesTheWalk(t *testing.T) {
	seeded := func(seed uint64) walker.Walk { return simulate(t, func(s *walker.Settings) { s.Seed = seed }) }
	a, again, other := seeded(7), seeded(7), seeded(8)
	if !slices.Equal(a.Frames, again.Frames) || !slices.Equal(a.Events, again.Events) {
		t.Error("one seed gives two walks")
	}
	if slices.Equal(a.Frames, other.Frames) || slices.Equal(a.Events, other.Events) {
		t.Error("two seeds give one walk")
	}
}

func TestTenSecondsGiveFourUnevenStrides(t *testing.T) {
	for seed := range uint64(30) {
		walk := simulate(t, func(s *walker.Settings) { s.Duration, s.Seed = 10*time.Second, seed })
		affected, sound := gait.Strides(walk.Events, gait.Left), gait.Strides(walk.Events, gait.Right)
		if cadence := gait.Cadence(affected); len(affected) < 4 || math.Abs(cadence-80) > 5 {
			t.Fatalf("seed %d: %d strides at %.1f steps/min", seed, len(affected), cadence)
		}
		if affected[0].Swing() <= sound[0].Swing() || affected[0].Duration() == affected[1].Duration() {
			t.Errorf("seed %d: affected strides %v, sound strides %v", seed, affected, sound)
		}
	}
}

func TestSignalsAgreeWithTheTrueEvents(t *testing.T) {
	walk := simulate(t, func(s *walker.Settings) { s.Noise, s.DropFoot = 0, 1 })
	for _, e := range walk.Events {
		foot := gait.OfSide(walk.Frames, e.Side)
		i := int(e.Time / (10 * time.Millisecond))
		before, at, after := foot[i-3], foot[i], foot[i+4]
		holds := true
		switch e.Phase {
		case gait.InitialSwing:
			holds = at.GyroDPS < min(before.GyroDPS, after.GyroDPS)
		case gait.TerminalSwing:
			holds = at.GyroDPS > max(before.GyroDPS, after.GyroDPS)
		case gait.HeelContact:
			isForefootFirst := after.Metatarsal-before.Metatarsal > after.Heel-before.Heel
			holds = at.GyroDPS >= 0 && foot[i+1].GyroDPS < 0 && isForefootFirst == (e.Side == gait.Left)
		}
		if !holds {
			t.Errorf("%+v does not show in %+v, %+v, %+v", e, before, at, after)
		}
	}
}

func TestDropoutsAreGaps(t *testing.T) {
	walk := simulate(t, func(s *walker.Settings) { s.Duration, s.DropoutsPerMinute = 5*time.Minute, 10 })
	foot, gaps := gait.OfSide(walk.Frames, gait.Left), 0
	for i, f := range foot[1:] {
		if f.Time-foot[i].Time > 10*time.Millisecond {
			gaps++
		}
	}
	if gaps < 30 || gaps > 70 {
		t.Errorf("%d gaps, want about 50", gaps)
	}
}
