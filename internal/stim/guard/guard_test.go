package guard_test

import (
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/internal/stim/guard"
)

// rig is an armed guard with a controller, on a perfect timer.
type rig struct {
	*guard.Guard
	t        *testing.T
	now      time.Duration
	link     guard.Link
	sequence uint64
}

func oneChannel(edit func(*stim.Channel)) stim.Prescription {
	c := stim.NewChannel(1, stim.Quadriceps, gait.Unstated)
	c.MotorThreshold, c.Current, c.PainThreshold, c.RampUp = 10, 30, 40, 0
	edit(&c)
	return stim.Prescription{FrequencyHz: 40, Channels: []stim.Channel{c}}
}

func newRig(t *testing.T, edit func(*stim.Channel)) *rig {
	limits := stim.Limits{Channels: 4, MaxCurrent: 130, CurrentStep: 0.5, MaxWidth: ms, WidthStep: time.Microsecond, MaxFrequencyHz: 100}
	r := &rig{Guard: guard.New(limits, true), t: t, now: time.Second}
	r.must(r.Arm(r.now, guard.Arming{Session: "s", Prescription: oneChannel(edit), Origin: gait.Live}))
	return r
}

func (r *rig) must(err error) {
	r.t.Helper()
	if err != nil {
		r.t.Fatal(err)
	}
}

// periods asks before each of n periods, and returns their currents.
func (r *rig) periods(n int, ask func()) (currents []stim.Milliamps) {
	for range n {
		ask()
		currents = append(currents, 0)
		for _, p := range r.Tick(r.now).Pulses {
			currents[len(currents)-1] = p.Current
		}
		r.now += 25 * ms
	}
	return currents
}

func (r *rig) level(level float64) func() {
	if r.link == 0 {
		r.link, _ = r.Attach(r.now, "s", 1)
	}
	return func() {
		r.sequence++
		r.must(r.Command(r.now, r.link, guard.Command{Sequence: r.sequence, Issued: r.now, Levels: stim.Levels{level}, Origin: gait.Live}))
	}
}

func (r *rig) test(current stim.Milliamps) func() {
	return func() {
		_, err := r.Test(r.now, r.now, 1, current)
		r.must(err)
	}
}

func nothing() {}

func (r *rig) want(got []stim.Milliamps, want ...stim.Milliamps) {
	r.t.Helper()
	if !slices.Equal(got, want) {
		r.t.Errorf("the currents are %v, want %v", got, want)
	}
}

func TestRampsRunFromMotorThresholdToWorkingCurrent(t *testing.T) {
	r := newRig(t, func(c *stim.Channel) { c.RampUp, c.RampDown = 100*ms, 50*ms })
	r.want(r.periods(5, r.level(1)), 15, 20, 25, 30, 30)
	r.want(r.periods(3, r.level(0)), 20, 0, 0)
}

func TestSilenceEndsOutputWithoutARampAndThenLatches(t *testing.T) {
	r := newRig(t, func(c *stim.Channel) { c.RampDown = 500 * ms })
	r.periods(1, r.level(1))
	r.want(r.periods(6, nothing), 30, 30, 30, 30, 0, 0)
	r.want(r.periods(1, r.level(1)), 30)
	r.periods(31, nothing)
	if state, cause := r.State(); state != guard.Latched || cause == "" {
		t.Errorf("after 775 ms of silence the state is %d (%q)", state, cause)
	}
}

func TestAFallIsAtOnceAndARiseIsGradual(t *testing.T) {
	r := newRig(t, func(*stim.Channel) {})
	r.must(r.Change(oneChannel(func(c *stim.Channel) { c.Current = 20 })))
	r.want(r.periods(1, r.level(1)), 20)
	r.must(r.Change(oneChannel(func(c *stim.Channel) { c.Current = 21 })))
	r.periods(100, r.level(0)) // standing still gains nothing
	r.want(r.periods(9, r.level(1)), 20, 20, 20, 20.5, 20.5, 20.5, 20.5, 21, 21)
}

func TestALongBurstIsCutUntilItIsLetGo(t *testing.T) {
	r := newRig(t, func(c *stim.Channel) { c.LongestOn = 100 * ms })
	r.want(r.periods(12, r.level(1)), 30, 30, 30, 30, 0, 0, 0, 0, 0, 0, 0, 0)
	r.periods(1, r.level(0))
	r.want(r.periods(1, r.level(1)), 30)
}

func TestATestBurstWorksAgainAfterItWasCut(t *testing.T) {
	r := newRig(t, func(c *stim.Channel) { c.LongestOn = 100 * ms })
	for range 2 {
		r.want(r.periods(6, r.test(4)), 1.5, 3, 4, 4, 0, 0)
		r.periods(8, nothing)
	}
}

func TestATestBurstWaitsForThePatientToStand(t *testing.T) {
	r := newRig(t, func(*stim.Channel) {})
	r.periods(1, r.level(1))
	if _, err := r.Test(r.now, r.now, 1, 10); !errors.Is(err, guard.ErrWalking) {
		t.Errorf("a test in mid-burst gives %v", err)
	}
}

func TestALatchKeepsItsFirstCause(t *testing.T) {
	r := newRig(t, func(*stim.Channel) {})
	r.Latch("first")
	r.Latch("second")
	r.Disarm()
	if state, cause := r.State(); state != guard.Latched || cause != "first" {
		t.Errorf("the state is %d (%q)", state, cause)
	}
}

func TestACallerCannotEditAnArmedPrescription(t *testing.T) {
	r, p := newRig(t, func(*stim.Channel) {}), oneChannel(func(*stim.Channel) {})
	r.must(r.Change(p))
	p.Channels[0].PainThreshold = 100
	if _, err := r.Test(r.now, r.now, 1, 90); !errors.Is(err, guard.ErrInvalid) {
		t.Errorf("a test above the ceiling gives %v", err)
	}
}

func TestAPeriodDoesNotAllocate(t *testing.T) {
	r := newRig(t, func(c *stim.Channel) { c.LongestOn = stim.MaxLongestOn })
	ask, pulses := r.level(1), 0
	allocations := testing.AllocsPerRun(100, func() {
		ask()
		pulses += len(r.Tick(r.now).Pulses)
		r.now += 25 * ms
	})
	if allocations != 0 || pulses < 100 {
		t.Errorf("%g allocations a period, and %d pulses", allocations, pulses)
	}
}
