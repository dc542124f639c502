package paper_test

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/gait/gaittest"
	"github.com/ambula-rehab/ambula/internal/gait/paper"
	"github.com/ambula-rehab/ambula/internal/gait/walker"
)

func demoFoot(tb testing.TB) []gait.Frame {
	frames, _ := gaittest.Foot(tb, walker.Hemiparetic(), gait.Left)
	return frames
}

func calibrate(tb testing.TB, frames []gait.Frame, pinned gait.Thresholds) gait.Thresholds {
	tb.Helper()
	thresholds, err := paper.Calibrate(frames, pinned)
	if err != nil {
		tb.Fatal(err)
	}
	return thresholds
}

func calibrated(tb testing.TB, frames []gait.Frame, pinned gait.Thresholds) *paper.Detector {
	tb.Helper()
	d, err := paper.New(calibrate(tb, frames, pinned))
	if err != nil {
		tb.Fatal(err)
	}
	return d
}

func edited(frames []gait.Frame, edit func(*gait.Frame)) []gait.Frame {
	frames = slices.Clone(frames)
	for i := range frames {
		edit(&frames[i])
	}
	return frames
}

func TestContract(t *testing.T) {
	gaittest.Contract(t, func(walk []gait.Frame) gait.Detector { return calibrated(t, walk, gait.Thresholds{}) })
}

func TestNewNamesWhatIsMissing(t *testing.T) {
	whole := calibrate(t, demoFoot(t), gait.Thresholds{})
	for want, drop := range map[string]func(*gait.Thresholds){
		"heel threshold":       func(t *gait.Thresholds) { t.Heel = nil },
		"metatarsal threshold": func(t *gait.Thresholds) { t.Metatarsal = nil },
		"unloaded heel":        func(t *gait.Thresholds) { t.HeelUnloaded = nil },
		"unloaded metatarsal":  func(t *gait.Thresholds) { t.MetatarsalUnloaded = nil },
		"stillness threshold":  func(t *gait.Thresholds) { t.StillDPS = 0 },
		"swing threshold":      func(t *gait.Thresholds) { t.SwingDPS = 0 },
		"phase timeout;":       func(t *gait.Thresholds) { t.PhaseTimeout = 0 },
		"timeout is 1h":        func(t *gait.Thresholds) { t.PhaseTimeout = time.Hour },
	} {
		thresholds := whole
		drop(&thresholds)
		if _, err := paper.New(thresholds); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

// swinging returns a detector that has just begun an initial swing, and that frame.
func swinging(t *testing.T, pinned gait.Thresholds) (*paper.Detector, gait.Frame) {
	t.Helper()
	frames := demoFoot(t)
	d := calibrated(t, frames, pinned)
	for _, f := range frames {
		if e, _ := d.Step(f); e.Phase == gait.InitialSwing {
			return d, f
		}
	}
	t.Fatal("no swing")
	return nil, gait.Frame{}
}

func TestAFaultIdlesAtOnce(t *testing.T) {
	for _, tt := range []struct {
		name string
		edit func(*gait.Frame)
		want gait.Phase
	}{
		{"no heel", func(f *gait.Frame) { f.Heel = math.NaN() }, gait.Idle},
		{"no metatarsal", func(f *gait.Frame) { f.Metatarsal = math.NaN() }, gait.Idle},
		{"infinite rotation", func(f *gait.Frame) { f.GyroDPS = math.Inf(1) }, gait.Idle},
		{"gap", func(f *gait.Frame) { f.Time += 151 * time.Millisecond }, gait.Idle},
		{"step back", func(f *gait.Frame) { f.Time -= time.Millisecond }, gait.Idle},
		{"no toe", func(f *gait.Frame) { f.Toe = math.NaN() }, gait.InitialSwing},
		{"a few lost frames", func(f *gait.Frame) { f.Time += 80 * time.Millisecond }, gait.InitialSwing},
		{"a repeated time", func(*gait.Frame) {}, gait.InitialSwing},
	} {
		d, f := swinging(t, gait.Thresholds{})
		tt.edit(&f)
		d.Step(f)
		if got := d.Position().Phase; got != tt.want {
			t.Errorf("%s: in %v, want %v", tt.name, got, tt.want)
		}
	}
}

func TestIdlesAtThePinnedTimeout(t *testing.T) {
	const timeout = 1230 * time.Millisecond
	d, f := swinging(t, gait.Thresholds{PhaseTimeout: timeout})
	want := gait.Event{Time: f.Time + timeout, Side: gait.Left, Phase: gait.Idle}
	var frozen []gait.Frame
	for range 300 {
		f.Time += 10 * time.Millisecond
		frozen = append(frozen, f)
	}
	if got := gait.Detect(d, frozen); !slices.Equal(got, []gait.Event{want}) {
		t.Errorf("got %v, want %v alone", got, want)
	}
}

func TestAnyUnitAndOffsetAndNoToe(t *testing.T) {
	frames := demoFoot(t)
	want := len(gait.Strides(gait.Detect(calibrated(t, frames, gait.Thresholds{}), frames), gait.Left))
	other := edited(frames, func(f *gait.Frame) {
		f.Heel, f.Metatarsal, f.Toe = f.Heel/1000-5, f.Metatarsal/1000+70, math.NaN()
	})
	if got := len(gait.Strides(gait.Detect(calibrated(t, other, gait.Thresholds{}), other), gait.Left)); got != want || want < 10 {
		t.Errorf("%d strides, and %d in the first unit; want the same, and at least 10", got, want)
	}
}

// BenchmarkStep times a frame, beside a bare heel switch on the same frames.
func BenchmarkStep(b *testing.B) {
	frames := demoFoot(b)
	run := func(name string, step func(gait.Frame)) {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for i := 0; b.Loop(); i++ {
				step(frames[i%len(frames)])
			}
		})
	}
	d := calibrated(b, frames, gait.Thresholds{})
	run("paper", func(f gait.Frame) { d.Step(f) })
	threshold, loaded := *calibrate(b, frames, gait.Thresholds{}).Heel, 0
	run("baseline_heel_switch", func(f gait.Frame) {
		if f.Heel > threshold {
			loaded++
		}
	})
}
