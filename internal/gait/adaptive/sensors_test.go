package adaptive_test

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/gait/adaptive"
	"github.com/ambula-rehab/ambula/internal/gait/gaittest"
	"github.com/ambula-rehab/ambula/internal/gait/paper"
	"github.com/ambula-rehab/ambula/internal/gait/walker"
)

// outcome is what a detector made of some frames.
type outcome struct {
	events  []gait.Event
	notices string
	// driven holds the times of the frames at which a muscle could have been on.
	driven []time.Duration
}

func follow(d *adaptive.Detector, frames []gait.Frame) (o outcome) {
	for _, f := range frames {
		if e, ok := d.Step(f); ok {
			o.events = append(o.events, e)
		}
		for n, ok := d.Notice(); ok; n, ok = d.Notice() {
			o.notices += n.Text + "\n"
		}
		if p := d.Position(); p.Phase != gait.Idle && p.Phase != gait.MidStance && !p.IsPassed && !p.IsDoubtful {
			o.driven = append(o.driven, f.Time)
		}
	}
	return o
}

func contacts(events []gait.Event, after time.Duration) (times []time.Duration) {
	for _, e := range events {
		if e.Phase == gait.HeelContact && e.Time > after {
			times = append(times, e.Time)
		}
	}
	return times
}

// wantContacts demands each true contact after a time, and no other.
func wantContacts(t *testing.T, found, truth []gait.Event, after time.Duration) {
	t.Helper()
	const slack = 200 * time.Millisecond
	want := contacts(truth, after)
	got := contacts(found, want[0]-slack)
	if !slices.EqualFunc(got, want, func(a, b time.Duration) bool { return (a - b).Abs() < slack }) {
		t.Errorf("contacts at %v, want %v", got, want)
	}
}

func longWalk(tb testing.TB) ([]gait.Frame, []gait.Event) {
	tb.Helper()
	s := walker.Hemiparetic()
	s.Duration = 40 * time.Second
	return gaittest.Foot(tb, s, gait.Left)
}

func changed(frames []gait.Frame, from time.Duration, changes ...func(*gait.Frame)) []gait.Frame {
	frames = slices.Clone(frames)
	for i := range frames {
		for _, change := range changes {
			if frames[i].Time >= from {
				change(&frames[i])
			}
		}
	}
	return frames
}

func eachPressure(change func(value, seconds float64) float64) func(*gait.Frame) {
	return func(f *gait.Frame) {
		s := f.Time.Seconds()
		f.Heel, f.Metatarsal, f.Toe = change(f.Heel, s), change(f.Metatarsal, s), change(f.Toe, s)
	}
}

func reverseGyro(f *gait.Frame) { f.GyroDPS = -f.GyroDPS }

func TestSensorsThatFailOrAreMiswired(t *testing.T) {
	frames, truth := longWalk(t)
	const midWalk = 15 * time.Second
	for name, c := range map[string]struct {
		from, settled time.Duration
		change        func(*gait.Frame)
		notice        string
	}{
		"nothing":            {0, 4 * time.Second, func(*gait.Frame) {}, ""},
		"gyroscope lost":     {midWalk, 18 * time.Second, withoutGyro, "gyroscope has failed; going on"},
		"gyroscope at zero":  {midWalk, 19 * time.Second, func(f *gait.Frame) { f.GyroDPS = 0 }, "gyroscope has failed; going on"},
		"gyroscope frozen":   {midWalk, 18 * time.Second, func(f *gait.Frame) { f.GyroDPS = 90 }, "gyroscope has failed; going on"},
		"pressures lost":     {midWalk, 4 * time.Second, withoutPressure, "pressures have failed; going on"},
		"pressures collapse": {midWalk, 4 * time.Second, eachPressure(func(_, _ float64) float64 { return 0 }), "pressures have failed; going on"},
		"reversed":           {0, 8 * time.Second, reverseGyro, "sign is reversed"},
		"reversed and alone": {0, 8 * time.Second, func(f *gait.Frame) { reverseGyro(f); withoutPressure(f) }, "sign is reversed"},
		"swapped":            {0, 4 * time.Second, func(f *gait.Frame) { f.Heel, f.Toe = f.Toe, f.Heel }, "heel and toe are swapped"},
	} {
		t.Run(name, func(t *testing.T) {
			o := follow(newDetector(t, gait.Leg{}), changed(frames, c.from, c.change))
			wantContacts(t, o.events, truth, c.settled)
			if !strings.Contains(o.notices, c.notice) || strings.Count(o.notices, "\n") != min(len(c.notice), 1) {
				t.Errorf("the notices are %q, want only %q", o.notices, c.notice)
			}
		})
	}
}

func TestPressuresOfAnyKind(t *testing.T) {
	frames, truth := longWalk(t)
	peak := slices.MaxFunc(frames, func(a, b gait.Frame) int { return int(math.Copysign(1, a.Metatarsal-b.Metatarsal)) }).Metatarsal
	for name, change := range map[string]func(value, seconds float64) float64{
		"tiny unit":   func(v, _ float64) float64 { return v * 1e-6 },
		"huge offset": func(v, _ float64) float64 { return v - 1e7 },
		"drifting":    func(v, s float64) float64 { return v + peak*s/60 },
		"fading":      func(v, s float64) float64 { return v * (1 - s/60) },
		"saturating":  func(v, _ float64) float64 { return min(v, 0.4*peak) },
		"coarse":      func(v, _ float64) float64 { return math.Round(12 * v / peak) },
	} {
		t.Run(name, func(t *testing.T) {
			o := follow(newDetector(t, gait.Leg{}), changed(frames, 0, withoutGyro, eachPressure(change)))
			wantContacts(t, o.events, truth, 4*time.Second)
		})
	}
}

func TestFramesInBursts(t *testing.T) {
	frames, truth := longWalk(t)
	const burst = 40 * time.Millisecond
	stamped := changed(frames, 0, func(f *gait.Frame) { f.Time = f.Time.Truncate(burst) + burst })
	wantContacts(t, follow(newDetector(t, gait.Leg{}), stamped).events, truth, 4*time.Second)
}

func TestProfileGivesTheFirstStep(t *testing.T) {
	frames, truth := longWalk(t)
	for name, change := range map[string]func(*gait.Frame){"pressure": withoutGyro, "reversed gyroscope": reverseGyro} {
		t.Run(name, func(t *testing.T) {
			walk, first := changed(frames, 0, change), contacts(truth, 0)[0]
			d := newDetector(t, gait.Leg{})
			if o := follow(d, walk); o.driven[0] < first {
				t.Fatal("the first step needs no profile, so this tests nothing")
			}
			o := follow(newDetector(t, gait.Leg{Learned: d.Learned()}), walk)
			wantContacts(t, o.events, truth, 0)
			if o.driven[0] > first || o.notices != "" {
				t.Errorf("muscles could follow from %v, want before %v; notices: %q", o.driven[0], first, o.notices)
			}
		})
	}
}

func TestWrongProfileIsUnlearned(t *testing.T) {
	frames, truth := longWalk(t)
	d := newDetector(t, gait.Leg{})
	follow(d, changed(frames, 0, func(f *gait.Frame) { f.GyroDPS *= 3 }, eachPressure(func(v, _ float64) float64 { return 50*v + 9000 })))
	for name, reduce := range sensorSets {
		t.Run(name, func(t *testing.T) {
			o := follow(newDetector(t, gait.Leg{Learned: d.Learned()}), changed(frames, 0, reduce))
			wantContacts(t, o.events, truth, 10*time.Second)
		})
	}
}

func TestPinsOverruleWhatIsLearned(t *testing.T) {
	frames, _ := longWalk(t)
	for name, c := range map[string]struct {
		pins   gait.Thresholds
		reduce func(*gait.Frame)
	}{
		"swing":   {gait.Thresholds{SwingDPS: 900}, withoutPressure},
		"timeout": {gait.Thresholds{PhaseTimeout: gait.MinPhaseTimeout}, withoutPressure},
		"bearing": {gait.Thresholds{Heel: new(1e9), Metatarsal: new(1e9)}, func(f *gait.Frame) { withoutGyro(f); f.Toe = math.NaN() }},
	} {
		t.Run(name, func(t *testing.T) {
			strides := func(pins gait.Thresholds) int {
				return len(gait.Strides(follow(newDetector(t, gait.Leg{Thresholds: pins}), changed(frames, 0, c.reduce)).events, gait.Left))
			}
			if free, pinned := strides(gait.Thresholds{}), strides(c.pins); free < 20 || pinned > 0 {
				t.Errorf("%d strides without the pin and %d with one that no stride meets", free, pinned)
			}
		})
	}
}

// The paper's detector is the baseline. An operation is one frame.
func BenchmarkStep(b *testing.B) {
	frames, _ := longWalk(b)
	thresholds, err := paper.Calibrate(frames, gait.Thresholds{})
	if err != nil {
		b.Fatal(err)
	}
	baseline, err := paper.New(thresholds)
	if err != nil {
		b.Fatal(err)
	}
	run := func(name string, d gait.Detector, frames []gait.Frame) {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for i := 0; b.Loop(); i++ {
				d.Step(frames[i%len(frames)])
			}
		})
	}
	run("paper", baseline, frames)
	for name, reduce := range sensorSets {
		run("adaptive/"+name, newDetector(b, gait.Leg{}), changed(frames, 0, reduce))
	}
}
