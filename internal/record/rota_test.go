package record

import (
	"slices"
	"testing"
	"time"
)

func TestTracksThatBeginTogetherSyncEvenlyAndInTime(t *testing.T) {
	const ms = time.Millisecond
	for _, c := range []struct {
		tracks       int
		longest, gap time.Duration
	}{{1, 250 * ms, 250 * ms}, {25, 250 * ms, 0}, {100, 1000 * ms, 10 * ms}, {200, 2000 * ms, 10 * ms}, {500, 2000 * ms, 4 * ms}} {
		r, turns := rota{tracks: c.tracks}, make([]time.Duration, c.tracks)
		var before time.Duration
		for n := range 10 * c.tracks {
			now := slices.Min(turns)
			wait := r.book(now)
			if wait < spoolEvery || wait > c.longest {
				t.Fatalf("one of %d tracks waits %v", c.tracks, wait)
			}
			if isSettled := n >= 9*c.tracks; isSettled && now-before < c.gap {
				t.Fatalf("two of %d tracks sync %v apart", c.tracks, now-before)
			}
			turns[slices.Index(turns, now)], before = now+wait, now
		}
	}
}
