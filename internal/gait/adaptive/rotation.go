package adaptive

import "github.com/ambula-rehab/ambula/internal/gait"

// rotation follows the stride by the gyroscope. In each stride the leg rests,
// tips back ever faster until the toe leaves, swings forward, and lands.
//
// This file holds its rules, and motion.go what they are told.
type rotation struct {
	progress
	motion
	habits
	gyro gyroscope
	// pinnedStillDPS and pinnedSwingDPS are a therapist's, or zero.
	pinnedStillDPS, pinnedSwingDPS float64
	// wasStride is set when the last swing followed a stance in the same walk.
	wasStride bool
	// isTrusted allows a swing without a push-off. The Detector sets it once the sign is confirmed.
	isTrusted bool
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
		switch {
		case r.isPastDeepest():
			return gait.InitialSwing
		case r.notBack > 0.25:
			return gait.Idle // the foot only rocked
		}
	case gait.InitialSwing:
		switch {
		case r.isPastPeak():
			return gait.TerminalSwing
		case r.hasStalled():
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
		case r.landing.deepestDPS > 0.4*r.swing.peakDPS && r.gyro.turn.degrees > max(20, 0.6*r.swing.degrees):
			r.isDangling = true
			return gait.Idle // to and fro with no stance between: a leg that dangles
		}
	default:
	}
	return r.phase
}

// tipsBack is T4. What it takes depends on whether a step is due.
func (r *rotation) tipsBack(isWalking bool) bool {
	back, stance, push := -r.gyro.slow, r.stanceDPS.or(0), r.pushDPS.or(150)
	least := func(mostDPS float64) float64 {
		return max(r.pinnedStillDPS, stance+clamp(0.28*(push-stance), 12, mostDPS)+r.gyro.noise)
	}
	isInStance := r.phase == gait.MidStance
	isEarly, hasTurnedForward := isInStance && r.stanceShare() < earlyStanceShare, r.sinceForward < 0.15
	switch {
	case isInStance && r.stanceShare() < 0.45, isEarly && hasTurnedForward:
		return false // the foot is still landing
	case isEarly:
		return back > max(least(60), 0.6*push) && r.push.degrees > max(4, 0.4*r.pushDegrees.or(25))
	case hasTurnedForward:
		// This is a pivot's landing, unless the foot jerks forward before each push-off.
		return -r.gyro.rate > max(least(60), 0.6*push) && r.push.degrees > 4 && r.isTrusted && r.sinceRest < 0.4
	case isInStance && isWalking && r.stanceShare() < 1.1:
		// A step that is on time is much like the last. A small turn back is a pivot.
		return back > least(110) && r.push.degrees > 2
	default:
		// A late step, or the next walk, may be far weaker than the last, so habits count for less.
		hasRested := isInStance || r.sinceRest < 0.8 && !r.isThrown && !r.isDangling
		return hasRested && back > max(least(35), 35) && r.push.degrees > 3
	}
}

// swingsUnannounced finds a step that had no push-off to speak of, as in a turn.
func (r *rotation) swingsUnannounced() bool {
	hasStood := r.sinceContact > 0.4+r.settleSeconds.or(0) && r.sinceRest < 3 && !r.isDangling
	return r.isTrusted && hasStood && r.isStepSized(r.thrust) && r.gyro.rate > forwardDPS
}

// isStepSized tells a step from a pivot or a shuffle.
func (r *rotation) isStepSized(t turn) bool {
	return t.degrees > max(5, 0.37*r.swingDegrees.or(60)) && t.peakDPS > r.leastSwingDPS()
}

// isPastDeepest is T5. The more the push-off is like the usual one, the less it
// has to slow: a small one may only be hesitating.
func (r *rotation) isPastDeepest() bool {
	back, deepest, noise := -r.gyro.rate, r.push.peakDPS, r.gyro.noise
	usualDPS := r.pushDPS.or(150)
	isWhole := r.pushDegrees.count > 0 && r.push.degrees > 0.7*r.pushDegrees.median
	switch {
	case isWhole && deepest > 0.7*usualDPS && -r.gyro.slope < back:
		return true // it has all but stopped gaining speed
	case isWhole && back > max(whipDPS, 0.85*usualDPS):
		return true
	case deepest > 30+2*r.stanceDPS.or(20) && (back < 0.97*deepest-noise || back > 200 && -r.gyro.slope < back):
		return true
	default:
		return deepest > 0.4*usualDPS && back < 0.5*deepest || r.gyro.rate > r.stillDPS()
	}
}

// whipDPS is a push-off so fast that it turns within a frame, and cannot be seen to slow.
const whipDPS = 450

// isPastPeak is T1. A hump that comes earlier in the swing than usual is let pass.
func (r *rotation) isPastPeak() bool {
	if r.swing.degrees < clamp(0.15*r.swingDegrees.or(30), 6, 9) || r.swing.peakDPS < r.leastSwingDPS() {
		return false
	}
	isUsual := r.swing.degrees > 0.7*r.peakDegrees.or(0) && r.swing.peakDPS > 0.7*r.swingDPS.or(0)
	return isUsual && r.gyro.slope < 0.5*r.gyro.rate || r.gyro.rate < 0.6*r.swing.peakDPS
}

// hasStalled gives a swing up. A weak leg gets longer: it may hang before it comes through.
func (r *rotation) hasStalled() bool {
	return r.notForward > 0.3 && r.swingShare() > 1.1 && r.sinceLift > min(1, 100/r.swingDPS.or(150))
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

// secondsToToeOff is how long the push-off would take to come near its usual angle.
func (r *rotation) secondsToToeOff() float64 {
	return (0.75*r.pushDegrees.or(25) - r.push.degrees) / max(1, -r.gyro.soon(0.03))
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
