package source

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/ambula-rehab/ambula/internal/clock"
	"github.com/ambula-rehab/ambula/internal/format/walk"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/gait/walker"
)

// maxDisorder is how far two feet's frames may be out of order. A longer step
// back is a clock that was set, and play goes on from there.
const maxDisorder = 100 * time.Millisecond

// Simulated returns the simulated walker.
func Simulated(s walker.Settings) (Source, error) {
	simulated, err := walker.Simulate(s)
	return Source{Name: "simulated walker", Origin: gait.Simulated, Run: paced(simulated.Frames).run}, err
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

// run stamps each frame with the time at which it was due, so that a stall of
// this process shows as late frames, just as it would with a live sensor.
func (frames paced) run(ctx context.Context, sink Sink) error {
	timer := time.NewTimer(0)
	defer timer.Stop()
	due, latest := clock.Now(), frames[0].Time
	for _, f := range frames {
		if step := f.Time - latest; step > 0 || step < -maxDisorder {
			due, latest = due+max(step, 0), f.Time
		}
		if wait := due - clock.Now(); wait > 0 {
			timer.Reset(wait)
			select {
			case <-timer.C:
			case <-ctx.Done():
			}
		}
		select {
		case <-ctx.Done():
			return nil
		default:
			sink.Frame(f, due)
		}
	}
	return nil
}
