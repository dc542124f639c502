package follow

import (
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
)

// SuperviseWithin is how long a supervised walk stimulates with nobody at its controls.
// gpd holds the rule, so that it also holds when the clinic service dies.
const SuperviseWithin = 5 * time.Second

type supervision struct {
	isNeeded, hasLapsed bool
	at                  time.Duration
}

// Require makes the walk one that needs supervision, from now on.
func (f *Follower) Require(now time.Duration) { f.supervision = supervision{isNeeded: true, at: now} }

// Supervise notes that someone is at the controls. A page that merely comes back does not resume.
func (f *Follower) Supervise(now time.Duration, resume bool) {
	f.noticeAbsence(now)
	f.supervision.at, f.supervision.hasLapsed = now, f.supervision.hasLapsed && !resume
}

// Supervision tells whether it has lapsed, and how long ago someone was at the controls.
func (f *Follower) Supervision(now time.Duration) (hasLapsed bool, ago time.Duration) {
	if !f.supervision.isNeeded {
		return false, 0
	}
	return f.supervision.hasLapsed, now - f.supervision.at
}

func (f *Follower) noticeAbsence(now time.Duration) {
	s := &f.supervision
	if s.isNeeded && !s.hasLapsed && now-s.at >= SuperviseWithin {
		s.hasLapsed = true
		f.notify(gait.Notice{Time: f.SensorTime(now), Text: "nobody was at the controls for 5 s, so any stimulation ramped off until it was resumed"})
	}
	if s.hasLapsed {
		f.SuspendAll()
	}
}
