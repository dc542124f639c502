package adaptive

import "github.com/ambula-rehab/ambula/internal/gait"

// loading follows the stride by the pressures. In each stride the load rolls
// from the heel to the forefoot, leaves, and comes back.
type loading struct {
	progress
	insole insole

	// peakHeel and peakLoad are those of this stance; floor is the least load of this swing.
	peakHeel, peakLoad, floor float64
	// sinceStanding is the seconds since the foot bore weight, and stood for how long it had.
	sinceStanding, stood float64
	// wasOnForefoot is set when the forefoot bore more than the heel at that time.
	wasOnForefoot  bool
	touching, down stopwatch
}

func (l *loading) step(dt float64, isWalking bool) {
	l.tick(dt)
	l.measure(dt)
	if next := l.next(isWalking); next != l.phase {
		l.enter(next)
	}
}

// next holds the rules.
func (l *loading) next(isWalking bool) gait.Phase {
	in := &l.insole
	isHeldUp := l.isInAir() && l.sinceLift > max(1.6, 2*l.swingSeconds.median)
	if l.isTimedOut() || !in.isCalibrated || isHeldUp {
		return gait.Idle
	}
	switch l.phase {
	case gait.Idle, gait.MidStance:
		switch {
		case l.phase == gait.MidStance && isWalking && l.rollsForward():
			return gait.PushOff
		case l.hasLeft():
			return gait.InitialSwing
		}
	case gait.PushOff:
		switch {
		case in.load < clamp(0.35*l.peakLoad, airLoad, standingLoad) && in.heel < airLoad:
			return gait.InitialSwing
		case in.heel > max(in.forefoot, standingLoad) && l.inPhase > 0.2:
			return gait.Idle // back on the heel
		}
	case gait.InitialSwing:
		switch {
		case l.floor < airLoad+0.1 && l.sinceLift > 0.15 && (l.swingShare() >= 0.5 || l.hasTouchedDown()):
			return gait.TerminalSwing
		case l.hasTouchedDown():
			return gait.Idle // it never left
		}
	case gait.TerminalSwing:
		if l.hasTouchedDown() {
			return gait.HeelContact
		}
	case gait.HeelContact:
		if in.load > 0.8*standingLoad && (in.forefoot > airLoad && l.inPhase > 0.08 || l.inPhase > 0.18) {
			return gait.MidStance
		}
	default:
	}
	return l.phase
}

// rollsForward is T4 within a walk: the heel gives up its load to the forefoot.
// Where the heel bears none, the forefoot's own load begins to fall.
func (l *loading) rollsForward() bool {
	in := &l.insole
	if l.stanceShare() < 0.4 || in.forefoot <= in.heel {
		return false
	}
	if l.peakHeel > airLoad {
		return in.heel < 0.5*l.peakHeel && in.forefoot > standingLoad
	}
	return in.load < 0.75*l.peakLoad && l.stanceShare() > 0.6
}

// hasLeft starts a step without a push-off. Pressure cannot tell a push-off from
// leaning forward, so out of standing it waits until the foot is in the air.
func (l *loading) hasLeft() bool {
	if l.insole.load > 0.7*airLoad || l.stood < 0.15 {
		return false
	}
	if l.expectsStep() {
		return l.stanceShare() > 0.5
	}
	return l.sinceStanding < 0.15 || l.wasOnForefoot && l.sinceStanding < 0.22
}

// hasTouchedDown is T2. Before it is due, a load has to outlast a scuff.
func (l *loading) hasTouchedDown() bool {
	if l.swingShare() < 0.8 {
		return l.touching > 0.1
	}
	return l.touching > 0
}

func (l *loading) measure(dt float64) {
	in := &l.insole
	l.sinceStanding += dt
	l.down.run(in.load > airLoad, dt)
	if in.load > standingLoad {
		l.sinceStanding, l.stood, l.wasOnForefoot = 0, float64(l.down), in.forefoot > 1.5*in.heel
	}
	if l.isInAir() {
		l.floor = min(l.floor, in.load)
		l.touching.run(in.load > max(l.floor+0.15, 0.8*airLoad), dt)
	} else {
		l.peakHeel, l.peakLoad = max(l.peakHeel, in.heel), max(l.peakLoad, in.load)
	}
}

func (l *loading) enter(phase gait.Phase) {
	switch phase {
	case gait.Idle:
		l.stood = 0
	case gait.InitialSwing:
		l.floor, l.touching = l.insole.load, 0
	case gait.HeelContact:
		l.peakHeel, l.peakLoad = 0, 0
	default:
	}
	l.moveTo(phase)
}
