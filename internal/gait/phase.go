package gait

import (
	"fmt"
	"strings"
	"time"
)

// Phase is a part of the stride, after Vendrame et al. Each phase begins with
// the event of the same name, which the paper numbers T1 to T5.
type Phase uint8

// Idle is no part of a stride: the person stands, or the detector is unsure.
const (
	Idle Phase = iota
	TerminalSwing
	HeelContact
	MidStance
	PushOff
	InitialSwing
	PhaseCount
)

// StridePhases lists the phases in the order of a stride.
var StridePhases = [...]Phase{HeelContact, MidStance, PushOff, InitialSwing, TerminalSwing}

var phaseNames = [PhaseCount]string{"idle", "terminal_swing", "heel_contact", "mid_stance", "push_off", "initial_swing"}

func (p Phase) String() string {
	if p >= PhaseCount {
		return fmt.Sprintf("phase(%d)", uint8(p))
	}
	return phaseNames[p]
}

// Next returns the phase that follows. Walking starts with a push-off.
func (p Phase) Next() Phase {
	switch p {
	case Idle:
		return PushOff
	case InitialSwing:
		return TerminalSwing
	default:
		return p + 1
	}
}

// Previous returns the phase before, within a stride.
func (p Phase) Previous() Phase {
	switch p {
	case Idle:
		return Idle
	case TerminalSwing:
		return InitialSwing
	default:
		return p - 1
	}
}

// ParsePhase reads a phase's name.
func ParsePhase(name string) (Phase, error) {
	for p := range PhaseCount {
		if phaseNames[p] == name {
			return p, nil
		}
	}
	return Idle, fmt.Errorf("%q is not a gait event; use one of %s", name, strings.Join(phaseNames[1:], ", "))
}

// Event is the start of a phase. A live detector never back-dates one: Time is
// that of the frame on which it was decided.
type Event struct {
	Time  time.Duration
	Side  Side
	Phase Phase
}

// Position is a detector's estimate of where in the stride the leg is.
type Position struct {
	Phase Phase
	// IsPassed is set while the detector catches up through a phase that the
	// leg has already left. No muscle follows such a phase.
	IsPassed bool
	// IsDoubtful is set while the leg moves as in a step, but may not be
	// walking, as when someone kicks while seated. No muscle follows it.
	IsDoubtful bool
	// IsHeelRising is set in late mid-stance at the first sign of a push-off,
	// which is too slight to report.
	IsHeelRising bool

	// Predicting is set while strides are regular enough for the rest to hold.
	Predicting bool
	// Share is how much of the phase has passed: from 0, never falling within
	// a phase, and under 1.
	Share float64
	// Durations gives the expected length of each phase.
	Durations [PhaseCount]time.Duration
}
