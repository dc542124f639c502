package source

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/ambula-rehab/ambula/internal/clock"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/services/acquisition/internal/sensor"
)

// merger puts several sensors' samples into one sink, on one clock.
type merger struct {
	Live
	described []Described
	warnings  []string
	zero      time.Duration
	failed    context.Context
	fail      context.CancelCauseFunc

	mu sync.Mutex // guards the fields below, and is held over calls of the sink
	// sink is nil once the source has ended.
	sink Sink
	feet [gait.SideCount]*sensor.Sensor
}

func (m *merger) attach(sink Sink) {
	m.failed, m.fail = context.WithCancelCause(context.Background())
	m.sink = sink
	for _, warning := range m.warnings {
		sink.Notice(gait.Notice{Text: warning})
	}
	for _, s := range m.described {
		s.Listen(s.Description, tap{m, s.Sensor})
	}
}

func (m *merger) run(ctx context.Context, _ Sink) error {
	defer m.fail(nil)
	var over <-chan time.Time
	if m.Duration > 0 {
		over = time.After(m.zero + m.Duration - clock.Now())
	}
	select {
	case <-ctx.Done():
	case <-over:
	case <-m.failed.Done():
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.sink = nil
	return context.Cause(m.failed)
}

// legOf says which leg a frame is of, and holds each leg to one sensor.
func (m *merger) legOf(s *sensor.Sensor, f gait.Frame) (gait.Side, error) {
	const cure = "name each by its foot, as in left=serial:PORT, or list its channels under left or right in its map"
	side := f.Side
	if side == gait.Unstated && len(m.Legs) > 1 {
		return side, about(s, errors.New("it does not say which foot it is on; "+cure))
	} else if side == gait.Unstated && len(m.Legs) == 1 {
		side = m.Legs[0]
	}
	if other := m.feet[side]; other != nil && other != s {
		return side, fmt.Errorf("sensors %s and %s are on the same foot; %s", other.ID, s.ID, cure)
	}
	m.feet[side] = s
	return side, nil
}

// tap is the merger's listener to one sensor.
type tap struct {
	*merger
	sensor *sensor.Sensor
}

func (t tap) Sample(s sensor.Sample) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.sink == nil {
		return
	}
	for _, f := range s.Frames {
		var err error
		if f.Side, err = t.legOf(t.sensor, f); err != nil {
			t.fail(err)
			return
		}
		f.Time = s.Time - t.zero
		t.sink.Frame(f, s.Due)
	}
	t.sink.Sample(t.sensor.ID, s.Time-t.zero, s)
}

func (t tap) Notice(text string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.sink != nil {
		t.sink.Notice(gait.Notice{Time: clock.Now() - t.zero, Text: "sensor " + t.sensor.ID + ": " + text})
	}
}

func (t tap) Changed() {
	t.fail(about(t.sensor, errors.New("it came back with other channels, another rate or another origin; check it, and start a new session")))
}
