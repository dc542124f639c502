package record

import (
	"sync"
	"time"
)

const (
	// spoolEvery bounds what a killed process loses. Each chunk costs a sync here and one
	// in the broker, so a recorder with many tracks gives each a turn, up to spoolAtLatest.
	spoolEvery    = 250 * time.Millisecond
	turnOfTrack   = 10 * time.Millisecond
	spoolAtLatest = 2 * time.Second
)

// rota spaces a recorder's syncs evenly, since a burst of them holds up the loop. It is safe for concurrent use.
type rota struct {
	mu       sync.Mutex // guards the fields below
	tracks   int
	lastTurn time.Duration
}

func (r *rota) add(tracks int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.tracks += tracks
}

// book returns how long a track waits for its next turn.
func (r *rota) book(now time.Duration) time.Duration {
	r.mu.Lock()
	defer r.mu.Unlock()
	tracks := time.Duration(r.tracks)
	round := min(tracks*turnOfTrack, spoolAtLatest)
	wait := max(spoolEvery, min(r.lastTurn+round/tracks-now, round))
	r.lastTurn = now + wait
	return wait
}
