package sensormap

import (
	"math"

	"github.com/ambula-rehab/ambula/internal/gait"
)

// Binding is a map whose channels were found on a device.
type Binding struct {
	// Clock is nil if no channel holds the time.
	Clock *Clock
	// Warnings tells of channels that look like a foot's sensors, and are not used.
	Warnings []string

	feet []foot
}

// Clock is the channel that holds a device's own time.
type Clock struct {
	// Channel counts from 0.
	Channel int
	Name    string
	// TickSeconds is the length of its unit, or 0 if nobody states it.
	TickSeconds float64
}

type foot struct {
	side        gait.Side
	isSideFixed bool
	sums        [sensorCount]sum
}

type sum struct {
	channels     []int
	gain, offset float64
}

// of is NaN if any channel is missing: a part of the sum would look like less load.
func (s sum) of(values []float64) float64 {
	var total float64
	for _, at := range s.channels {
		total += values[at] - s.offset
	}
	if total *= s.gain; s.channels == nil || !gait.Measured(total) {
		return math.NaN()
	}
	return total
}

// AppendFrames adds a frame, with no time, for each foot of which a sample has a
// reading. There must be a value for each of the device's channels. named is the
// foot that the sample itself names, if any.
func (b *Binding) AppendFrames(frames []gait.Frame, values []float64, named gait.Side) []gait.Frame {
	for _, foot := range b.feet {
		f := gait.Frame{
			Side: foot.side,
			Heel: foot.sums[heel].of(values), Metatarsal: foot.sums[metatarsal].of(values), Toe: foot.sums[toe].of(values),
			GyroDPS: foot.sums[gyro].of(values),
		}
		if named != gait.Unstated {
			if foot.isSideFixed && foot.side != named {
				continue
			}
			f.Side = named
		}
		if gait.Measured(f.Heel) || gait.Measured(f.Metatarsal) || gait.Measured(f.Toe) || gait.Measured(f.GyroDPS) {
			frames = append(frames, f)
		}
	}
	return frames
}
