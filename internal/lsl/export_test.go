package lsl

import "time"

// NewOutletOnClock offers a stream from a host whose clock is not ours.
func (n Network) NewOutletOnClock(info Info, now func() time.Duration) (*Outlet, error) {
	return n.newOutlet(info, now)
}
