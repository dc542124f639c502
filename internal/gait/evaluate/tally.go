package evaluate

import (
	"cmp"
	"slices"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
)

// Tally holds what came of one trial, or of many.
type Tally struct {
	// Swings counts those that were owed, and Found those whose contact was found.
	Swings, Found int
	// False counts each kind of event in steps that the reference does not have.
	False [gait.PhaseCount]int
	// ErrorsMS holds each event's time less the reference's, so that late is positive.
	ErrorsMS [gait.PhaseCount][]float64

	// ToeOffs counts the owed swings with a known toe-off. It is zero for a method that cannot run live.
	ToeOffs int
	// LeadsMS holds how long tibialis anterior had been on, for each toe-off at which it was.
	LeadsMS []float64
	// StrayBursts counts its bursts outside any swing.
	StrayBursts int
}

// Add adds another tally.
func (t *Tally) Add(other Tally) {
	t.Swings += other.Swings
	t.Found += other.Found
	t.ToeOffs += other.ToeOffs
	t.StrayBursts += other.StrayBursts
	t.LeadsMS = append(t.LeadsMS, other.LeadsMS...)
	for phase := range gait.PhaseCount {
		t.False[phase] += other.False[phase]
		t.ErrorsMS[phase] = append(t.ErrorsMS[phase], other.ErrorsMS[phase]...)
	}
}

// move is a run of found events from a push-off on. It may end before the contact.
type move struct {
	timing
	span    Span
	isTaken bool
}

// moves returns them in the order of their contacts, or else of their ends.
func moves(events []gait.Event) []move {
	var all []move
	for _, e := range events {
		if e.Phase == gait.Idle {
			continue
		}
		if e.Phase == gait.PushOff || len(all) == 0 {
			all = append(all, move{span: Span{From: e.Time}})
		}
		m := &all[len(all)-1]
		if m.set(e.Phase, e.Time); e.Phase != gait.MidStance {
			m.span.Until = e.Time
		}
	}
	slices.SortStableFunc(all, func(a, b move) int { return cmp.Compare(a.span.Until, b.span.Until) })
	return all
}

// take claims the first free move whose contact lies in a window.
func take(all []move, window Span) (timing, bool) {
	i, _ := slices.BinarySearchFunc(all, window.From, func(m move, t time.Duration) int { return cmp.Compare(m.span.Until, t) })
	for ; i < len(all) && all[i].span.Until <= window.Until; i++ {
		if m := &all[i]; m.has[gait.HeelContact] && !m.isTaken {
			m.isTaken = true
			return m.timing, true
		}
	}
	return timing{}, false
}

func (r *reference) scoreEvents(events []gait.Event) Tally {
	var t Tally
	found := moves(events)
	for _, w := range r.swings {
		if !w.isOwed {
			continue
		}
		t.Swings++
		if m, ok := take(found, w.window); ok {
			t.addFound(m, w.timing)
		}
	}
	for _, w := range r.swings {
		if !w.isOwed {
			take(found, w.window)
		}
	}
	for _, m := range found {
		// A second contact in one swing is false. A step that was given up is not, if the leg did swing.
		if m.isTaken || !r.judges(m.span.Until) || !m.has[gait.HeelContact] && r.overlaps(m.span) {
			continue
		}
		for phase, has := range m.has {
			if has {
				t.False[phase]++
			}
		}
	}
	return t
}

func (t *Tally) addFound(found, truth timing) {
	t.Found++
	for _, phase := range gait.StridePhases {
		if found.has[phase] && truth.has[phase] {
			t.ErrorsMS[phase] = append(t.ErrorsMS[phase], milliseconds(found.at[phase]-truth.at[phase]))
		}
	}
}

func (r *reference) scoreBursts(bursts []Span, t *Tally) {
	for _, w := range r.swings {
		if !w.isOwed || !w.has[gait.InitialSwing] {
			continue
		}
		t.ToeOffs++
		toeOff := w.at[gait.InitialSwing]
		if i := slices.IndexFunc(bursts, func(b Span) bool { return b.From < toeOff && b.Until > toeOff }); i >= 0 {
			t.LeadsMS = append(t.LeadsMS, milliseconds(toeOff-bursts[i].From))
		}
	}
	for _, b := range bursts {
		if r.judges(b.From) && !r.overlaps(b) {
			t.StrayBursts++
		}
	}
}

func milliseconds(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }
