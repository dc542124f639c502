package sensor

import (
	"errors"
	"fmt"

	"github.com/ambula-rehab/ambula/internal/clock"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/lsl"
)

// ErrHasSender means that another tool is feeding the sensor.
var ErrHasSender = errors.New("another tool is sending to it; stop that one, or give each its own sensor")

// Sender feeds a sensor of the kind GRPC, from one goroutine.
type Sender struct {
	sensor   *Sensor
	channels int
}

// NewSender starts a run of samples. The caller must close it.
func (s *Sensor) NewSender(d Description) (*Sender, error) {
	switch {
	case s.Kind != GRPC:
		return nil, fmt.Errorf("it is read from the %v; set up a sensor as ID=grpc", s.Spec)
	case len(d.Channels) == 0 || len(d.Channels) > lsl.MaxChannels:
		return nil, fmt.Errorf("the first message has %d channels; describe 1 to %d", len(d.Channels), lsl.MaxChannels)
	case d.Origin == gait.UnknownOrigin:
		return nil, errors.New("the first message has no origin; say whether the samples are live, recorded or simulated")
	case !(d.RateHz >= 0 && d.RateHz <= lsl.MaxRateHz):
		return nil, fmt.Errorf("the rate is %g Hz; give one from 0 to %g", d.RateHz, lsl.MaxRateHz)
	}
	s.mu.Lock()
	hadSender := s.hasSender
	s.hasSender = true
	s.mu.Unlock()
	if hadSender {
		return nil, ErrHasSender
	}
	d.stamps = onItsOwnClock
	s.connect(d)
	return &Sender{sensor: s, channels: len(d.Channels)}, nil
}

// Send takes a sample, with its time on the sender's own clock.
func (s *Sender) Send(seconds float64, values []float64) error {
	if len(values) != s.channels {
		return fmt.Errorf("a sample has %d values for %d channels; send NaN for one that is missing", len(values), s.channels)
	}
	s.sensor.take(reading{arrived: clock.Now(), seconds: seconds, values: values})
	return nil
}

// Close lets another tool send.
func (s *Sender) Close() {
	s.sensor.lose(s.sensor.silence())
	s.sensor.mu.Lock()
	defer s.sensor.mu.Unlock()
	s.sensor.hasSender = false
}
