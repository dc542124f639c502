package adaptive

import (
	"math"

	"github.com/ambula-rehab/ambula/internal/gait"
)

const (
	// absentSeconds is how long a sensor may give no reading before it has failed.
	absentSeconds = 0.15
	// misfitSeconds is how long a pressure may lie far outside its span before that is dropped.
	misfitSeconds = 0.2
	// stridesToJudge is how many strides in a row one sensor has to miss, or to find again.
	stridesToJudge = 2
	// stridesToOverrule is how many regular strides show a walk that the pressures deny.
	stridesToOverrule = 5
	// deadDPS is more than the noise of a gyroscope, and less than any step gives.
	deadDPS = 4
)

// What a therapist is told.
const (
	gyroFailed      = "the gyroscope has failed; going on with the pressures alone"
	gyroFailedAlone = "the gyroscope has failed, and there is no pressure to go on with; check the sensor"
	gyroBack        = "the gyroscope works again"
	gyroReversed    = "the gyroscope reads negative in mid-swing; its sign is reversed from here on"
	gyroRestored    = "the gyroscope reads positive in mid-swing; its sign is no longer reversed"
	gyroDoubted     = "the gyroscope may read negative in mid-swing, so stimulation waits for a clear step; check how it is mounted"
	insoleFailed    = "the pressures have failed; going on with the gyroscope alone"
	insoleLost      = "the pressures have failed, and there is no gyroscope to go on with; check the insole"
	insoleBack      = "the pressures work again"
	insoleMisfit    = "the pressures do not fit what was learned; learning them again"
	noWeight        = "the leg swings but the foot bears no weight, so this is not walking; if it is, check the insole"
	otherFootStill  = "the other foot does not move, so this is not walking; waiting for it to step"
)

var heelFound = [gait.ZoneCount]string{
	"the heel input unloads first again; heel and forefoot are no longer swapped",
	"the metatarsal input unloads first, as a heel does; heel and metatarsal are swapped from here on",
	"the toe input unloads first, as a heel does; heel and toe are swapped from here on",
}

// condition is what is known of a sensor.
type condition uint8

const (
	unseen condition = iota // it has given no reading yet
	working
	failed
)

// health holds the verdicts on the sensors.
type health struct {
	gyro, insole condition
	polarity     polarity
	// isSignSettled keeps kicks and backward steps from reversing a sign that many strides have confirmed.
	isSignSettled, hasAskedForSign bool
	// unfelt counts the gyroscope's strides since the last footfall, and
	// unturned the footfalls in a row without any rotation.
	unfelt, unturned int
}

// checkGyro judges the gyroscope after each reading.
func (d *Detector) checkGyro(isRead bool, dt float64) {
	h, g := &d.health, &d.rotation.gyro
	// No leg swings without the reading changing.
	isStuck := g.unchanged > absentSeconds && d.loading.isInAir() && math.Abs(g.rate) < frozenDPS && float64(g.unchanged) > d.loading.sinceLift+0.1
	switch {
	case h.gyro == unseen && isRead:
		h.gyro = working
	case h.gyro == working && (g.absent > absentSeconds || isStuck):
		d.failGyro()
	case h.gyro == failed && (d.rotation.hasLanded || isRead && d.phase == gait.Idle && g.unchanged == 0 && math.Abs(g.slow) > movingDPS):
		h.gyro = working
		d.tell(gyroBack)
	}
	if isRead && !h.isSignSettled {
		h.polarity.watch(g.slow, dt)
	}
	if h.polarity.isDoubted() && h.polarity.weakVotes >= weakVotesToAsk && !h.hasAskedForSign {
		h.hasAskedForSign = true
		d.tell(gyroDoubted)
	}
	h.isSignSettled = h.isSignSettled || h.polarity.isSettled() && !g.isReversed
	d.rotation.isTrusted = h.polarity.isConfirmed()
	if h.polarity.isWrong() {
		d.reverseGyro()
	}
}

func (d *Detector) failGyro() {
	d.health.gyro = failed
	d.rotation.lose()
	if d.health.insole == working {
		d.tell(gyroFailed)
	} else {
		d.tell(gyroFailedAlone)
	}
}

// reverseGyro starts the rotation anew: what it learned was upside down.
func (d *Detector) reverseGyro() {
	r := &d.rotation
	r.gyro.isReversed, r.gyro.rate, r.gyro.slow = !r.gyro.isReversed, -r.gyro.rate, -r.gyro.slow
	r.habits, r.stanceSeconds, r.swingSeconds = habits{}, usual{}, usual{}
	r.lose()
	d.health.polarity, d.health.isSignSettled = polarity{votes: 1}, false
	if r.gyro.isReversed {
		d.tell(gyroReversed)
	} else {
		d.tell(gyroRestored)
	}
}

// checkInsole judges the pressures after each reading, and learns from their footfalls.
func (d *Detector) checkInsole(isRead bool, dt float64) {
	h, in := &d.health, &d.loading.insole
	if h.insole == unseen {
		if !isRead {
			return
		}
		h.insole = working
	}
	if in.misfit > misfitSeconds && math.IsNaN(in.pinnedBearing[gait.HeelZone]) && math.IsNaN(in.pinnedBearing[gait.MetatarsalZone]) {
		if in.isConfirmed && d.rhythm.stride.count > 0 {
			d.tell(insoleMisfit)
		}
		in.forget()
	}
	if d.rotation.hasLanded && d.rotation.wasStride {
		h.unfelt++
	}
	// Pressures that stop in mid-walk have failed. Those that never began may be a sitting person's.
	isDead := h.unfelt > stridesToJudge && !d.isDoubtful || h.unfelt > stridesToOverrule && d.rhythm.regular >= stridesToOverrule
	isStuck := d.rotation.hasLanded && in.unchanged > frozenSeconds && in.load > airLoad
	if h.insole == working && (in.absent > absentSeconds || isDead || isStuck) {
		h.insole = failed
		if h.gyro == working {
			d.tell(insoleFailed)
		} else {
			d.tell(insoleLost)
		}
	}
	if in.history.add(sample{in.smooth, d.rotation.gyro.rate}, dt) {
		if f, ok := in.history.review(in.noise); ok {
			d.learnFootfall(f)
		}
	}
}

func (d *Detector) learnFootfall(f footfall) {
	h, in := &d.health, &d.loading.insole
	hasSwung := h.gyro == working && math.Abs(f.degrees) > 10 && f.fastestDPS > answerDPS
	if hasSwung && f.degrees < 0 && h.polarity.isConfirmed() {
		return // no foot swings backwards: this was a stance, in pressures that fall with load
	}
	if !hasSwung && !f.isCrisp || !in.learn(f, hasSwung) {
		return
	}
	h.unfelt = 0
	if h.insole == failed {
		h.insole = working
		d.tell(insoleBack)
	}
	// Stepping on the spot need not roll from heel to toe.
	if (hasSwung || h.gyro != working) && in.findHeel(f) {
		d.tell(heelFound[in.heelZone])
	}
	if hasSwung && f.isCrisp && !h.isSignSettled && (f.degrees > 0 || h.polarity.isDoubted()) {
		h.polarity.vote(f.degrees > 0, 3)
	}
	if h.unturned++; f.fastestDPS > deadDPS+2*d.rotation.gyro.noise || !in.isConfirmed || !d.loading.isUnbroken {
		h.unturned = 0
	}
	if h.gyro == working && h.unturned >= stridesToJudge {
		d.failGyro()
	}
}
