package source

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync/atomic"
	"time"

	"github.com/ambula-rehab/ambula/internal/clock"
	"github.com/ambula-rehab/ambula/internal/format/walk"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/gait/walker"
)

// maxDisorder is how far two feet's frames may be out of order. A longer step
// back is a clock that was set, and play goes on from there.
const maxDisorder = 100 * time.Millisecond

// longestNap is how long a source may take to notice that it is stopped. A sleep costs less than a select.
const longestNap = 20 * time.Millisecond

// Simulated returns the simulated walker.
func Simulated(s walker.Settings) (Source, error) {
	simulated, err := walker.Simulate(s)
	run := func(ctx context.Context, sink Sink) error {
		return paced(simulated.Frames).runFrom(ctx, sink, outOfStep(clock.Now(), simulatedWalks.Add(1)))
	}
	return Source{Name: "simulated walker", Origin: gait.Simulated, Run: run}, err
}

var simulatedWalks atomic.Uint64

// outOfStep returns when the nth simulated walk starts. Steps of the golden ratio spread
// any number of them evenly over a sampling period, however they were asked for.
func outOfStep(now time.Duration, n uint64) time.Duration {
	const period = 10 * time.Millisecond
	_, share := math.Modf(float64(n) * math.Phi)
	return now + (time.Duration(share*float64(period))-now%period+period)%period
}

// Recorded returns a recording that plays in real time.
func Recorded(frames []gait.Frame) (Source, error) {
	switch {
	case len(frames) == 0:
		return Source{}, errors.New("the recording has no frames")
	case len(frames) > walk.MaxFrames:
		return Source{}, fmt.Errorf("the recording has %d frames; cut it to %d", len(frames), walk.MaxFrames)
	}
	return Source{Name: "recorded walk", Origin: gait.Recorded, Run: paced(frames).run}, nil
}

type paced []gait.Frame

func (frames paced) run(ctx context.Context, sink Sink) error {
	return frames.runFrom(ctx, sink, clock.Now())
}

// runFrom stamps each frame with the time at which it was due, so that a stall of
// this process shows as late frames, just as it would with a live sensor.
func (frames paced) runFrom(ctx context.Context, sink Sink, due time.Duration) error {
	latest := frames[0].Time
	for _, f := range frames {
		if step := f.Time - latest; step > 0 || step < -maxDisorder {
			due, latest = due+max(step, 0), f.Time
		}
		if !sleepUntil(ctx, due) {
			break
		}
		sink.Frame(f, due)
	}
	return nil
}

// sleepUntil reports whether the time came before the context ended.
func sleepUntil(ctx context.Context, due time.Duration) bool {
	for wait := due - clock.Now(); wait > 0 && ctx.Err() == nil; wait = due - clock.Now() {
		time.Sleep(min(wait, longestNap))
	}
	return ctx.Err() == nil
}
