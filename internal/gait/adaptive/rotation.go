package adaptive

import (
	"math"

	"github.com/ambula-rehab/ambula/internal/gait"
)

// rotation follows the stride by the gyroscope. In each stride the leg rests,
// tips back ever faster until the toe leaves, swings forward, and lands.
type rotation struct {
	progress
	habits
	gyro gyroscope
	// pinnedStillDPS and pinnedSwingDPS are a therapist's, or zero.
	pinnedStillDPS, pinnedSwingDPS float64

	// push is the turn back since the leg last rested, and swing the turn forward since the toe left.
	push, swing turn
	// degreesToPeak is how far the swing had come when it was fastest.
	degreesToPeak float64
	// calm counts the time for which the rate has stayed near calmDPS.
	calm, notForward stopwatch
	calmDPS          float64
	// sinceRest and restedSeconds describe the last rest.
	sinceRest, restedSeconds float64
	// isThrown is set when the leg has swung forward since it last rested.
	isThrown bool
	landing  landing
	// wasStride is set when the last swing followed a stance in the same walk.
	wasStride bool
	// isTrusted allows a swing without a push-off. The Detector sets it once the sign is confirmed.
	isTrusted bool
}

// habits are the usual sizes of a person's stride.
type habits struct {
	swingDPS, swingDegrees, peakDegrees usual
	pushDPS, stanceDPS                  usual
	// settleSeconds is how long after contact the foot still turns forward: in
	// a second hump, or as the heel sinks after a forefoot landing.
	settleSeconds usual
}

// landing is what is measured of a stance while it lasts.
type landing struct {
	// deepestDPS is the landing's fastest turn back, and easedDPS the slowest after it.
	deepestDPS, easedDPS float64
	settleSeconds        float64
	middle               turn
	middleSeconds        float64
}

func (r *rotation) step(dt float64, isWalking bool) {
	r.tick(dt)
	r.measure(dt)
	if next := r.next(isWalking); next != r.phase {
		r.enter(next)
	}
}

// next holds the rules.
func (r *rotation) next(isWalking bool) gait.Phase {
	if r.isTimedOut() {
		return gait.Idle
	}
	switch r.phase {
	case gait.Idle, gait.MidStance:
		switch {
		case r.tipsBack(isWalking):
			return gait.PushOff
		case r.swingsUnannounced():
			return gait.InitialSwing
		}
	case gait.PushOff:
		if r.isPastDeepest() {
			return gait.InitialSwing
		}
	case gait.InitialSwing:
		switch {
		case r.isPastPeak():
			return gait.TerminalSwing
		case r.calm > 0.25 && r.gyro.slow < r.stillDPS():
			return gait.Idle // the heel rose, and no swing came
		}
	case gait.TerminalSwing:
		if r.hasStoppedTurning() {
			return gait.HeelContact
		}
	case gait.HeelContact:
		switch {
		case r.liesFlat():
			return gait.MidStance
		case r.landing.deepestDPS > 0.4*r.swing.peakDPS && r.gyro.turn.degrees > 0.6*r.swing.degrees:
			return gait.Idle // to and fro with no stance between: a leg that dangles
		}
	default:
	}
	return r.phase
}

// tipsBack is T4. It takes less while a step is expected than out of standing.
func (r *rotation) tipsBack(isWalking bool) bool {
	back, stance, push := -r.gyro.slow, r.stanceDPS.or(0), r.pushDPS.or(150)
	least := max(r.pinnedStillDPS, stance+clamp(0.12*(push-stance), 12, 40)+r.gyro.noise)
	if r.phase == gait.MidStance && r.stanceShare() < 0.5 {
		return back > max(least, 0.6*push) && r.push.degrees > 4
	}
	if r.phase == gait.MidStance && isWalking {
		return back > least && r.push.degrees > 1
	}
	hasRested := r.phase == gait.MidStance || r.sinceRest < 0.8 && !r.isThrown
	return hasRested && back > max(least, 35) && r.push.degrees > 3
}

// swingsUnannounced finds a step that had no push-off to speak of, as in a turn.
func (r *rotation) swingsUnannounced() bool {
	hasRested := r.sinceRest < 0.8 && r.restedSeconds > 0.1 && !r.isThrown && r.sinceContact > 0.4+r.settleSeconds.or(0)
	isLarge := r.gyro.turn.degrees > clamp(0.25*r.swingDegrees.or(60), 5, 15) && r.gyro.turn.peakDPS > r.leastSwingDPS()
	return r.isTrusted && hasRested && isLarge
}

// isPastDeepest is T5. A push-off of the usual size ends as soon as it slows; a
// smaller one may only be hesitating.
func (r *rotation) isPastDeepest() bool {
	back, deepest := -r.gyro.rate, r.push.peakDPS
	if deepest > 0.7*r.pushDPS.or(150) && back < 0.99*deepest-r.gyro.noise {
		return true
	}
	isDue := deepest > 0.4*r.pushDPS.or(150) && back < 0.5*deepest
	return isDue || r.gyro.rate > r.stillDPS()
}

// isPastPeak is T1. A hump that comes earlier in the swing than usual is let pass.
func (r *rotation) isPastPeak() bool {
	if r.swing.degrees < clamp(0.15*r.swingDegrees.or(30), 3, 9) || r.swing.peakDPS < r.leastSwingDPS() {
		return false
	}
	isUsual := r.swing.degrees > 0.7*r.peakDegrees.or(0) && r.swing.peakDPS > 0.7*r.swingDPS.or(0)
	return isUsual && r.gyro.rate < 0.995*r.swing.peakDPS-0.5*r.gyro.noise || r.gyro.rate < 0.6*r.swing.peakDPS
}

// hasStoppedTurning is T2. Early in the swing, a pause may lie between two humps.
func (r *rotation) hasStoppedTurning() bool {
	if r.swingShare() < 0.7 && r.swing.degrees < 0.7*r.swingDegrees.or(0) {
		return r.notForward > 0.1
	}
	return r.gyro.rate <= forwardDPS || r.notForward > 0.1
}

// liesFlat is T3. A shank does not stop, but eases between landing and push-off.
func (r *rotation) liesFlat() bool {
	if r.sinceContact < max(0.08, r.settleSeconds.or(0)) {
		return false
	}
	l := r.landing
	tipsAgain := r.sinceContact > 0.2 && l.easedDPS < 0.7*l.deepestDPS && -r.gyro.slow > l.easedDPS+0.15*r.swing.peakDPS
	return r.calm >= 0.045 && -r.gyro.slow < 0.9*max(l.deepestDPS, r.stillDPS()) || tipsAgain
}

func (r *rotation) leastSwingDPS() float64 {
	if r.pinnedSwingDPS > 0 {
		return r.pinnedSwingDPS
	}
	return clamp(0.15*r.swingDPS.or(200), 20, 40)
}

func (r *rotation) stillDPS() float64 {
	if r.pinnedStillDPS > 0 {
		return r.pinnedStillDPS
	}
	return clamp(0.08*r.swingDPS.or(200), 10, 25) + r.gyro.noise
}

func (r *rotation) measure(dt float64) {
	rate, slow, still := r.gyro.rate, r.gyro.slow, r.stillDPS()
	r.notForward.run(rate < still, dt)

	// A shank turns back all through the stance, so rest reaches further that way.
	isSlow := slow < still && -slow < max(still, 0.35*r.swingDPS.or(200))
	r.calm.run(isSlow && math.Abs(slow-r.calmDPS) < 0.8*still, dt)
	if r.calm == 0 {
		r.calmDPS = slow
	}
	r.sinceRest += dt
	if r.calm > 0.06 {
		r.restedSeconds = max(float64(r.calm), r.restedSeconds-r.sinceRest+dt)
		r.sinceRest, r.isThrown = 0, false
	}
	r.isThrown = r.isThrown || r.gyro.turn.degrees > 16 && r.phase == gait.Idle && !r.isTrusted

	switch r.phase {
	case gait.Idle, gait.MidStance:
		if -rate < 0.5*still {
			r.push = turn{}
		}
		r.push.add(max(0, -rate), dt)
	case gait.PushOff:
		r.push.add(max(0, -rate), dt)
	case gait.InitialSwing, gait.TerminalSwing:
		r.push.peakDPS = max(r.push.peakDPS, -rate)
		if rate > r.swing.peakDPS {
			r.degreesToPeak = r.swing.degrees
		}
		r.swing.add(max(0, rate), dt)
	default:
	}
	if r.isUnbroken && !r.isInAir() {
		r.measureStance(dt)
	}
}

func (r *rotation) measureStance(dt float64) {
	l, back := &r.landing, -r.gyro.slow
	if r.phase == gait.HeelContact {
		if back > l.deepestDPS && (r.sinceContact < 0.2 || l.easedDPS > 0.7*l.deepestDPS) {
			l.deepestDPS, l.easedDPS = back, back
		}
		l.easedDPS = max(0, min(l.easedDPS, back))
	}
	if r.gyro.turn.degrees > 3 && r.gyro.rate > r.stillDPS() && r.stanceShare() < 0.45 {
		l.settleSeconds = min(r.sinceContact, 0.5)
	}
	if share := r.stanceShare(); share > 0.35 && share < 0.6 {
		l.middle.add(max(0, back), dt)
		l.middleSeconds += dt
	}
}

func (r *rotation) enter(phase gait.Phase) {
	switch phase {
	case gait.Idle:
		r.push, r.sinceRest, r.restedSeconds = turn{}, math.Inf(1), 0
	case gait.InitialSwing:
		r.swing = r.gyro.turn
	case gait.HeelContact:
		r.learn()
		r.wasStride = r.isUnbroken
		r.push, r.landing, r.calm = turn{}, landing{}, 0
	default:
	}
	r.moveTo(phase)
}

// learn adds the stride that has just ended to the habits.
func (r *rotation) learn() {
	r.swingDPS.add(r.swing.peakDPS)
	r.swingDegrees.add(min(r.swing.degrees, 360))
	r.peakDegrees.add(r.degreesToPeak)
	r.pushDPS.add(r.push.peakDPS)
	if l := r.landing; r.isUnbroken && l.middleSeconds > 0 {
		r.stanceDPS.add(min(l.middle.degrees/l.middleSeconds, 0.5*r.push.peakDPS))
		r.settleSeconds.add(l.settleSeconds)
	}
}
