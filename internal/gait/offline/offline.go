// Package offline segments a whole recording with hindsight: the reference
// against which Vendrame et al. measure their live detector. They do not give
// its rules, so these are ours, and they share no code with a live method.
//
// Swings are found first, in the rotation or else in the pressures, both
// smoothed without delay. The five events are then put on their landmarks:
//
//	event           with a gyroscope                     with pressure alone
//	push-off        the last turn back gathers speed     the forefoot takes over from the heel
//	initial swing   the fastest turn back                the load has gone
//	terminal swing  the fastest turn forward             half of the time in the air
//	heel contact    the turn forward ends                the load returns
//	mid-stance      the landing's turn back dies down    the forefoot bears weight too
//
// Its functions are pure, and safe for concurrent use.
package offline

import (
	"cmp"
	"slices"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
)

// longestStance is how long a foot may stay down within one walk.
const longestStance = 3 * time.Second

// Step is one move of a foot, from push-off until it lies flat again.
type Step struct {
	// Times tells when each phase began.
	Times [gait.PhaseCount]time.Duration
	// Size is the swing's turn, or its time in the air, as a share of the walk's usual one.
	Size float64
	// IsCut is set when a gap or an end of the recording is so near that part of the step may be missing.
	IsCut bool
}

// The sizes from which a move is a step, and a whole one. Between them lie
// shuffles and the pivots of a turn.
const (
	leastSize = 0.08
	stepSize  = 0.2
	WholeSize = 0.4
)

// Segmentation is one foot's walk, taken apart.
type Segmentation struct {
	Side gait.Side
	// Steps holds every move of the foot, shuffles too.
	Steps []Step
	// Breaks holds the times on both sides of each gap or step back of the clock.
	Breaks  [][2]time.Duration
	Notices []gait.Notice
}

// Segment finds the steps in the frames of one foot.
func Segment(frames []gait.Frame) Segmentation {
	if len(frames) == 0 {
		return Segmentation{}
	}
	s := Segmentation{Side: frames[0].Side}
	for i := 1; i < len(frames); i++ {
		if !follows(frames[i-1].Time, frames[i].Time) {
			s.Breaks = append(s.Breaks, [2]time.Duration{frames[i-1].Time, frames[i].Time})
		}
	}
	tell := func(at time.Duration, text string) {
		s.Notices = append(s.Notices, gait.Notice{Time: at, Side: s.Side, Text: text})
	}
	rotation := newTrace(frames, func(f gait.Frame) float64 { return f.GyroDPS }, gait.MaxGyroDPS)
	if rotation.isReversed() {
		rotation.negate()
		tell(frames[0].Time, "the gyroscope reads negative in mid-swing; its sign is reversed")
	}
	s.Steps = stepsByRotation(rotation)
	// The pressures fill in where the gyroscope was missing or dead.
	filled := slices.DeleteFunc(stepsByPressure(frames), func(step Step) bool {
		return rotation.moves(step.Times[gait.PushOff], step.Times[gait.MidStance]) || len(s.Steps) > 0 && step.Size > 2
	})
	if len(filled) > 0 && len(s.Steps) > 0 {
		tell(filled[0].Times[gait.PushOff], "some steps show in the pressures alone, and are timed by them")
	}
	s.Steps = inOrder(append(s.Steps, filled...))
	return s
}

// Events lists the events of the steps, without shuffles. The leg goes idle
// where it then stands, or the recording breaks.
func (s Segmentation) Events() []gait.Event {
	steps := slices.DeleteFunc(slices.Clone(s.Steps), func(step Step) bool { return step.Size < stepSize })
	var events []gait.Event
	for i, step := range steps {
		for _, phase := range stepPhases {
			events = append(events, gait.Event{Time: step.Times[phase], Side: s.Side, Phase: phase})
		}
		flat := step.Times[gait.MidStance]
		if i+1 == len(steps) || steps[i+1].Times[gait.PushOff]-flat > longestStance || s.BreaksBetween(flat, steps[i+1].Times[gait.PushOff]) {
			events = append(events, gait.Event{Time: flat + instant, Side: s.Side, Phase: gait.Idle})
		}
	}
	return events
}

// BreaksBetween reports whether any part of a break lies between two times.
func (s Segmentation) BreaksBetween(from, to time.Duration) bool {
	return slices.ContainsFunc(s.Breaks, func(b [2]time.Duration) bool { return max(b[0], b[1]) > from && min(b[0], b[1]) < to })
}

var stepPhases = [...]gait.Phase{gait.PushOff, gait.InitialSwing, gait.TerminalSwing, gait.HeelContact, gait.MidStance}

// instant parts two events that fall on one frame.
const instant = time.Millisecond

// inOrder sorts steps, and makes each event come after the one before.
func inOrder(steps []Step) []Step {
	slices.SortStableFunc(steps, func(a, b Step) int {
		return cmp.Compare(a.Times[gait.HeelContact], b.Times[gait.HeelContact])
	})
	var last time.Duration
	for i := range steps {
		for _, phase := range stepPhases {
			if i > 0 || phase != gait.PushOff {
				steps[i].Times[phase] = max(steps[i].Times[phase], last+2*instant)
			}
			last = steps[i].Times[phase]
		}
	}
	return steps
}

// usualSize is the size that a third of the moves exceed, so that many shuffles do not lower it.
func usualSize(sizes []float64) float64 {
	slices.Sort(sizes)
	return sizes[len(sizes)*2/3]
}
