// Package simulated plays the person in a sensory protocol: EEG that responds to
// pulses, and EMG that does as it is told. Both are invented, and model nobody.
// They read no clock, and are not safe for concurrent use.
package simulated

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/ambula-rehab/ambula/internal/stim/protocol"
)

// Person gives samples in µV, at an even rate and in order.
type Person interface {
	Channels() []string
	RateHz() float64
	// Pulse and Marker tell what happened. What comes after its samples were taken is left out of them.
	Pulse(at time.Duration)
	Marker(at time.Duration, text string)
	// Sample fills in a value for each channel.
	Sample(at time.Duration, values []float64)
}

// ArtefactUV is the height of a pulse's artefact, which lasts one sample.
const ArtefactUV = 400

// The late wave of an attended stimulus, at its largest.
const (
	P300At = 300 * time.Millisecond
	P300UV = 9.0
)

const eegRateHz, emgRateHz = 1200, 1000

type wave struct {
	at, width time.Duration
	heightUV  float64
}

// EEG has the channels and the rate of Novičić et al.
type EEG struct {
	random     *rand.Rand
	background [6]float64
	waves      []wave
	pulses     []time.Duration
}

// NewEEG returns a person at rest.
func NewEEG(random *rand.Rand) *EEG { return &EEG{random: random} }

// Channels implements Person.
func (*EEG) Channels() []string { return []string{"P3", "CP5", "C3", "Cz", "C4", "Fp1"} }

// RateHz implements Person.
func (*EEG) RateHz() float64 { return eegRateHz }

// Pulse implements Person.
func (e *EEG) Pulse(at time.Duration) {
	const ms = time.Millisecond
	e.pulses, e.waves = append(e.pulses, at), append(e.waves, wave{at + 75*ms, 14 * ms, 4}, wave{at + 135*ms, 18 * ms, -5})
}

// Marker implements Person.
func (e *EEG) Marker(at time.Duration, text string) {
	if strings.HasSuffix(text, protocol.Attended) {
		e.waves = append(e.waves, wave{at + P300At, 40 * time.Millisecond, P300UV})
	}
}

// Sample implements Person.
func (e *EEG) Sample(at time.Duration, values []float64) {
	const backgroundUV, memory, step = 4, 0.985, time.Second / eegRateHz
	var response, artefact float64
	e.waves = slices.DeleteFunc(e.waves, func(w wave) bool {
		z := float64(at-w.at) / float64(w.width)
		response += w.heightUV * math.Exp(-z*z/2)
		return z > 5
	})
	e.pulses = slices.DeleteFunc(e.pulses, func(pulse time.Duration) bool {
		if at >= pulse && at-pulse <= step {
			artefact = ArtefactUV
		}
		return at >= pulse
	})
	for i, share := range [...]float64{1, 0.8, 0.7, 0.6, 0.3, 0.1} {
		e.background[i] = memory*e.background[i] + backgroundUV*math.Sqrt(1-memory*memory)*e.random.NormFloat64()
		values[i] = e.background[i] + share*response + artefact
	}
}

// EMG rests, strains when it is told to, and in feedback rises to 60% of its maximum and falls, over and over.
type EMG struct {
	random   *rand.Rand
	stage    string
	since    time.Duration
	strength float64
}

// NewEMG returns a person at rest.
func NewEMG(random *rand.Rand) *EMG { return &EMG{random: random} }

// Channels implements Person.
func (*EMG) Channels() []string { return []string{"EMG"} }

// RateHz implements Person.
func (*EMG) RateHz() float64 { return emgRateHz }

// Pulse implements Person.
func (*EMG) Pulse(time.Duration) {}

// Marker implements Person.
func (e *EMG) Marker(at time.Duration, text string) {
	if !strings.HasPrefix(text, "level") {
		e.stage, e.since = text, at
	}
}

// Sample implements Person.
func (e *EMG) Sample(at time.Duration, values []float64) {
	const restUV, maximumUV, riseAndFallS, agility = 8, 600, 10, 0.01
	var wanted float64
	switch e.stage {
	case protocol.Maximum.String():
		wanted = 1
	case protocol.Feeding.String():
		wanted = 0.3 * (1 - math.Cos(2*math.Pi*(at-e.since).Seconds()/riseAndFallS))
	}
	e.strength += agility * (wanted - e.strength)
	values[0] = (restUV + maximumUV*e.strength) * e.random.NormFloat64()
}
