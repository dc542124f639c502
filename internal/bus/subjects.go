// Package bus is ambula's use of NATS: its subjects, its connections, and the
// server that runs inside the process when there is no other.
package bus

import (
	"crypto/rand"
	"fmt"
	"regexp"
	"strings"
)

// Session is the opaque id of a therapy session. It is safe in a subject, a key
// and a file's name.
type Session string

var sessionForm = regexp.MustCompile(`^[A-Za-z0-9_-]{1,64}$`)

// ParseSession refuses an id that could act as a wildcard or a path.
func ParseSession(id string) (Session, error) {
	if !sessionForm.MatchString(id) {
		return "", fmt.Errorf(`%.80q is not a session id; use 1 to 64 letters, digits, "-" and "_", and never a name`, id)
	}
	return Session(id), nil
}

// NewID returns a random id, fit for a subject.
func NewID() string { return strings.ToLower(rand.Text()[:16]) }

// Frames is the subject of the session's LiveFrame messages.
func (s Session) Frames() string { return "ambula.v1.live." + string(s) + ".frames" }

// Events is the subject of the session's live GaitEvent messages.
func (s Session) Events() string { return "ambula.v1.live." + string(s) + ".events" }

// Pulses is the subject of the session's live PulsePeriod messages.
func (s Session) Pulses() string { return "ambula.v1.live." + string(s) + ".pulses" }

// Samples is the subject of the session's LiveSamples messages.
func (s Session) Samples() string { return "ambula.v1.live." + string(s) + ".samples" }

// Markers is the subject of the session's live Marker messages.
func (s Session) Markers() string { return "ambula.v1.live." + string(s) + ".markers" }

// Clock is the subject on which acquisition answers with a ClockReading.
func (s Session) Clock() string { return "ambula.v1.clock." + string(s) }

// Record is the subject of one track's chunks. Any part may be the wildcard "*".
func (s Session) Record(service, track string) string {
	return "ambula.v1.record." + string(s) + "." + service + "." + track
}

// Live matches all of the session's live subjects.
func (s Session) Live() string { return "ambula.v1.live." + string(s) + ".*" }
