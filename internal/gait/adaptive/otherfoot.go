package adaptive

import "math"

const (
	// movingDPS is a rotation that a foot which stays put does not reach.
	movingDPS = 30
	// stepsAlone is how many steps in a row one leg may take while the other stays put.
	stepsAlone = 2
	// contactsToVouch is how many steps show that an insole is on a foot, and not on the table.
	contactsToVouch = 2
	// longestSilence is for how many seconds of one foot's frames the other's may be missing.
	longestSilence = 0.3
)

// pairing is what a leg knows of the other. In walking the feet take turns.
type pairing struct {
	other *Detector
	// silence counts this leg's seconds since the other's last frame.
	silence float64
	// stepsAlone counts this leg's contacts since the other moved.
	stepsAlone int
	// contacts counts this leg's own, up to contactsToVouch.
	contacts int
}

// Pair lets the detectors of a person's two legs consult each other.
func Pair(left, right *Detector) { left.pairing.other, right.pairing.other = right, left }

// tellOtherFoot follows each frame of this one.
func (d *Detector) tellOtherFoot(dt float64) {
	p := &d.pairing
	if p.other == nil {
		return
	}
	p.silence += dt
	p.other.pairing.silence = 0
	if d.lead != nil && d.lead.hasLanded {
		p.stepsAlone++
		p.contacts = min(p.contacts+1, contactsToVouch)
	}
	isTurning := d.health.gyro == working && math.Abs(d.rotation.gyro.slow) > movingDPS
	isLifted := d.feelsGround() && d.loading.insole.load < standingLoad
	if isTurning || isLifted || !d.canVouch() {
		p.other.pairing.stepsAlone = 0
	}
}

// canVouch reports whether this foot's stillness means anything: its sensors
// have shown steps, and have not hung since.
func (d *Detector) canVouch() bool {
	isGyroLive := d.health.gyro == working && d.rotation.gyro.unchanged < frozenSeconds
	isInsoleLive := d.feelsGround() && d.loading.insole.unchanged < frozenSeconds
	return d.pairing.contacts >= contactsToVouch && (isGyroLive || isInsoleLive)
}

// stepsTakenAlone is zero unless the other foot is known to have stayed put.
func (p *pairing) stepsTakenAlone() int {
	if p.other == nil || p.silence > longestSilence {
		p.stepsAlone = 0
	}
	return p.stepsAlone
}
