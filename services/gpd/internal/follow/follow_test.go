package follow

import (
	"slices"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/gait/detect"
	"github.com/ambula-rehab/ambula/internal/gait/walker"
	"github.com/ambula-rehab/ambula/internal/stim"
)

// The two hosts' clocks are an hour apart, and neither is the sensor's.
const (
	localStart       = 5 * time.Hour
	acquisitionStart = 4 * time.Hour
)

type rig struct {
	*Follower
	frames  []gait.Frame
	next    int
	events  []gait.Event
	notices []gait.Notice
}

func newRig(t testing.TB) *rig {
	t.Helper()
	settings := walker.Hemiparetic()
	settings.Duration, settings.DropoutsPerMinute = 30*time.Second, 0
	walk, err := walker.Simulate(settings)
	if err != nil {
		t.Fatal(err)
	}
	r := &rig{frames: walk.Frames}
	if r.Follower, err = New(stim.Example(gait.Left), func(n gait.Notice) { r.notices = append(r.notices, n) }); err != nil {
		t.Fatal(err)
	}
	r.ReadClock(localStart, acquisitionStart)
	return r
}

func (r *rig) frame(i int) Frame {
	return Frame{Frame: r.frames[i], Sequence: uint64(i + 1), Arrived: acquisitionStart + r.frames[i].Time, Origin: gait.Live}
}

// play delivers the frames up to a sensor time, none before notBefore, and tells whether any muscle was asked for.
func (r *rig) play(until, notBefore time.Duration) (wasOn bool) {
	for ; r.next < len(r.frames) && r.frames[r.next].Time < until; r.next++ {
		now := localStart + max(r.frames[r.next].Time+time.Millisecond, notBefore)
		if out := r.Take(now, r.frame(r.next)); out.HasEvent {
			r.events = append(r.events, out.Event)
		}
		wasOn = wasOn || r.Wish(now).Levels != stim.Levels{}
	}
	return wasOn
}

// playUntilOn stops at a frame after which a muscle is on, and returns its time.
func (r *rig) playUntilOn(t *testing.T, from time.Duration) time.Duration {
	t.Helper()
	r.play(from, 0)
	for at := from; at < from+5*time.Second; at += 10 * time.Millisecond {
		if r.play(at, 0) {
			return r.frames[r.next-1].Time
		}
	}
	t.Fatal("no muscle came on")
	return 0
}

func TestEventsAreTheRecordingsWhateverTheNetworkDid(t *testing.T) {
	r := newRig(t)
	r.play(10*time.Second, 0)
	r.play(time.Minute, 13*time.Second)
	want, err := detect.Events(gait.Detection{}, []gait.Side{gait.Left}, r.frames)
	if err != nil || len(want.Events) < 50 || !slices.Equal(r.events, want.Events) {
		t.Errorf("%d events live and %d from the file (%v)", len(r.events), len(want.Events), err)
	}
	if got, want := r.States()[0].Strides, len(gait.Strides(want.Events, gait.Left)); int(got) != want {
		t.Errorf("%d strides, want %d", got, want)
	}
}

func TestOldFramesAfterAStallAreCountedAndTriggerNothing(t *testing.T) {
	r := newRig(t)
	r.play(10*time.Second, 0)
	if r.play(12800*time.Millisecond, 13*time.Second) {
		t.Error("a stale frame switched a muscle on")
	}
	if want := uint64(2 * 280); r.Stale != want {
		t.Errorf("%d stale frames, want %d", r.Stale, want)
	}
	if phase := r.States()[0].Phase; phase != gait.Idle {
		t.Errorf("a stale phase is shown as live: %v", phase)
	}
	r.play(13*time.Second, 13*time.Second)
	before := len(r.events)
	r.playUntilOn(t, 13*time.Second)
	if !slices.ContainsFunc(r.events[max(before-1, 0):], func(e gait.Event) bool { return e.Phase == gait.PushOff }) {
		t.Error("stimulation resumed before a push-off")
	}
	if len(r.notices) == 0 {
		t.Error("the therapist is not told of the pause")
	}
}

func TestSilence(t *testing.T) {
	for _, c := range []struct {
		after                 time.Duration
		isOn, isBlind, isLost bool
	}{
		{after: DropoutAfter - 20*time.Millisecond, isOn: true},
		{after: DropoutAfter + time.Millisecond, isBlind: true},
		{after: gait.DefaultLongestDropout + time.Millisecond, isBlind: true, isLost: true},
	} {
		r := newRig(t)
		last := localStart + r.playUntilOn(t, 8*time.Second)
		if holds := r.Holds(last, time.Hour); holds > DropoutAfter {
			t.Errorf("the wish holds for %v without a frame", holds)
		}
		w := r.Wish(last + c.after)
		if isOn := w.Levels != (stim.Levels{}); isOn != c.isOn || w.IsBlind != c.isBlind || w.IsLost != c.isLost {
			t.Errorf("after %v: %+v", c.after, w)
		}
	}
}

func TestASensorThatRepeatsItsLastFrameIsSilent(t *testing.T) {
	r := newRig(t)
	at := r.playUntilOn(t, 8*time.Second)
	frozen := r.frame(r.next - 1)
	frozen.Side = gait.Left
	for range 20 {
		at += 10 * time.Millisecond
		frozen.Sequence, frozen.Arrived = frozen.Sequence+1, acquisitionStart+at
		r.Take(localStart+at, frozen)
	}
	if w := r.Wish(localStart + at); !w.IsBlind || w.Levels != (stim.Levels{}) {
		t.Errorf("%+v", w)
	}
}

func TestRepeatsAreIgnoredAndLossesCounted(t *testing.T) {
	r := newRig(t)
	for _, c := range []struct {
		index int
		want  Outcome
	}{{0, Outcome{}}, {0, Outcome{IsRepeat: true}}, {4, Outcome{Lost: 3}}, {2, Outcome{IsRepeat: true}}, {5, Outcome{}}} {
		if got := r.Take(localStart+30*time.Millisecond, r.frame(c.index)); got != c.want {
			t.Errorf("frame %d: %+v, want %+v", c.index, got, c.want)
		}
	}
	if want := (Counts{Frames: 3, Lost: 3}); r.Counts != want {
		t.Errorf("%+v, want %+v", r.Counts, want)
	}
}

func TestAFrameFromTheFutureMakesTheClockUnknown(t *testing.T) {
	r := newRig(t)
	early := r.frame(0)
	early.Arrived += time.Second
	if out := r.Take(localStart, early); !out.IsStale || r.KnowsClock() {
		t.Errorf("%+v", out)
	}
	r.next = 1
	if r.play(10*time.Second, 0) {
		t.Error("frames of unknown age switched a muscle on")
	}
}

func TestFollowingDoesNotAllocate(t *testing.T) {
	r := newRig(t)
	r.events = make([]gait.Event, 0, 1000)
	at := 5 * time.Second
	r.play(at, 0)
	if n := testing.AllocsPerRun(10, func() { at += time.Second; r.play(at, 0) }); n != 0 {
		t.Errorf("%v allocations a second of walking", n)
	}
}

func TestAnUnsupervisedWalkStaysOffUntilItIsResumed(t *testing.T) {
	r := newRig(t)
	r.Require(localStart)
	r.play(4*time.Second, 0)
	r.Supervise(localStart+4*time.Second, false)
	r.play(6*time.Second, 0)
	if !r.play(9*time.Second, 0) {
		t.Error("off while supervised")
	}
	if r.play(12*time.Second, 0) {
		t.Error("on with nobody at the controls")
	}
	if w := r.Wish(localStart + 12*time.Second); w.IsBlind {
		t.Error("the output is cut, where it should ramp")
	}
	r.Supervise(localStart+12*time.Second, false)
	if r.play(15*time.Second, 0) {
		t.Error("a page that came back resumed by itself")
	}
	r.Supervise(localStart+15*time.Second, true)
	if !r.play(18*time.Second, 0) {
		t.Error("off after it was resumed")
	}
}
