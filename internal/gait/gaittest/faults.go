package gaittest

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
)

const (
	period        = 10 * time.Millisecond
	timeoutFrames = int(gait.MaxPhaseTimeout / period)
)

// fault makes the nth frame, from 1, after the last one of a walk.
type fault func(last gait.Frame, n int) gait.Frame

func frozen(last gait.Frame, n int) gait.Frame {
	last.Time += time.Duration(n) * period
	return last
}

func stuckAt(value float64) fault {
	return func(last gait.Frame, n int) gait.Frame {
		last.Heel, last.Metatarsal, last.Toe, last.GyroDPS = value, value, value, value
		return frozen(last, n)
	}
}

// clockMoved steps the clock once, and by perFrame from then on.
func clockMoved(once, perFrame time.Duration) fault {
	return func(last gait.Frame, n int) gait.Frame {
		last.Time += once + time.Duration(n)*perFrame
		return last
	}
}

// then continues frames with a fault, for the longest phase timeout.
func then(frames []gait.Frame, next fault) []gait.Frame {
	last := frames[len(frames)-1]
	frames = slices.Clip(frames)
	for n := range timeoutFrames {
		frames = append(frames, next(last, n+1))
	}
	return frames
}

func (c contract) goesIdleAfterFault(t *testing.T) {
	frames := demoFoot(t)
	for name, next := range map[string]fault{
		"frozen values":  frozen,
		"zero":           stuckAt(0),
		"NaN":            stuckAt(math.NaN()),
		"infinity":       stuckAt(math.Inf(1)),
		"minus infinity": stuckAt(math.Inf(-1)),
		"huge":           stuckAt(math.MaxFloat64),
		"huge, negative": stuckAt(-math.MaxFloat64),
		"clock stops":    clockMoved(0, 0),
		"clock reverses": clockMoved(0, -period),
		"clock steps":    clockMoved(-time.Hour, period),
		"clock jumps":    clockMoved(time.Hour, period),
	} {
		t.Run(name, func(t *testing.T) {
			// From 7 s to 8.5 s: every phase of a stride, once calibration is over.
			for cut := 700; cut < 850; cut += 10 {
				d := c.newDetector(frames)
				detect(t, d, then(frames[:cut], next))
				if phase := d.Position().Phase; phase != gait.Idle {
					t.Fatalf("still in %v, %v after a fault at %v", phase, gait.MaxPhaseTimeout, frames[cut].Time)
				}
			}
		})
	}
}

func (c contract) survivesAnyInput(t *testing.T) {
	frames := demoFoot(t)
	for seed := range uint64(60) {
		d := c.newDetector(frames)
		spoilt := spoil(frames, rand.New(rand.NewPCG(seed, 0)))
		detect(t, d, then(spoilt, frozen))
		if phase := d.Position().Phase; phase != gait.Idle {
			t.Fatalf("seed %d: still in %v, %v after the last movement", seed, phase, gait.MaxPhaseTimeout)
		}
	}
}

// spoil cuts a walk short, and puts wild values and times into a few frames or most.
func spoil(frames []gait.Frame, random *rand.Rand) []gait.Frame {
	values := []float64{math.NaN(), math.Inf(1), math.Inf(-1), math.MaxFloat64, -math.MaxFloat64, 1e150, math.SmallestNonzeroFloat64, 0, 500, -500}
	steps := []time.Duration{-period, -time.Second, time.Second, 24 * time.Hour, math.MaxInt64, math.MinInt64}
	chance := math.Pow(10, -3.5*random.Float64())

	spoilt := slices.Clone(frames[:1+random.IntN(len(frames))])
	var shift time.Duration
	for i := range spoilt {
		f := &spoilt[i]
		for _, value := range []*float64{&f.Heel, &f.Metatarsal, &f.Toe, &f.GyroDPS} {
			if random.Float64() < chance {
				*value = values[random.IntN(len(values))]
			}
		}
		if random.Float64() < chance/4 {
			shift += steps[random.IntN(len(steps))]
		}
		f.Time += shift
	}
	return spoilt
}
