package stim

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
)

const (
	// DefaultLead covers the time that a stimulated muscle needs to give useful force.
	DefaultLead = 60 * time.Millisecond
	maxLead     = 300 * time.Millisecond
	maxBursts   = 32
)

// Pattern says when in the stride each muscle works.
type Pattern []Burst

// Burst is the part of the stride in which one muscle works.
type Burst struct {
	Muscle      Muscle
	Level       float64
	From, Until Moment
}

// Moment is a point in the stride: an event, a share of the phase after it, or
// a time before it.
type Moment struct {
	Event gait.Phase
	Share float64
	Lead  time.Duration
	// Otherwise is the event to react to while the detector cannot predict:
	// Event or a neighbour. Left idle, a burst is cut to the whole phases in it.
	Otherwise gait.Phase
}

// Level returns what is wanted of a muscle at a position. Where bursts overlap,
// the highest wins. It is zero while the leg is idle or in doubt, and in a phase that it has passed.
func (p Pattern) Level(m Muscle, at gait.Position) float64 {
	if at.Phase == gait.Idle || at.IsPassed || at.IsDoubtful {
		return 0
	}
	level := 0.0
	for _, b := range p {
		if b.Muscle == m && b.covers(at) {
			level = max(level, b.Level)
		}
	}
	return level
}

// covers measures a burst from its start and by its length, so that ends which
// cross, as they may in a short phase, give no burst instead of a whole stride.
func (b Burst) covers(at gait.Position) bool {
	// Any stance may be the walk's last, so time alone starts nothing before a push-off.
	isStanding := at.Phase == gait.HeelContact || at.Phase == gait.MidStance && !at.IsHeelRising
	if isStanding && at.Predicting && b.From.Event == gait.PushOff && b.From.Lead > 0 {
		return false
	}
	ruler, share := &at.Durations, at.Share
	if !at.Predicting {
		ruler, share = &wholePhases, 0
	}
	stride := offset(ruler, gait.TerminalSwing, 1)
	if stride <= 0 {
		return false
	}
	from, until := offset(ruler, b.From.Event, 0), offset(ruler, b.Until.Event, 0)
	if until < from || until == from && b.Until.Share <= b.From.Share {
		until += stride
	}
	if at.Predicting {
		from += b.From.predictedShift(ruler)
		until += b.Until.predictedShift(ruler)
	} else {
		from += b.From.reactingShift(b.From.Share > 0)
		until += b.Until.reactingShift(false)
	}
	sinceStart := ((offset(ruler, at.Phase, share)-from)%stride + stride) % stride
	return sinceStart < until-from
}

// wholePhases is the ruler of a detector that cannot predict.
var wholePhases = [gait.PhaseCount]time.Duration{0, 1, 1, 1, 1, 1}

// offset is the time from heel contact to a share of a phase.
func offset(durations *[gait.PhaseCount]time.Duration, phase gait.Phase, share float64) time.Duration {
	t := time.Duration(share * float64(durations[phase]))
	for _, earlier := range gait.StridePhases {
		if earlier == phase {
			break
		}
		t += durations[earlier]
	}
	return t
}

func (m Moment) predictedShift(durations *[gait.PhaseCount]time.Duration) time.Duration {
	return time.Duration(m.Share*float64(durations[m.Event])) - m.Lead
}

// reactingShift counts phases from Event to the event that stands in for the moment.
func (m Moment) reactingShift(roundsUp bool) time.Duration {
	switch {
	case m.Otherwise == m.Event.Previous():
		return -1
	case m.Otherwise == m.Event.Next(), m.Otherwise == gait.Idle && roundsUp:
		return 1
	default:
		return 0
	}
}

// Validate reports the first burst that makes no sense.
func (p Pattern) Validate() error {
	if len(p) > maxBursts {
		return fmt.Errorf("the pattern has %d bursts; use up to %d", len(p), maxBursts)
	}
	for i, b := range p {
		if err := b.validate(); err != nil {
			return fmt.Errorf("burst %d of the pattern (%s): %w", i+1, b.Muscle, err)
		}
	}
	return nil
}

func (b Burst) validate() error {
	if err := b.Muscle.Validate(); err != nil {
		return err
	}
	if !(b.Level > 0 && b.Level <= 1) {
		return fmt.Errorf("its level is %g; use more than 0 and up to 1", b.Level)
	}
	if err := b.From.validate(); err != nil {
		return fmt.Errorf("from: %w", err)
	}
	if err := b.Until.validate(); err != nil {
		return fmt.Errorf("until: %w", err)
	}
	if b.From.Event == b.Until.Event && b.From.Share >= b.Until.Share {
		return errors.New("it would last nearly the whole stride; end it at a later share, or at another event")
	}
	if !slices.ContainsFunc(gait.StridePhases[:], func(p gait.Phase) bool { return !b.covers(gait.Position{Phase: p}) }) {
		return errors.New("it would never rest while strides are irregular; choose other events for otherwise")
	}
	return nil
}

func (m Moment) validate() error {
	switch {
	case m.Event == gait.Idle || m.Event >= gait.PhaseCount:
		return errors.New("it names no event of the stride; use one such as heel_contact")
	case !(m.Share >= 0 && m.Share < 1):
		return fmt.Errorf("the share is %g; use 0 to under 1", m.Share)
	case m.Lead < 0 || m.Lead > maxLead:
		return fmt.Errorf("the lead is %v; use 0 to %v", m.Lead, maxLead)
	case m.Share > 0 && m.Lead > 0:
		return errors.New("it has both a share and a lead; keep one")
	case !slices.Contains([]gait.Phase{gait.Idle, m.Event.Previous(), m.Event, m.Event.Next()}, m.Otherwise):
		return fmt.Errorf("%v is too far from %v to stand in for it; use %v, %v or %v", m.Otherwise, m.Event, m.Event.Previous(), m.Event, m.Event.Next())
	}
	return nil
}
