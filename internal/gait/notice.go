package gait

import "time"

// Notice tells the therapist of a change in a leg's sensors, and what the
// detector did about it.
type Notice struct {
	Time time.Duration
	Side Side
	Text string
}
