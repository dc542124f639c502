// Package clock gives each process a clock that never steps, and a way to
// compare it with another's without trusting the two to agree.
package clock

import "time"

var start = time.Now()

// Now returns the process's clock. It is monotonic, and starts at Unix time, so
// that latency metrics hold across hosts as far as their clocks agree.
func Now() time.Duration { return time.Duration(start.UnixNano()) + time.Since(start) }

// driftDivisor allows two clocks to part by 500 ppm: more than a poor crystal
// does, and as much as the kernel lets NTP correct a rate.
const driftDivisor = 2000

// Floor is the best known lower bound of the difference between two clocks.
// Each message between them gives a bound, short by the time that it took. The
// best is kept, and lowered as it ages by as much as the clocks could drift.
// The zero Floor knows nothing.
type Floor struct {
	bound, at time.Duration
	isKnown   bool
}

// Observe notes that the difference was at least bound at the local time now.
func (f *Floor) Observe(now, bound time.Duration) {
	if best, ok := f.At(now); !ok || bound > best {
		*f = Floor{bound: bound, at: now, isKnown: true}
	}
}

// At returns the bound at the local time now, if anything was observed.
func (f *Floor) At(now time.Duration) (time.Duration, bool) {
	return f.bound - (now-f.at).Abs()/driftDivisor, f.isKnown
}

// Bracket bounds, from both sides, how far another clock is ahead of the local
// one. The zero Bracket knows nothing.
type Bracket struct{ least, negatedMost Floor }

// Observe notes a reading of the other clock that was taken between two local times.
func (b *Bracket) Observe(asked, answered, reading time.Duration) {
	least, most := reading-answered, reading-asked
	if was, wasMost, isKnown := b.At(answered); isKnown && (least > wasMost || most < was) {
		*b = Bracket{} // a host has slept, or the clock is another's
	}
	b.least.Observe(answered, least)
	b.negatedMost.Observe(answered, -most)
}

// At returns the bounds at the local time now, if anything was observed.
func (b *Bracket) At(now time.Duration) (least, most time.Duration, isKnown bool) {
	least, isKnown = b.least.At(now)
	most, _ = b.negatedMost.At(now)
	return least, -most, isKnown
}
