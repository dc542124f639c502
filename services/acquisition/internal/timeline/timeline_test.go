package timeline_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/services/acquisition/internal/timeline"
)

const (
	period = 10 * time.Millisecond
	// ours is our clock when the sensor starts.
	ours = 1000 * time.Hour
)

// radio delivers in order, in bursts every 30 ms, up to 10 ms late.
func radio(seed uint64) func(measured time.Duration) time.Duration {
	random, last := rand.New(rand.NewPCG(seed, 0)), time.Duration(0)
	return func(measured time.Duration) time.Duration {
		const burst = 30 * time.Millisecond
		last = max(last, (measured+burst).Truncate(burst)+time.Duration(random.Int64N(int64(10*time.Millisecond))))
		return last
	}
}

func TestAClockOfAnyUnitIsFollowedThroughDriftAndBursts(t *testing.T) {
	for _, tick := range []float64{1, 1e-3, 1e-6, 1e-9} {
		for _, pace := range []float64{0.995, 1, 1.005} {
			var clock timeline.Clock
			arrive, last := radio(1), time.Duration(0)
			for measured := ours; measured < ours+10*time.Minute; measured += period {
				now := arrive(measured)
				place, err := clock.Place((77+(measured-ours).Seconds()*pace)/tick, now)
				if errors.Is(err, timeline.ErrSettling) && measured < ours+time.Second {
					continue
				}
				isEven := last == 0 || (place.Time-last-period).Abs() < period/50
				if err != nil || (place.Time-measured).Abs() > 25*time.Millisecond || place.Due > now || now-place.Due > timeline.LateAfter/2 || !isEven {
					t.Fatalf("tick %g, pace %g, at %v: %v off, %v late, after %v: %v", tick, pace, measured-ours, place.Time-measured, now-place.Due, place.Time-last, err)
				}
				last = place.Time
			}
		}
	}
}

// placer is what the two kinds of timeline share.
type placer func(measured, now time.Duration) (timeline.Place, error)

func byClock() placer {
	var c timeline.Clock
	return func(measured, now time.Duration) (timeline.Place, error) {
		return c.Place((measured - ours).Seconds(), now)
	}
}

func byArrival() placer {
	var a timeline.Arrival
	return func(_, now time.Duration) (timeline.Place, error) { return a.Place(now) }
}

func TestABacklogNeverLooksFresh(t *testing.T) {
	const from, to = ours + 2*time.Second, ours + 5*time.Second
	for name, place := range map[string]placer{"clock": byClock(), "arrival": byArrival()} {
		var last time.Duration
		for measured := ours; measured < to+2*time.Second; measured += period {
			now := measured
			if measured >= from && measured < to {
				now = to
			}
			p, err := place(measured, now)
			if measured < ours+time.Second {
				continue
			}
			isLate := now-p.Due > timeline.LateAfter
			mustBeLate, mustBeFresh := now-measured > 2*timeline.LateAfter, measured < from || measured > to+time.Second/2
			if err != nil || isLate && mustBeFresh || !isLate && mustBeLate || p.Time <= last {
				t.Fatalf("%s, at %v: %v late, after %v: %v", name, measured-ours, now-p.Due, p.Time-last, err)
			}
			last = p.Time
		}
	}
}

func TestALastingDelayNeverPassesForDrift(t *testing.T) {
	place := byClock()
	for measured := ours; measured < ours+time.Hour; measured += period {
		if measured < ours+time.Second {
			_, _ = place(measured, measured)
		} else if p, err := place(measured, measured+300*time.Millisecond); err != nil || p.Due > measured+period {
			t.Fatalf("at %v: due %v after it was measured: %v", measured-ours, p.Due-measured, err)
		}
	}
}

func TestBurstsWithNoTimesAreEvenedOut(t *testing.T) {
	place, arrive, last := byArrival(), radio(2), time.Duration(0)
	for measured := ours; measured < ours+time.Minute; measured += period {
		p, err := place(measured, arrive(measured))
		if measured > ours+2*time.Second && (err != nil || (p.Time-measured).Abs() > 30*time.Millisecond || p.Time <= last || p.Time-last > 2*period) {
			t.Fatalf("at %v: %v off, after %v: %v", measured-ours, p.Time-measured, p.Time-last, err)
		}
		last = p.Time
	}
}

func TestAGarbledOrRestartedClockIsSoonFollowedAgain(t *testing.T) {
	const at = 2 * time.Second
	once := func(wrong float64) func(time.Duration) float64 {
		return func(d time.Duration) float64 {
			if d == at {
				return wrong
			}
			return d.Seconds()
		}
	}
	for name, tc := range map[string]struct {
		read        func(time.Duration) float64
		mostSkipped int
	}{
		"a lost digit":   {once(0.2), 1},
		"an extra digit": {once(2e300), 1},
		"a wrong digit":  {once(2.03), 3},
		"a worse digit":  {once(2.9), 60},
		"no time":        {once(math.NaN()), 1},
		"a restart":      {func(d time.Duration) float64 { return (d % (at + time.Second)).Seconds() }, 60},
	} {
		var clock timeline.Clock
		var skipped int
		for d := time.Duration(0); d < 5*time.Second; d += period {
			p, err := clock.Place(tc.read(d), ours+d)
			if err != nil && d > time.Second {
				skipped++
			} else if d > 4*time.Second && ((p.Time-ours-d).Abs() > time.Millisecond || (p.Due-ours-d).Abs() > time.Millisecond) {
				t.Fatalf("%s, at %v: %+v", name, d, p)
			}
		}
		if skipped > tc.mostSkipped {
			t.Errorf("%s: %d samples were skipped", name, skipped)
		}
	}
}

func TestAClockThatDoesNotFitItsUnitIsRefused(t *testing.T) {
	for _, tc := range []struct{ tick, perSecond float64 }{{0, 100}, {0, 0}, {1, 1000}, {1, 3}} {
		clock, told := timeline.Clock{TickSeconds: tc.tick}, false
		for d := time.Duration(0); d < 3*time.Second; d += period {
			_, err := clock.Place(d.Seconds()*tc.perSecond, ours+d)
			if err == nil {
				t.Fatalf("%+v was placed", tc)
			}
			told = told || strings.Contains(err.Error(), "does not fit its unit")
		}
		if !told {
			t.Errorf("%+v: no cause was given", tc)
		}
	}
}

func TestAStampInTheFutureIsNotFresh(t *testing.T) {
	if p := timeline.Stamped(ours+time.Second, ours); ours-p.Due <= timeline.LateAfter {
		t.Errorf("got %+v", p)
	}
}
