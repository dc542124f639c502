package adaptive

import (
	"math"

	"github.com/ambula-rehab/ambula/internal/gait"
)

// earlyStanceShare is the part of the usual stance in which a sharp turn back is
// more often the end of a landing in two parts than a push-off.
const earlyStanceShare = 0.6

// motion is what is measured of the present stride's rotation.
type motion struct {
	// push is the turn back since the leg last rested, and swing the turn forward since the toe left.
	push, swing turn
	// thrust is the present turn forward, with any pauses between its humps.
	thrust turn
	// degreesToPeak is how far the swing had come when it was fastest.
	degreesToPeak float64
	landing       landing

	// calm counts the time for which the rate has stayed near calmDPS.
	calm    stopwatch
	calmDPS float64
	// notForward and notBack allow for a slow turn that way, and pause for next to none.
	notForward, notBack, pause stopwatch
	sinceRest, sinceForward    float64
	// Since it last rested, the leg has swung to and fro, or swung forward.
	isDangling, isThrown bool
	// isTipping is set while the leg turns back a little faster than in mid-stance.
	isTipping bool
}

// habits are the usual sizes of a person's stride.
type habits struct {
	swingDPS, swingDegrees, peakDegrees usual
	pushDPS, pushDegrees, stanceDPS     usual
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

func (r *rotation) measure(dt float64) {
	r.measureRest(dt)
	r.measureTurns(dt)
	if r.isUnbroken && !r.isInAir() {
		r.measureStance(dt)
	}
}

func (r *rotation) measureRest(dt float64) {
	rate, slow, still := r.gyro.rate, r.gyro.slow, r.stillDPS()
	r.notForward.run(rate < max(still, 0.15*r.swing.peakDPS), dt)
	r.notBack.run(-slow < still, dt)
	r.pause.run(rate < max(forwardDPS, 0.3*still), dt)

	// A shank turns back all through the stance, so rest reaches further that way.
	isSlow := slow < still && -slow < max(still, 0.35*r.swingDPS.or(200))
	r.calm.run(isSlow && math.Abs(slow-r.calmDPS) < 0.8*still, dt)
	if r.calm == 0 {
		r.calmDPS = slow
	}
	r.sinceRest += dt
	if r.calm > 0.06 {
		r.sinceRest, r.isThrown = 0, false
		r.isDangling = r.isDangling && r.calm < 0.15 && math.Abs(slow) > 2*still
	}
	r.isThrown = r.isThrown || r.gyro.turn.degrees > 16 && r.phase == gait.Idle && !r.isTrusted
}

func (r *rotation) measureTurns(dt float64) {
	rate, forward := r.gyro.rate, r.gyro.turn.degrees
	r.sinceForward += dt
	if forward > 8 || forward > 1 && r.phase != gait.Idle && r.stanceShare() < earlyStanceShare {
		r.sinceForward = 0
	}
	tipping := -r.gyro.slow - r.stanceDPS.or(0) - r.gyro.noise
	r.isTipping = tipping > 10 || r.isTipping && tipping > 4
	isLanding := r.phase == gait.HeelContact || r.phase == gait.MidStance && r.sinceContact < 0.3
	if r.thrust.add(max(0, rate), dt); r.pause > 0.15 || rate < -40 || isLanding {
		r.thrust = turn{}
	}
	switch r.phase {
	case gait.Idle, gait.MidStance:
		if -rate < 0.5*r.stillDPS() {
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
		r.push, r.swing = turn{}, turn{}
	case gait.InitialSwing:
		r.swing = r.thrust
	case gait.HeelContact:
		r.learn()
		r.wasStride = r.isUnbroken
		r.push, r.landing, r.calm = turn{}, landing{}, 0
	default:
	}
	r.moveTo(phase)
}

// lose gives the stride up. No walk begins until the leg has been seen to rest.
func (r *rotation) lose() {
	r.enter(gait.Idle)
	r.sinceRest = math.Inf(1)
}

// learn adds the stride that has just ended to the habits.
func (r *rotation) learn() {
	r.swingDPS.add(r.swing.peakDPS)
	r.swingDegrees.add(min(r.swing.degrees, 360))
	r.peakDegrees.add(r.degreesToPeak)
	r.pushDPS.add(r.push.peakDPS)
	r.pushDegrees.add(r.push.degrees)
	if l := r.landing; r.isUnbroken && l.middleSeconds > 0 {
		r.stanceDPS.add(min(l.middle.degrees/l.middleSeconds, 0.5*r.push.peakDPS))
		r.settleSeconds.add(l.settleSeconds)
	}
}
