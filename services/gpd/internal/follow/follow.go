// Package follow decides what a walk's frames may be trusted with. It judges
// each frame's age, notices when frames stop, and says what to ask of the gateway.
//
// A Follower is pure: each method takes the time on one local clock. It is not
// safe for concurrent use.
package follow

import (
	"cmp"
	"fmt"
	"time"

	"github.com/ambula-rehab/ambula/internal/clock"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/internal/stim/control"
)

const (
	// StaleAfter is the age past which a frame switches nothing on.
	StaleAfter = 100 * time.Millisecond
	// DropoutAfter is the age of a leg's newest fresh frame at which its muscles go off.
	DropoutAfter = 150 * time.Millisecond
	// clockSlack is how far in the future a frame may seem before the clock is doubted.
	clockSlack = 5 * time.Millisecond
)

// Frame is a frame with what acquisition says of it.
type Frame struct {
	gait.Frame
	Sequence uint64
	// Arrived is on acquisition's clock.
	Arrived time.Duration
	Origin  gait.Origin
}

// Outcome is what came of one frame.
type Outcome struct {
	Event    gait.Event
	HasEvent bool
	IsStale  bool
	// IsRepeat marks a frame that was seen before or is out of order, and so was ignored.
	IsRepeat bool
	// Lost counts the frames that were sent just before this one, and never came.
	Lost int
}

// Counts sums up the outcomes so far.
type Counts struct{ Frames, Stale, Lost uint64 }

// Follower follows the legs of one prescription.
type Follower struct {
	*control.Controller
	Counts
	Supervisor

	legs           []leg
	detection      gait.Detection
	longestDropout time.Duration
	notify         func(gait.Notice)

	// behind is at most how far acquisition's clock is behind the local one.
	behind   clock.Floor
	sequence uint64
	origin   gait.Origin
	// sensorOffset turns the local time into the sensor's.
	sensorOffset time.Duration
}

type leg struct {
	side gait.Side
	// freshAt is when its newest fresh frame arrived, or else the walk's first frame.
	freshAt, sensorTime time.Duration
	state               legState
	finder              gait.StrideFinder
	strides             uint64
}

type legState uint8

const (
	awaited legState = iota
	followed
	droppedOut
	lost
)

// New returns a follower that tells notify what a therapist should know.
func New(p stim.Prescription, notify func(gait.Notice)) (*Follower, error) {
	controller, err := control.New(p)
	if err != nil {
		return nil, err
	}
	f := &Follower{
		Controller: controller, notify: notify,
		detection: p.Detection, longestDropout: cmp.Or(p.Detection.LongestDropout, gait.DefaultLongestDropout),
	}
	f.OnLapse = f.tellOfLapse
	for _, side := range p.Sides() {
		f.legs = append(f.legs, leg{side: side})
	}
	return f, nil
}

// ReadClock takes a reading of acquisition's clock that was asked for at a local time.
func (f *Follower) ReadClock(asked, reading time.Duration) { f.behind.Observe(asked, asked-reading) }

// KnowsClock reports whether frames can be aged. Until then, all are stale.
func (f *Follower) KnowsClock() bool {
	_, isKnown := f.behind.At(0)
	return isKnown
}

// age returns an upper bound: the time that the clock's reading took counts against the frame.
func (f *Follower) age(now, arrived time.Duration) (age time.Duration, isFresh bool) {
	behind, isKnown := f.behind.At(now)
	if age = now - behind - arrived; isKnown && age < -clockSlack {
		f.behind, isKnown = clock.Floor{}, false // this host slept, or the clock is another's
	}
	return max(age, 0), isKnown && age <= StaleAfter
}

// Take takes the next frame. A stale one still goes to the detector, so that
// the events are those of the recording whatever the network did.
func (f *Follower) Take(now time.Duration, frame Frame) Outcome {
	if frame.Sequence <= f.sequence {
		return Outcome{IsRepeat: true}
	}
	if f.Frames == 0 {
		f.sensorOffset = frame.Time - now
		for i := range f.legs {
			f.legs[i].freshAt = now
		}
	}
	f.noticeSilence(now)
	age, isFresh := f.age(now, frame.Arrived)
	out := Outcome{IsStale: !isFresh, Lost: int(frame.Sequence - f.sequence - 1)}
	f.sequence, f.origin = frame.Sequence, frame.Origin
	f.Frames++
	f.Lost += uint64(out.Lost)
	if isFresh {
		f.sensorOffset = frame.Time - (now - age)
	} else {
		f.Stale++
	}

	out.Event, out.HasEvent = f.Step(frame.Frame)
	for notice, ok := f.Notice(); ok; notice, ok = f.Notice() {
		f.notify(notice)
	}
	for i := range f.legs {
		l := &f.legs[i]
		if out.HasEvent && out.Event.Side == l.side {
			if _, isWhole := l.finder.Add(out.Event); isWhole {
				l.strides++
			}
		}
		if frame.Side == l.side {
			f.hear(l, now-age, frame.Time, isFresh)
		}
	}
	return out
}

func (f *Follower) hear(l *leg, arrived, sensorTime time.Duration, isFresh bool) {
	// A sensor whose clock stands still is repeating its last frame.
	isNew := l.state == awaited || sensorTime != l.sensorTime
	l.sensorTime = sensorTime
	switch {
	case !isFresh && l.state == followed:
		l.state = droppedOut
	case isFresh && isNew:
		if l.state >= droppedOut {
			f.notify(gait.Notice{Time: sensorTime, Side: l.side, Text: "frames were missing or late, so stimulation paused until the next push-off"})
		}
		l.state, l.freshAt = followed, arrived
	}
	if l.state != followed {
		f.Suspend(l.side)
	}
}

func (f *Follower) noticeSilence(now time.Duration) {
	if f.Frames == 0 {
		return
	}
	for i := range f.legs {
		l := &f.legs[i]
		switch silence := now - l.freshAt; {
		case silence >= f.longestDropout && l.state != lost:
			l.state = lost
			f.notify(gait.Notice{Time: now + f.sensorOffset, Side: l.side, Text: fmt.Sprintf("the sensors gave no fresh frames for %v", f.longestDropout)})
		case silence >= DropoutAfter && l.state == followed:
			l.state = droppedOut
		}
		if l.state != followed {
			f.Suspend(l.side)
		}
	}
}
