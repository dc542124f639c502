// Package gaittest holds the tests that every gait.Detector has to pass.
package gaittest

import (
	"slices"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/gait/walker"
)

// Contract tests a live detector. newDetector returns a fresh one, and may
// calibrate it on walk: one foot of a simulated walk, without faults.
func Contract(t *testing.T, newDetector func(walk []gait.Frame) gait.Detector) {
	t.Helper()
	contract{newDetector: newDetector}.run(t)
}

// PressureContract is Contract for a detector without a gyroscope. The true
// contact is where the rotation ends, and load builds up only after that.
func PressureContract(t *testing.T, newDetector func(walk []gait.Frame) gait.Detector) {
	t.Helper()
	contract{newDetector: newDetector, contactDelay: 0.04}.run(t)
}

func (c contract) run(t *testing.T) {
	t.Run("finds the simulated strides", c.findsStrides)
	t.Run("is repeatable and causal", c.isCausal)
	t.Run("stays idle while standing", c.staysIdleStanding)
	t.Run("goes idle after a fault", c.goesIdleAfterFault)
	t.Run("survives any input", c.survivesAnyInput)
	t.Run("resumes after dropouts", c.resumesAfterDropouts)
	t.Run("does not allocate", c.doesNotAllocate)
}

type contract struct {
	// contactDelay is how much later than usual a contact may be found, as a share of the stride.
	contactDelay float64
	newDetector  func(walk []gait.Frame) gait.Detector
}

// Foot simulates a walk, and returns one foot's frames and true events.
func Foot(tb testing.TB, s walker.Settings, side gait.Side) ([]gait.Frame, []gait.Event) {
	tb.Helper()
	walk, err := walker.Simulate(s)
	if err != nil {
		tb.Fatal(err)
	}
	return gait.OfSide(walk.Frames, side), slices.DeleteFunc(walk.Events, func(e gait.Event) bool { return e.Side != side })
}

func demoFoot(t *testing.T) []gait.Frame {
	t.Helper()
	frames, _ := Foot(t, walker.Hemiparetic(), gait.Left)
	return frames
}

// detect runs a fresh detector, and checks at each frame what holds for any input.
func detect(t *testing.T, d gait.Detector, frames []gait.Frame) []gait.Event {
	t.Helper()
	last := d.Position()
	if last.Phase != gait.Idle {
		t.Fatalf("starts in %v, want idle", last.Phase)
	}
	var events []gait.Event
	for i, f := range frames {
		phase := last.Phase
		e, isEvent := d.Step(f)
		if isEvent {
			if e.Phase == phase || e.Phase != gait.Idle && e.Phase != phase.Next() {
				t.Fatalf("frame %d: %v follows %v", i, e.Phase, phase)
			}
			if e.Time != f.Time || e.Side != f.Side {
				t.Fatalf("frame %d: event %+v lacks the time and side of %+v", i, e, f)
			}
			phase, events = e.Phase, append(events, e)
		}
		now := d.Position()
		if now.Phase != phase {
			t.Fatalf("frame %d: the position is %v, but the events say %v", i, now.Phase, phase)
		}
		hasFallen := !isEvent && last.Predicting && now.Share < last.Share
		if now.Predicting && (hasFallen || !(now.Share >= 0 && now.Share < 1)) {
			t.Fatalf("frame %d: the share of %v goes from %g to %g", i, phase, last.Share, now.Share)
		}
		last = now
	}
	return events
}

// A detector must give the same events again, however much of the walk is still to come.
func (c contract) isCausal(t *testing.T) {
	frames := demoFoot(t)
	whole := detect(t, c.newDetector(frames), frames)
	if len(whole) == 0 {
		t.Fatal("no events")
	}
	for i, e := range whole {
		end := slices.IndexFunc(frames, func(f gait.Frame) bool { return f.Time == e.Time })
		if got := gait.Detect(c.newDetector(frames), frames[:end+1]); !slices.Equal(got, whole[:i+1]) {
			t.Fatalf("the walk cut at %v gives %v, want %v", e.Time, got, whole[:i+1])
		}
	}
}

func (c contract) staysIdleStanding(t *testing.T) {
	s := walker.Hemiparetic()
	s.Duration = walker.MinDuration // too short for a step
	var standing []gait.Frame
	for second := range 30 {
		frames, _ := Foot(t, s, gait.Left)
		for _, f := range frames {
			f.Time += time.Duration(second) * s.Duration
			standing = append(standing, f)
		}
	}
	if events := detect(t, c.newDetector(demoFoot(t)), standing); len(events) > 0 {
		t.Errorf("standing gives %v", events)
	}
}

func (c contract) doesNotAllocate(t *testing.T) {
	frames := demoFoot(t)
	// AllocsPerRun rounds its mean down, so a run is a whole walk. It warms up with one more.
	const runs = 10
	var fresh []gait.Detector
	for range runs + 1 {
		fresh = append(fresh, c.newDetector(frames))
	}
	allocations := testing.AllocsPerRun(runs, func() {
		for _, f := range frames {
			fresh[0].Step(f)
			fresh[0].Position()
		}
		fresh = fresh[1:]
	})
	if allocations > 0 {
		t.Errorf("%g allocations in %d frames, want none", allocations, len(frames))
	}
}
