package sensor

import (
	"context"
	"math/rand/v2"
	"time"

	"github.com/ambula-rehab/ambula/internal/clock"
	"github.com/ambula-rehab/ambula/internal/format/sensormap"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/stim/protocol/simulated"
)

// The addresses of the simulated sensors that play a person in a sensory protocol.
const (
	simulatedEEG = "eeg"
	simulatedEMG = "emg"
)

const (
	blockEvery = 20 * time.Millisecond
	// eegLag lets word of a pulse come before the samples of its artefact are made.
	eegLag  = 100 * time.Millisecond
	maxCues = 256
)

// Cue is something that a simulated person responds to.
type Cue struct {
	// At is on this process's clock.
	At time.Duration
	// Marker is empty for a pulse of current.
	Marker string
}

// IsCued reports whether the sensor plays a person.
func (s Spec) IsCued() bool {
	return s.Kind == Simulated && (s.Address == simulatedEEG || s.Address == simulatedEMG)
}

// Cue never waits.
func (s *Sensor) Cue(c Cue) {
	select {
	case s.cues <- c:
	default:
	}
}

type personDriver struct{ isEEG bool }

func (d personDriver) run(ctx context.Context, s *Sensor) error {
	random := rand.New(rand.NewPCG(1, 1))
	person, lag := simulated.Person(simulated.NewEMG(random)), time.Duration(0)
	if d.isEEG {
		person, lag = simulated.NewEEG(random), eegLag
	}
	description := Description{Name: s.String(), RateHz: person.RateHz(), Origin: gait.Simulated, stamps: onOurClock}
	for _, label := range person.Channels() {
		description.Channels = append(description.Channels, sensormap.Channel{Label: label, Unit: "uV"})
	}
	s.connect(description)
	values, start, count := make([]float64, len(person.Channels())), clock.Now(), 0
	next := func() time.Duration { return start + gait.Seconds(float64(count)/person.RateHz()) }
	for blocks := time.Tick(blockEvery); ; {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case cue := <-s.cues:
			if cue.Marker == "" {
				person.Pulse(cue.At)
			} else {
				person.Marker(cue.At, cue.Marker)
			}
		case <-blocks:
			for now := clock.Now(); next() <= now-lag && len(s.cues) == 0; count++ {
				person.Sample(next(), values)
				s.take(reading{arrived: now, stamp: next(), values: values})
			}
		}
	}
}
