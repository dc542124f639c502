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
	// deadDPS is more than the noise of a gyroscope, and less than any step gives.
	deadDPS = 15
)

// What a therapist is told.
const (
	gyroFailed      = "the gyroscope has failed; going on with the pressures alone"
	gyroFailedAlone = "the gyroscope has failed, and there is no pressure to go on with; check the sensor"
	gyroBack        = "the gyroscope works again"
	gyroReversed    = "the gyroscope reads negative in mid-swing; its sign is reversed from here on"
	gyroRestored    = "the gyroscope reads positive in mid-swing; its sign is no longer reversed"
	insoleFailed    = "the pressures have failed; going on with the gyroscope alone"
	insoleLost      = "the pressures have failed, and there is no gyroscope to go on with; check the insole"
	insoleBack      = "the pressures work again"
	insoleMisfit    = "the pressures do not fit what was learned; learning them again"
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
	isSignSettled bool
	// unfelt counts the gyroscope's strides since the last footfall.
	unfelt int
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
	case h.gyro == failed && d.rotation.hasLanded:
		h.gyro = working
		d.tell(gyroBack)
	}
	if isRead && !h.isSignSettled {
		h.polarity.watch(g.slow, dt)
	}
	h.isSignSettled = h.isSignSettled || h.polarity.isSettled() && !g.isReversed
	d.rotation.isTrusted = h.polarity.isConfirmed()
	if h.polarity.isWrong() {
		d.reverseGyro()
	}
}

func (d *Detector) failGyro() {
	d.health.gyro = failed
	d.rotation.enter(gait.Idle)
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
	r.enter(gait.Idle)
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
		in.setSpans(spans{})
		in.misfit, in.heelZone = 0, gait.HeelZone
		d.tell(insoleMisfit)
	}
	if d.rotation.hasLanded && d.rotation.wasStride {
		h.unfelt++
	}
	if h.insole == working && (in.absent > absentSeconds || h.unfelt > stridesToJudge) {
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
	if !hasSwung && !f.isCrisp {
		return
	}
	in.learn(f)
	h.unfelt = 0
	if h.insole == failed {
		h.insole = working
		d.tell(insoleBack)
	}
	if in.findHeel(f) {
		d.tell(heelFound[in.heelZone])
	}
	switch {
	case hasSwung && f.isCrisp && !h.isSignSettled:
		h.polarity.vote(f.degrees > 0, 2)
	case h.gyro == working && f.fastestDPS < deadDPS && d.loading.isUnbroken:
		d.failGyro()
	}
}
