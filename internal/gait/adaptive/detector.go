package adaptive

import (
	"math"

	"github.com/ambula-rehab/ambula/internal/gait"
)

// Detector finds the phases of one leg. It is a [gait.Detector].
type Detector struct {
	clock    clock
	rotation rotation
	loading  loading
	health   health
	rhythm   rhythm
	pairing  pairing

	// lead is the state machine that is followed, or nil.
	lead *progress
	// phase is the one last reported. It trails the lead's by a frame for each phase skipped.
	phase    gait.Phase
	isPassed bool
	// isHeld is set while the other foot keeps this leg idle.
	isHeld bool
	// isDoubtful is set from a move that may be no step until one that is.
	isDoubtful, hasToldOfDoubt bool

	side    gait.Side
	notices notices
}

// New returns an idle detector, which starts from what the leg has pinned and learned.
func New(leg gait.Leg) (*Detector, error) {
	t := leg.Thresholds
	if err := t.Validate(); err != nil {
		return nil, err
	}
	if err := leg.Learned.Validate(); err != nil {
		return nil, err
	}
	d := new(Detector)
	d.rotation.pinnedStillDPS, d.rotation.pinnedSwingDPS = t.StillDPS, t.SwingDPS
	d.rotation.pinnedTimeout, d.loading.pinnedTimeout = t.PhaseTimeout.Seconds(), t.PhaseTimeout.Seconds()
	d.rotation.sinceContact, d.rotation.sinceForward = math.Inf(1), math.Inf(1)
	d.loading.insole = newInsole(t)
	if leg.Learned != nil {
		d.recall(leg.Learned)
	}
	return d, nil
}

// Step takes the next frame and reports the event that it completes, if any.
// It reads no clock and does not allocate.
func (d *Detector) Step(f gait.Frame) (gait.Event, bool) {
	d.side = f.Side
	dt, follows := d.clock.tick(f.Time)
	if !follows {
		d.rotation.lose()
		d.loading.enter(gait.Idle)
	}
	d.sense(f, dt)
	d.rhythm.tick(dt, d.secondsToGo())
	phase := d.follow()
	d.tellOtherFoot(dt)
	d.isPassed = phase != gait.Idle && phase != d.lead.phase
	if phase == d.phase {
		return gait.Event{}, false
	}
	d.phase = phase
	d.rhythm.enter(phase, d.isPassed)
	return gait.Event{Time: f.Time, Side: f.Side, Phase: phase}, true
}

// Position tells where in the stride the last frame was.
func (d *Detector) Position() gait.Position {
	p := d.rhythm.position()
	p.IsPassed, p.IsDoubtful = d.isPassed, d.isDoubtful || d.lead == &d.rotation.progress && d.health.polarity.isDoubted()
	p.IsHeelRising = d.phase == gait.MidStance && d.isHeelRising()
	return p
}

func (d *Detector) isHeelRising() bool {
	if d.lead.stanceShare() < 0.5 || d.pairing.stepsAlone >= stepsAlone {
		return false
	}
	if d.lead == &d.rotation.progress {
		return d.rotation.isTipping
	}
	l := &d.loading
	return l.insole.forefoot > l.insole.heel && l.insole.heel < 0.7*l.peakHeel
}

// sense moves both state machines on. Each waits out a reading or two that are lost.
func (d *Detector) sense(f gait.Frame, dt float64) {
	hasOtherMoved := d.pairing.stepsTakenAlone() == 0

	isRead := d.rotation.gyro.read(f.GyroDPS, dt)
	if isRead || d.health.gyro == working {
		d.rotation.step(dt, hasOtherMoved && d.rotation.expectsStep())
	}
	d.checkGyro(isRead, dt)

	isRead = d.loading.insole.read(f.Pressures(), dt)
	if d.health.insole != unseen {
		d.loading.step(dt, hasOtherMoved && d.loading.expectsStep())
	}
	d.checkInsole(isRead, dt)
}

// follow returns the phase to report: the last one, the one after it, or Idle.
func (d *Detector) follow() gait.Phase {
	var lead *progress
	switch {
	case d.health.gyro == working:
		lead = &d.rotation.progress
	case d.health.insole == working:
		lead = &d.loading.progress
	}
	hasChanged := lead != d.lead
	d.lead = lead
	switch {
	case lead == nil || lead.phase == gait.Idle:
		return gait.Idle
	case lead.phase == d.phase:
		return d.phase
	case hasChanged && lead.phase != d.phase.Next():
		return gait.Idle
	case d.phase.Next() == gait.PushOff && !d.mayStep():
		if d.phase == gait.MidStance && (lead.phase == gait.PushOff || lead.isInAir() && !d.isHeld) {
			return d.phase // the step may yet prove itself
		}
		return gait.Idle
	default:
		return d.phase.Next()
	}
}

// mayStep asks the pressures and the other foot whether a step is one of walking.
func (d *Detector) mayStep() bool {
	if d.lead.phase != gait.PushOff && !d.lead.isInAir() {
		return false
	}
	wasHeld := d.isHeld
	if d.isHeld = d.pairing.stepsTakenAlone() >= stepsAlone; d.isHeld {
		if !wasHeld {
			d.tell(otherFootStill)
		}
		return false
	}
	isInStride := d.phase == gait.MidStance && d.lead.stanceShare() < overdueShare && !d.isDoubtful
	if d.lead == &d.loading.progress {
		d.isDoubtful = !d.loading.insole.isConfirmed
		return true
	}
	if isInStride || d.startsWalk() {
		d.isDoubtful = false
		return true
	}
	// A swing of full size is reported all the same, but drives no muscle.
	if !d.rotation.isInAir() || !d.rotation.isStepSized(d.rotation.swing) {
		return false
	}
	if d.isDoubtful && !d.hasToldOfDoubt && d.feelsGround() {
		d.tell(noWeight)
	}
	d.isDoubtful, d.hasToldOfDoubt = true, d.isDoubtful
	return true
}

// startsWalk judges a move out of standing. The foot must have borne weight just
// now and be giving it up. Without pressures, it must at least push off.
func (d *Detector) startsWalk() bool {
	isPushing := d.lead.phase == gait.PushOff
	if !d.feelsGround() {
		return isPushing
	}
	l := &d.loading
	return l.sinceStanding < 1 && l.insole.heel < airLoad && (isPushing || l.insole.load < standingLoad)
}

// secondsToGo is how soon the gyroscope expects the reported phase to end, if it can tell.
func (d *Detector) secondsToGo() float64 {
	if d.lead != &d.rotation.progress || d.phase != gait.PushOff || d.lead.phase != gait.PushOff {
		return math.Inf(1)
	}
	return d.rotation.secondsToToeOff()
}

func (d *Detector) feelsGround() bool {
	return d.health.insole == working && d.loading.insole.isConfirmed
}
