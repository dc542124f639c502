// Package wire converts between the domain's types and the API's. A function
// named for a message builds it; one named To… reads it.
//
// Reading never fails and never panics: an unknown value becomes one that the
// domain's own validation refuses.
package wire

import (
	"math"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// Side builds a side. The two types share their numbers.
func Side(s gait.Side) pb.Side { return pb.Side(s) }

// ToSide gives gait.SideCount for an unknown side.
func ToSide(s pb.Side) gait.Side {
	if s < 0 || s >= pb.Side(gait.SideCount) {
		return gait.SideCount
	}
	return gait.Side(s)
}

// Phase builds a phase. The two types share their numbers, but for idle.
func Phase(p gait.Phase) pb.Phase {
	if p == gait.Idle {
		return pb.Phase_PHASE_IDLE
	}
	return pb.Phase(p)
}

// ToPhase gives gait.Idle for anything but a phase of the stride.
func ToPhase(p pb.Phase) gait.Phase {
	if p < 0 || p >= pb.Phase(gait.PhaseCount) {
		return gait.Idle
	}
	return gait.Phase(p)
}

// Origin builds an origin. The two types share their numbers.
func Origin(o gait.Origin) pb.Origin { return pb.Origin(o) }

// ToOrigin gives gait.UnknownOrigin for one that it does not know.
func ToOrigin(o pb.Origin) gait.Origin {
	if o < 0 || o > pb.Origin(gait.Simulated) {
		return gait.UnknownOrigin
	}
	return gait.Origin(o)
}

// Frame builds a frame, leaving out what was not measured.
func Frame(f gait.Frame) *pb.Frame {
	values := &[...]float64{f.Heel, f.Metatarsal, f.Toe, f.GyroDPS}
	measured := func(i int) *float64 {
		if !gait.Measured(values[i]) {
			return nil
		}
		return &values[i]
	}
	return &pb.Frame{TimeNs: int64(f.Time), Side: Side(f.Side), Heel: measured(0), Metatarsal: measured(1), Toe: measured(2), GyroDps: measured(3)}
}

// ToFrame reads a frame, and reports whether there is one and its side is known.
func ToFrame(f *pb.Frame) (gait.Frame, bool) {
	if f == nil {
		return gait.Frame{}, false
	}
	value := func(v *float64) float64 {
		if v == nil {
			return math.NaN()
		}
		return *v
	}
	frame := gait.Frame{
		Time: time.Duration(f.GetTimeNs()), Side: ToSide(f.GetSide()),
		Heel: value(f.Heel), Metatarsal: value(f.Metatarsal), Toe: value(f.Toe), GyroDPS: value(f.GyroDps),
	}
	return frame, frame.Side < gait.SideCount
}

// Event builds an event.
func Event(e gait.Event) *pb.GaitEvent {
	return &pb.GaitEvent{TimeNs: int64(e.Time), Side: Side(e.Side), Phase: Phase(e.Phase)}
}

// ToEvent reads an event.
func ToEvent(e *pb.GaitEvent) gait.Event {
	return gait.Event{Time: time.Duration(e.GetTimeNs()), Side: ToSide(e.GetSide()), Phase: ToPhase(e.GetPhase())}
}

func in(d, unit time.Duration) float64 { return float64(d) / float64(unit) }

// Notice builds a notice.
func Notice(n gait.Notice) *pb.Notice {
	return &pb.Notice{TimeNs: int64(n.Time), Side: Side(n.Side), Text: n.Text}
}

// ToNotice reads a notice.
func ToNotice(n *pb.Notice) gait.Notice {
	return gait.Notice{Time: time.Duration(n.GetTimeNs()), Side: ToSide(n.GetSide()), Text: n.GetText()}
}
