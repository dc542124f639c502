package adaptive

import (
	"math"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
)

const (
	// regularShare is how far from the usual stride time the last two may be, for prediction.
	regularShare = 0.2
	// A phase is overdue at lateShare of its usual length plus lateSeconds.
	lateShare   = 1.5
	lateSeconds = 0.1
	// decisionSeconds is how long after the toe-off it is usually reported.
	decisionSeconds = 0.01
	// leastPushOffSeconds keeps a muscle's lead on the toe-off out of mid-stance,
	// which may turn out to be standing.
	leastPushOffSeconds = 0.06
)

// rhythm learns how long the phases last, and so estimates how much of the present one has passed.
type rhythm struct {
	phases [gait.PhaseCount]usual
	stride usual
	// regular counts the strides in a row that took about the usual time.
	regular int

	phase          gait.Phase
	inPhase, share float64
	strides        gait.StrideFinder
	elapsed        time.Duration
	expected       [gait.PhaseCount]time.Duration
	isDisturbed    bool // in this stride
}

// tick lets time pass. toGo is how soon a sensor expects the phase to end: a
// step that is quicker than the last ones shows in it before its events do.
func (r *rhythm) tick(dt, toGo float64) {
	r.inPhase += dt
	expected := max(r.expected[r.phase].Seconds(), 0.001)
	r.share = min(max(r.share+dt/expected, 1-toGo/expected), 0.999)
	r.elapsed += time.Duration(dt * float64(time.Second))
	// Reacting to an overdue push-off would start its muscles a second time.
	if r.phase != gait.PushOff && r.inPhase > lateShare*r.phases[r.phase].median+lateSeconds {
		r.isDisturbed = true
	}
}

// enter notes an event. isPassed tells that the phase was over before it was noticed.
func (r *rhythm) enter(phase gait.Phase, isPassed bool) {
	r.phase, r.inPhase, r.share = phase, 0, 0
	r.isDisturbed = r.isDisturbed && phase != gait.HeelContact || isPassed
	if phase == gait.Idle {
		r.regular = 0
	}
	stride, isWhole := r.strides.Add(gait.Event{Time: r.elapsed, Phase: phase})
	if !isWhole {
		return
	}
	if seconds := stride.Duration().Seconds(); math.Abs(seconds-r.stride.median) <= regularShare*seconds {
		r.regular++
	} else {
		r.regular = 0
	}
	r.learn(stride.Durations)
}

func (r *rhythm) learn(durations [gait.PhaseCount]time.Duration) {
	r.stride.add(gait.Stride{Durations: durations}.Duration().Seconds())
	for _, phase := range gait.StridePhases {
		r.phases[phase].add(durations[phase].Seconds())
		r.expected[phase] = gait.Seconds(r.phases[phase].median)
	}
	// A foot that is lifted early does no harm, and one that is lifted late drags.
	r.expected[gait.PushOff] = gait.Seconds(max(r.phases[gait.PushOff].lowest-decisionSeconds, leastPushOffSeconds))
}

func (r *rhythm) position() gait.Position {
	p := gait.Position{Phase: r.phase}
	if r.phase == gait.Idle || r.regular < 2 || r.isDisturbed {
		return p
	}
	p.Predicting, p.Durations, p.Share = true, r.expected, r.share
	return p
}
