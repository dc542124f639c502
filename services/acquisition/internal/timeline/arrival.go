package timeline

import "time"

const (
	// A silence of this length may have left a backlog, which has drained after distrustFor.
	silence     = 150 * time.Millisecond
	distrustFor = 250 * time.Millisecond
	// smoothing is the number of samples over which bursts are evened out.
	smoothing = 32
	maxShift  = LateAfter / 2
)

// Arrival places the samples of a sensor that gives no times. The zero Arrival is ready for use.
type Arrival struct {
	count                   int
	first, heard, last      time.Duration
	period                  time.Duration
	silentFrom, trustedFrom time.Duration
}

// Place takes the next sample's time of arrival.
func (a *Arrival) Place(now time.Duration) (Place, error) {
	if a.count++; a.count == 1 {
		a.first, a.heard = now, now
	}
	step := now - a.heard
	if step > silence {
		a.silentFrom, a.trustedFrom = a.heard, now+distrustFor
	}
	a.heard = now
	if a.period == 0 {
		if now-a.first < settleFor {
			return Place{}, ErrSettling
		}
		a.period = max((now-a.first)/time.Duration(a.count-1), time.Microsecond)
		a.last = now - a.period
	}
	place := Place{Due: now}
	if now < a.trustedFrom {
		place.Due = a.silentFrom
	} else {
		a.period = max(a.period+(step-a.period)/(8*smoothing), time.Microsecond)
	}
	expected := a.last + a.period
	even := min(now, max(expected+(now-expected)/smoothing, now-maxShift))
	a.last = max(even, a.last+time.Microsecond)
	place.Time = a.last
	return place, nil
}
