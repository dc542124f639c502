package adaptive_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/gait/adaptive"
	"github.com/ambula-rehab/ambula/internal/gait/gaittest"
	"github.com/ambula-rehab/ambula/internal/gait/walker"
)

// pose gives a load, as a share of that in standing, its part on the heel, and a rotation.
type pose func(seconds float64) (load, onHeel, gyroDPS float64)

// afterWalk continues a walk with 4 s of standing and 20 s of a pose, and returns when that begins.
func afterWalk(walk []gait.Frame, next pose) ([]gait.Frame, time.Duration) {
	const period, pause = 10 * time.Millisecond, 4 * time.Second
	air, stand := walk[0], walk[0]
	for _, f := range walk {
		air.Heel, air.Metatarsal, air.Toe = min(air.Heel, f.Heel), min(air.Metatarsal, f.Metatarsal), min(air.Toe, f.Toe)
	}
	random := rand.New(rand.NewPCG(1, 2))
	frames, last := slices.Clone(walk), walk[len(walk)-1]
	for since := period; since < pause+20*time.Second; since += period {
		load, onHeel, dps := 1.0, 0.5, 0.0
		if since > pause {
			load, onHeel, dps = next((since - pause).Seconds())
		}
		between := func(low, high, share float64) float64 { return low + (high-low)*(share+0.01*random.NormFloat64()) }
		frames = append(frames, gait.Frame{
			Time: last.Time + since, Side: last.Side, GyroDPS: dps + random.NormFloat64(),
			Heel:       between(air.Heel, stand.Heel, 2*load*onHeel),
			Metatarsal: between(air.Metatarsal, stand.Metatarsal, 2*load*(1-onHeel)),
			Toe:        between(air.Toe, stand.Toe, 2*load*(1-onHeel)),
		})
	}
	return frames, last.Time + pause
}

func wave(seconds, period float64) float64 { return math.Sin(2 * math.Pi * seconds / period) }

func TestShiftingWeightIsNoStep(t *testing.T) {
	walk, _ := longWalk(t)
	for name, next := range map[string]pose{
		"side to side": func(s float64) (float64, float64, float64) { return 1 + wave(s, 2.5), 0.5, 6 * wave(s, 2.5) },
		"to and fro":   func(s float64) (float64, float64, float64) { return 1, 0.5 + 0.5*wave(s, 2), 15 * wave(s+0.5, 2) },
		"in a circle": func(s float64) (float64, float64, float64) {
			return 1 + 0.9*wave(s, 3), 0.5 + 0.4*wave(s+0.75, 3), 8 * wave(s, 3)
		},
		"sitting down": func(s float64) (float64, float64, float64) { return max(0.15, 1-s/1.5), 0.5, 0 },
	} {
		for sensors, reduce := range sensorSets {
			t.Run(name+"/"+sensors, func(t *testing.T) {
				frames, from := afterWalk(walk, next)
				o := follow(newDetector(t, gait.Leg{}), changed(frames, 0, reduce))
				if last := o.events[len(o.events)-1]; last.Time > from || last.Phase != gait.Idle {
					t.Errorf("%v at %v, though the walk was over by %v", last.Phase, last.Time, from)
				}
			})
		}
	}
}

func TestSeatedLegDrivesNoMuscle(t *testing.T) {
	walk, _ := longWalk(t)
	seated := func(dps func(seconds float64) float64) pose {
		return func(s float64) (float64, float64, float64) {
			if s < 4 {
				return max(0, 1-s/1.5), 0.5, 0
			}
			return 0, 0.5, dps(s - 4)
		}
	}
	for name, next := range map[string]pose{
		"dangling": seated(func(s float64) float64 { return 150 * wave(s, 1.2) }),
		"kicking": seated(func(s float64) float64 {
			if s = math.Mod(s, 2); s < 1 {
				return 180 * wave(s, 1)
			}
			return 0
		}),
	} {
		t.Run(name, func(t *testing.T) {
			frames, from := afterWalk(walk, next)
			if o := follow(newDetector(t, gait.Leg{}), frames); o.driven[len(o.driven)-1] > from {
				i, _ := slices.BinarySearch(o.driven, from)
				t.Errorf("a muscle could be on at %v, though the walk was over by %v; notices: %q", o.driven[i], from, o.notices)
			}
		})
	}
}

func TestScuffIsNoContact(t *testing.T) {
	frames, truth := longWalk(t)
	for _, e := range truth {
		if e.Phase != gait.TerminalSwing || e.Time < 10*time.Second {
			continue
		}
		for i, f := range frames {
			if (f.Time - e.Time).Abs() <= 30*time.Millisecond {
				frames[i].Heel, frames[i].Metatarsal, frames[i].Toe = frames[0].Heel, frames[0].Metatarsal, frames[0].Toe
			}
		}
	}
	for name, reduce := range sensorSets {
		t.Run(name, func(t *testing.T) {
			wantContacts(t, follow(newDetector(t, gait.Leg{}), changed(frames, 0, reduce)).events, truth, 4*time.Second)
		})
	}
}

// Some feet touch down, hover, and then slap flat as fast as they push off.
func TestLandingInTwoPartsIsNoPushOff(t *testing.T) {
	frames, truth := longWalk(t)
	for _, contact := range contacts(truth, 0) {
		for i, f := range frames {
			if share := (f.Time - contact - 260*time.Millisecond).Seconds() / 0.08; share > 0 && share < 1 {
				frames[i].GyroDPS -= 200 * math.Sin(math.Pi*share)
			}
		}
	}
	events := follow(newDetector(t, gait.Leg{}), changed(frames, 0, withoutPressure)).events
	if got, want := len(gait.Strides(events, gait.Left)), len(gait.Strides(truth, gait.Left)); got < want-2 {
		t.Errorf("%d whole strides, want %d less two for calibration", got, want)
	}
}

func TestOtherFoot(t *testing.T) {
	s := walker.Hemiparetic()
	s.Duration = 40 * time.Second
	left, truth := gaittest.Foot(t, s, gait.Left)
	right, _ := gaittest.Foot(t, s, gait.Right)
	const stops = 15 * time.Second
	run := func(right []gait.Frame) (o outcome) {
		l, r := newDetector(t, gait.Leg{}), newDetector(t, gait.Leg{})
		adaptive.Pair(l, r)
		for i := range left {
			r.Step(right[i])
			one := follow(l, left[i:i+1])
			o.events, o.notices = append(o.events, one.events...), o.notices+one.notices
		}
		return o
	}

	t.Run("stays put", func(t *testing.T) {
		standing := 0
		o := run(changed(right, stops, func(f *gait.Frame) {
			at := f.Time
			*f = right[standing%50] // the walk begins with standing
			f.Time = at
			standing++
		}))
		if late := contacts(o.events, stops); len(late) > 3 || !strings.Contains(o.notices, "other foot does not move") {
			t.Errorf("one leg goes on alone at %v; notices: %q", late, o.notices)
		}
	})
	for name, from := range map[string]time.Duration{"reads zero all along": 0, "dies": stops} {
		t.Run(name, func(t *testing.T) {
			o := run(changed(right, from, func(f *gait.Frame) { *f = gait.Frame{Time: f.Time, Side: f.Side} }))
			wantContacts(t, o.events, truth, 4*time.Second)
		})
	}
}

// Some feet jerk forward just before they tip back, which a reversed gyroscope also shows.
func TestJerkBeforePushOffIsNoSwing(t *testing.T) {
	frames, truth := longWalk(t)
	for _, e := range truth {
		for i, f := range frames {
			if share := (e.Time - f.Time).Seconds() / 0.1; e.Phase == gait.PushOff && share > 0 && share < 1 {
				frames[i].GyroDPS += 180 * math.Sin(math.Pi*share)
			}
		}
	}
	o := follow(newDetector(t, gait.Leg{}), changed(frames, 0, withoutPressure))
	wantContacts(t, o.events, truth, 4*time.Second)
	if o.notices != "" {
		t.Errorf("notices: %q, want none", o.notices)
	}
}
