package sensor

import (
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/ambula-rehab/ambula/internal/format/lines"
	"github.com/ambula-rehab/ambula/internal/format/sensormap"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/services/acquisition/internal/timeline"
)

// With these, the description of the widest stream fits in one chunk of a recording.
const (
	maxLabelBytes = 100
	maxUnitBytes  = 40
	maxNameBytes  = 400
)

// link is what is known of a sensor since it was opened.
type link struct {
	description *Description
	binding     *sensormap.Binding
	mapErr      error
	isUp        bool
	// trouble is the latest reason why no sample was given.
	trouble error
	// Feet that take turns may be two boards, each with a clock of its own.
	clocks [gait.SideCount]sideClock

	samples, skipped uint64
	heardAt, delay   time.Duration
	latest           Sample
	feet             [gait.SideCount]heardFoot
}

type sideClock struct {
	counter lines.Counter
	own     timeline.Clock
	arrival timeline.Arrival
}

type heardFoot struct {
	frame gait.Frame
	due   time.Duration
}

// reading is a sample as a driver has it.
type reading struct {
	arrived time.Duration
	// stamp is for onOurClock, and seconds for onItsOwnClock.
	stamp   time.Duration
	seconds float64
	side    gait.Side
	values  []float64
	texts   []string
}

func clean(text string, limit int) string {
	return strings.ToValidUTF8(text[:min(len(text), limit)], "?")
}

// connect starts a run of samples.
func (s *Sensor) connect(d Description) {
	d.Name, d.Channels = clean(d.Name, maxNameBytes), slices.Clone(d.Channels)
	for i, c := range d.Channels {
		d.Channels[i] = sensormap.Channel{Label: clean(c.Label, maxLabelBytes), Unit: clean(c.Unit, maxUnitBytes)}
	}
	binding, err := s.bind(d)
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case s.listener == nil:
	case s.link.description.Equal(&d):
		s.listener.Notice("it is back")
	default:
		s.listener.Changed()
		s.listener = nil
	}
	s.link = link{description: &d, binding: binding, mapErr: err, isUp: true, samples: s.link.samples, skipped: s.link.skipped}
}

func (s *Sensor) bind(d Description) (*sensormap.Binding, error) {
	device := sensormap.Device{Channels: d.Channels, Side: s.Side(), IsStamped: d.stamps != unstamped, NamesSides: d.namesSides}
	switch {
	case !s.IsInsole:
		return s.Map.BindTime(device)
	case s.Kind == OpenGo:
		return s.Map.OrMoticon().Bind(device)
	default:
		return s.Map.Bind(device)
	}
}

// lose notes why there is no link.
func (s *Sensor) lose(why error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.link.isUp && s.listener != nil {
		s.listener.Notice("it was lost: " + why.Error())
	}
	s.link.isUp, s.link.trouble = false, why
}

// skip notes lines or datagrams that could not be read.
func (s *Sensor) skip(count int, why error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.skipLocked(count, why)
}

func (s *Sensor) skipLocked(count int, why error) {
	if s.listener != nil && !s.hasToldOfSkips {
		s.hasToldOfSkips = true
		s.listener.Notice("some of its data were skipped: " + why.Error())
	}
	s.link.trouble = why
	s.link.skipped += uint64(count)
	s.skipped.Add(count)
}

// take is the path of every sample.
func (s *Sensor) take(r reading) {
	s.mu.Lock()
	defer s.mu.Unlock()
	l := &s.link
	l.samples++
	l.heardAt = r.arrived
	sample := &l.latest
	sample.Side, sample.Values, sample.Texts = r.side, append(sample.Values[:0], r.values...), sample.Texts[:0]
	for _, text := range r.texts {
		sample.Texts = append(sample.Texts, clean(text, len(text)))
	}
	if l.mapErr != nil {
		return
	}
	var err error
	if sample.Place, err = l.place(r); errors.Is(err, timeline.ErrSettling) {
		if l.trouble == nil {
			l.trouble = err
		}
		return
	} else if err != nil {
		s.skipLocked(1, err)
		return
	}
	l.trouble, l.delay = nil, r.arrived-sample.Due
	sample.Frames = l.binding.AppendFrames(sample.Frames[:0], r.values, r.side)
	for _, f := range sample.Frames {
		l.feet[f.Side] = heardFoot{f, sample.Due}
	}
	if s.listener != nil {
		s.listener.Sample(*sample)
	}
}

func (l *link) place(r reading) (timeline.Place, error) {
	c := &l.clocks[r.side]
	switch channel := l.binding.Clock; {
	case channel != nil:
		c.own.TickSeconds = channel.TickSeconds
		return c.own.Place(c.counter.Unwrap(r.values[channel.Channel]), r.arrived)
	case l.description.stamps == onOurClock:
		return timeline.Stamped(r.stamp, r.arrived), nil
	case l.description.stamps == onItsOwnClock:
		c.own.TickSeconds = 1
		return c.own.Place(r.seconds, r.arrived)
	default:
		return c.arrival.Place(r.arrived)
	}
}
