package follow

import (
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
)

// SuperviseWithin is how long a supervised session stimulates with nobody at its controls.
// gpd holds the rule, so that it also holds when the clinic service dies.
const SuperviseWithin = 5 * time.Second

// Unsupervised is the notice of a lapse.
const Unsupervised = "nobody was at the controls for 5 s, so any stimulation ramped off until it was resumed"

// Supervisor knows whether someone is at the controls. The zero Supervisor needs nobody.
type Supervisor struct {
	// OnLapse is told of each lapse, once.
	OnLapse             func(now time.Duration)
	isNeeded, hasLapsed bool
	at                  time.Duration
}

// Require makes the session one that needs supervision, from now on.
func (s *Supervisor) Require(now time.Duration) { s.isNeeded, s.at = true, now }

// Supervise notes that someone is at the controls. A page that merely comes back does not resume.
func (s *Supervisor) Supervise(now time.Duration, resume bool) {
	s.hasLapsed, s.at = s.HasLapsed(now) && !resume, now
}

// Supervision tells whether it has lapsed, and how long ago someone was at the controls.
func (s *Supervisor) Supervision(now time.Duration) (hasLapsed bool, ago time.Duration) {
	if !s.isNeeded {
		return false, 0
	}
	return s.hasLapsed, now - s.at
}

// HasLapsed looks anew.
func (s *Supervisor) HasLapsed(now time.Duration) bool {
	if s.isNeeded && !s.hasLapsed && now-s.at >= SuperviseWithin {
		s.hasLapsed = true
		s.OnLapse(now)
	}
	return s.hasLapsed
}

// Supervise resumes only from the next push-off.
func (f *Follower) Supervise(now time.Duration, resume bool) {
	f.noticeAbsence(now)
	f.Supervisor.Supervise(now, resume)
}

func (f *Follower) noticeAbsence(now time.Duration) {
	if f.HasLapsed(now) {
		f.SuspendAll()
	}
}

func (f *Follower) tellOfLapse(now time.Duration) {
	f.notify(gait.Notice{Time: f.SensorTime(now), Text: Unsupervised})
}
