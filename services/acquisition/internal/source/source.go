// Package source holds the things that frames come from.
package source

import (
	"context"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/services/acquisition/internal/sensor"
)

// Source gives the frames of one session.
type Source struct {
	// Name describes it for people.
	Name   string
	Origin gait.Origin
	// Run feeds the sink, one call at a time. It returns nil when the source or ctx ends.
	Run func(context.Context, Sink) error

	// The rest is set only for live sensors.
	Sensors []Described
	// LiveChannel, if set, is the index of the first sensor's channel that is published.
	LiveChannel *int
	// Zero is the time on clock.Now at which the frames' clock reads 0.
	Zero    time.Duration
	attach  func(Sink)
	release func()
}

// Described is a sensor as it was when its session began.
type Described struct {
	*sensor.Sensor
	Description *sensor.Description
}

// Attach comes before Run. The sink gets every sample that arrives after it.
func (s Source) Attach(sink Sink) {
	if s.attach != nil {
		s.attach(sink)
	}
}

// Close lets the source's sensors go. It is safe twice.
func (s Source) Close() {
	if s.release != nil {
		s.release()
	}
}

// Sink takes what a source gives. It never blocks for long.
type Sink interface {
	// Frame takes a frame that arrived, or should have, at a time on clock.Now.
	Frame(f gait.Frame, arrived time.Duration)
	// Sample takes all channels of a live sensor, at a time on the frames' clock.
	Sample(sensorID string, at time.Duration, s sensor.Sample)
	Notice(gait.Notice)
}
