package gaittest

import (
	"slices"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/gait/walker"
)

// learningEvents are those of the first two strides, in which a detector may calibrate.
const learningEvents = 2 * len(gait.StridePhases)

// tolerances tell how far from its true time an event may be, as a share of
// the stride. Push-off has no sharp start, and a swing may be announced early.
var tolerances = [gait.PhaseCount]struct{ early, late float64 }{
	gait.PushOff:       {0.25, 0.15},
	gait.InitialSwing:  {0.18, 0.05},
	gait.TerminalSwing: {0.08, 0.10},
	gait.HeelContact:   {0.03, 0.04},
	gait.MidStance:     {0.08, 0.15},
}

func (c contract) isNear(found, truth gait.Event, s walker.Settings) bool {
	late := (found.Time - truth.Time).Minutes() * s.CadenceSPM / 2
	if truth.Phase == gait.HeelContact && late > 0 {
		late = max(0, late-c.contactDelay)
	}
	return found.Phase == truth.Phase && late >= -tolerances[truth.Phase].early && late <= tolerances[truth.Phase].late
}

func (c contract) findsStrides(t *testing.T) {
	for name, change := range map[string]func(*walker.Settings){
		"hemiparetic": func(*walker.Settings) {},
		"healthy":     func(s *walker.Settings) { s.CadenceSPM, s.Asymmetry, s.DropFoot = 110, 0, 0 },
		"severe":      func(s *walker.Settings) { s.CadenceSPM, s.Asymmetry, s.DropFoot = 50, 1, 1 },
		"noiseless":   func(s *walker.Settings) { s.Noise = 0 },
		"noisy":       func(s *walker.Settings) { s.Noise = 1 },
		"50 Hz":       func(s *walker.Settings) { s.RateHz = 50 },
		"200 Hz":      func(s *walker.Settings) { s.RateHz = 200 },
	} {
		t.Run(name, func(t *testing.T) {
			s := walker.Hemiparetic()
			change(&s)
			for s.Seed = 1; s.Seed <= 3; s.Seed++ {
				c.findsEachEvent(t, s, gait.Left)
				c.findsEachEvent(t, s, gait.Right)
			}
		})
	}
}

func (c contract) findsEachEvent(t *testing.T, s walker.Settings, side gait.Side) {
	frames, truth := Foot(t, s, side)
	found := detect(t, c.newDetector(frames), frames)
	found = slices.DeleteFunc(found, func(e gait.Event) bool { return e.Phase == gait.Idle })
	owed := truth[learningEvents:]
	if len(found) < len(owed) || len(found) > len(truth) {
		t.Fatalf("seed %d, %v: %d events, want %d to %d", s.Seed, side, len(found), len(owed), len(truth))
	}
	for i, e := range found[len(found)-len(owed):] {
		if !c.isNear(e, owed[i], s) {
			t.Fatalf("seed %d, %v: %v at %v, want %v near %v", s.Seed, side, e.Phase, e.Time, owed[i].Phase, owed[i].Time)
		}
	}
}

func (c contract) resumesAfterDropouts(t *testing.T) {
	s := walker.Hemiparetic()
	s.Duration, s.DropoutsPerMinute = 2*time.Minute, 6
	frames, truth := Foot(t, s, gait.Left)
	found := detect(t, c.newDetector(demoFoot(t)), frames)

	// A gap may cost the stride that it falls in, and two more to learn again.
	settling := gait.Seconds(3 * 120 / s.CadenceSPM)
	resumes := []time.Duration{0}
	for i, f := range frames[1:] {
		if (f.Time - frames[i].Time).Seconds() > 1.5/s.RateHz {
			resumes = append(resumes, f.Time)
		}
	}
	owed := 0
	for _, want := range truth {
		isNearGap := slices.ContainsFunc(resumes, func(at time.Duration) bool { return want.Time > at-time.Second && want.Time < at+settling })
		if want.Phase != gait.HeelContact || isNearGap {
			continue
		}
		owed++
		if !slices.ContainsFunc(found, func(e gait.Event) bool { return c.isNear(e, want, s) }) {
			t.Errorf("the heel contact at %v is missed, far from any gap", want.Time)
		}
	}
	if owed == 0 || len(resumes) == 1 {
		t.Fatalf("%d gaps and %d contacts between them test nothing", len(resumes)-1, owed)
	}
}
