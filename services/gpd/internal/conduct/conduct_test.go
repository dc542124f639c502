package conduct

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/internal/stim/protocol"
)

const ms = time.Millisecond

type unlogged struct{}

func (unlogged) Mark(time.Duration, string) {}
func (unlogged) Trial(protocol.Trial)       {}

// rig has a source and a gateway whose clocks are ahead of the local one.
type rig struct {
	*Conductor
	*rand.Rand
	now, zero, sourceAhead, gatewayAhead time.Duration
	// Each way of a round trip takes from quickest to quickest plus spread.
	quickest, spread, signalDelay time.Duration
	isPaused, isSilent            bool
	notices                       []gait.Notice
}

func newRig(seed uint64, sourceAhead, gatewayAhead time.Duration) *rig {
	e := protocol.PaperEvoked()
	e.Sites = []protocol.Site{{Channel: 1, Name: "a", Current: 5}}
	r := &rig{Rand: rand.New(rand.NewPCG(seed, 0)), now: time.Hour, zero: time.Hour + sourceAhead, sourceAhead: sourceAhead, gatewayAhead: gatewayAhead, spread: 1}
	r.Conductor = New(r.now, e, seed, unlogged{}, func(n gait.Notice) { r.notices = append(r.notices, n) })
	return r
}

// pass returns the count of pulses asked for, and the last wish.
func (r *rig) pass(d time.Duration) (pulses int, wish Wish) {
	way := func() time.Duration { return r.quickest + time.Duration(float64(r.spread)*r.Float64()*r.Float64()) }
	for end := r.now + d; r.now < end; r.now += 50 * ms {
		if r.now%(200*ms) == 0 {
			back := way()
			r.ReadSource(r.now-back-way(), r.now, r.now-back+r.sourceAhead)
			back = way()
			r.ReadGateway(r.now-back-way(), r.now, r.now-back+r.gatewayAhead, r.isPaused)
		}
		if arrived := r.now + r.sourceAhead - r.signalDelay; !r.isSilent {
			r.Take(r.now, Samples{Unit: "mV", Times: []time.Duration{arrived - r.zero}, Values: []float64{0}, Arrived: arrived, Zero: r.zero, Origin: gait.Live})
		}
		if wish = r.Wish(r.now, true); wish.Levels != (stim.Levels{}) {
			pulses++
			r.Confirm(r.SessionTime(r.now), 1)
		}
	}
	return pulses, wish
}

func TestPulsesLandOnTheSignalsClockWhateverTheHostsClocksSay(t *testing.T) {
	for name, tc := range map[string]struct{ sourceAhead, gatewayAhead, quickest, spread, want time.Duration }{
		"one bedside machine, with a slow gpd": {time.Minute, time.Minute, 5 * ms, 40 * ms, 0},
		"three machines on a local network":    {time.Minute, -3 * time.Second, 200 * time.Microsecond, ms, 2 * ms},
		"clocks that differ a little":          {0, 3 * ms, 200 * time.Microsecond, ms, 2 * ms},
	} {
		for seed := range uint64(20) {
			r := newRig(seed, tc.sourceAhead, tc.gatewayAhead)
			r.quickest, r.spread = tc.quickest, tc.spread
			r.pass(3 * time.Second)
			for range 50 {
				r.pass(750 * ms)
				offset, within := r.SessionOffset(r.now)
				if off := (r.now + tc.gatewayAhead + offset - (r.now + tc.sourceAhead - r.zero)).Abs(); off > tc.want || off > within {
					t.Fatalf("%s, seed %d: off by %v, and said to be within %v", name, seed, off, within)
				}
			}
		}
	}
}

func TestEachDoubtHoldsTheProtocol(t *testing.T) {
	for name, tc := range map[string]struct {
		doubt  func(*rig, bool)
		want   Hold
		isLost bool
	}{
		"a pause":       {func(r *rig, isOn bool) { r.isPaused = isOn }, Paused, false},
		"no signal":     {func(r *rig, isOn bool) { r.isSilent = isOn }, Late, true},
		"a late signal": {func(r *rig, isOn bool) { r.signalDelay = map[bool]time.Duration{true: 3 * time.Second}[isOn] }, Late, true},
		"nobody there": {func(r *rig, isOn bool) {
			r.Require(r.now - 3*time.Second)
			if !isOn {
				r.Supervise(r.now, true)
			}
		}, Unsupervised, false},
	} {
		r := newRig(1, time.Minute, -time.Minute)
		if pulses, wish := r.pass(6 * time.Second); pulses < 3 || wish.IsHeld || r.toMicrovolts != 1000 {
			t.Fatalf("%d pulses, and %+v", pulses, wish)
		}
		tc.doubt(r, true)
		r.pass(2100 * ms)
		if pulses, wish := r.pass(4 * time.Second); pulses > 0 || !wish.IsHeld || r.Hold != tc.want || wish.IsLost != tc.isLost || (len(r.notices) == 0) != (tc.want == Paused) {
			t.Errorf("%s: %d pulses, %+v, %q, %v", name, pulses, wish, r.Hold, r.notices)
		}
		tc.doubt(r, false)
		if pulses, _ := r.pass(2 * time.Second); pulses == 0 {
			t.Errorf("%s: it did not go on", name)
		}
	}
}

func TestNothingIsGivenBeforeTheSignalComes(t *testing.T) {
	r := newRig(1, 0, 0)
	r.isSilent = true
	if pulses, wish := r.pass(time.Minute); pulses > 0 || wish.IsLost || r.Hold != Awaited {
		t.Errorf("%d pulses, %+v, %q", pulses, wish, r.Hold)
	}
}
