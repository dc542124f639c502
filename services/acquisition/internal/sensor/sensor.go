// Package sensor reads live sensors. A Sensor is open for as long as anyone
// holds it, connects again whenever its link is lost, and gives its samples, on
// this process's clock, to at most one session. It is safe for concurrent use.
package sensor

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/format/sensormap"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/telemetry"
	"github.com/ambula-rehab/ambula/services/acquisition/internal/timeline"
)

const retryAfter = 250 * time.Millisecond

// driver is one kind of link.
type driver interface {
	// run connects, and feeds the sensor until the link fails or ctx ends. It may be called again.
	run(ctx context.Context, s *Sensor) error
}

// Description is what a sensor says of itself.
type Description struct {
	Name     string
	Channels []sensormap.Channel
	// RateHz is 0 if it states none.
	RateHz float64
	Origin gait.Origin

	stamps     stamps
	namesSides bool
	// isSporadic marks a stream of markers, for which silence is usual.
	isSporadic bool
}

type stamps uint8

const (
	unstamped stamps = iota
	onOurClock
	onItsOwnClock
)

// Equal reports whether samples mean the same under both descriptions.
func (d *Description) Equal(other *Description) bool {
	return d.Name == other.Name && slices.Equal(d.Channels, other.Channels) && d.RateHz == other.RateHz && d.Origin == other.Origin
}

// Sample is one reading of every channel. Its slices are only lent.
type Sample struct {
	timeline.Place
	// Side is the foot that the sample names, if any.
	Side   gait.Side
	Values []float64
	Texts  []string
	// Frames are what an insole's map makes of it, with no times.
	Frames []gait.Frame
}

// Listener hears a sensor. It must not block for long, nor call the sensor.
type Listener interface {
	Sample(Sample)
	// Notice tells what a therapist should know.
	Notice(text string)
	// Changed tells that another device has taken the sensor's place. Nothing follows it.
	Changed()
}

// Sensor is one device or stream.
type Sensor struct {
	Spec
	skipped telemetry.Counter
	cues    chan Cue

	opening sync.Mutex // guards the fields below, and is held while the link closes
	holders int
	close   func()

	mu       sync.Mutex // guards the fields below
	session  bus.Session
	listener Listener
	// hasToldOfSkips spares the listener a notice for each skipped line.
	hasToldOfSkips bool
	hasSender      bool
	link           link
}

// New returns a sensor that is not open. skipped counts what it cannot use.
func New(spec Spec, skipped telemetry.Counter) *Sensor {
	s := &Sensor{Spec: spec, skipped: skipped}
	if spec.IsCued() {
		s.cues = make(chan Cue, maxCues)
	}
	return s
}

// Hold keeps the sensor open until release, which is safe twice.
func (s *Sensor) Hold() (release func()) {
	s.opening.Lock()
	defer s.opening.Unlock()
	if s.holders++; s.holders == 1 {
		s.close = s.open()
	}
	return sync.OnceFunc(func() {
		s.opening.Lock()
		defer s.opening.Unlock()
		if s.holders--; s.holders == 0 {
			s.close()
		}
	})
}

func (s *Sensor) open() (closeLink func()) {
	d, _, _ := s.newDriver() // ParseSpec has checked it
	if d == nil {
		return func() {}
	}
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() {
		for ctx.Err() == nil {
			if err := d.run(ctx, s); ctx.Err() == nil {
				s.lose(err)
			}
			select {
			case <-time.After(retryAfter):
			case <-ctx.Done():
			}
		}
	})
	return func() {
		cancel()
		running.Wait()
		s.mu.Lock()
		defer s.mu.Unlock()
		s.link = link{}
	}
}

// Claim holds the sensor for one session, since an insole is on one person's foot.
func (s *Sensor) Claim(session bus.Session) (release func(), err error) {
	s.mu.Lock()
	owner := s.session
	if owner == "" {
		s.session = session
	}
	s.mu.Unlock()
	if owner != "" {
		return nil, fmt.Errorf("session %s is using it; end that session, or choose another sensor", owner)
	}
	letGo := s.Hold()
	return sync.OnceFunc(func() {
		s.mu.Lock()
		s.session, s.listener = "", nil
		s.mu.Unlock()
		letGo()
	}), nil
}

// Session returns the session that has claimed the sensor, if any.
func (s *Sensor) Session() bus.Session {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.session
}

// Listen gives the claimant the samples from now on, for as long as they are as described.
func (s *Sensor) Listen(described *Description, l Listener) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.link.description.Equal(described) {
		s.listener, s.hasToldOfSkips = l, false
	} else {
		l.Changed()
	}
}
