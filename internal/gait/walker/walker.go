// Package walker simulates a person who walks on two insoles, and knows when
// each gait event truly happened.
//
// The signals are curves drawn through the landmarks of a stride, shaped after
// recorded walks. They are no model of the body, and are cleaner and more
// regular than a patient's: a detector that passes here has yet to be proved.
package walker

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
)

// The simulated insole. Its pressures are in counts.
const (
	peakCounts     = 600.0
	leastOffset    = 40.0
	mostOffset     = 120.0
	fullNoiseCount = 15.0 // standard deviation at a Noise of 1
	fullNoiseDPS   = 6.0

	shortestDropoutSeconds = 0.05
	longestDropoutSeconds  = 0.4
)

// Walk is a simulated recording. Both feet are interleaved, in time order.
type Walk struct {
	Frames []gait.Frame
	// Events are the true ones, in gaps too: the heel starts to rise, the toe
	// leaves, the swing is fastest, the foot lands, the foot is flat.
	Events []gait.Event
}

// Simulate makes a walk: the walker stands, steps off with the affected leg,
// and stands again before the end. The same settings give the same walk.
func Simulate(s Settings) (Walk, error) {
	if err := s.Validate(); err != nil {
		return Walk{}, err
	}
	steps := planSteps(s, rand.New(rand.NewPCG(s.Seed, 0)))
	var walk Walk
	for _, step := range steps {
		walk.Events = append(walk.Events, step.events()...)
	}
	slices.SortStableFunc(walk.Events, func(a, b gait.Event) int { return cmp.Compare(a.Time, b.Time) })

	var insoles []*insole
	for _, side := range []gait.Side{gait.Left, gait.Right} {
		foot, err := shapeFoot(side, steps, s.Duration.Seconds())
		if err != nil {
			return Walk{}, err
		}
		insoles = append(insoles, newInsole(s, side, foot))
	}
	samples := int(s.Duration.Seconds()*s.RateHz + 0.5)
	walk.Frames = make([]gait.Frame, 0, len(insoles)*samples)
	for i := range samples {
		for _, insole := range insoles {
			if frame, ok := insole.sample(gait.Seconds(float64(i) / s.RateHz)); ok {
				walk.Frames = append(walk.Frames, frame)
			}
		}
	}
	return walk, nil
}

// insole adds a sensor's faults to a foot's signals.
type insole struct {
	settings  Settings
	side      gait.Side
	foot      *foot
	random    *rand.Rand
	offsets   [3]float64
	lostUntil time.Duration
}

func newInsole(s Settings, side gait.Side, f *foot) *insole {
	in := &insole{settings: s, side: side, foot: f, random: rand.New(rand.NewPCG(s.Seed, uint64(side)))}
	for i := range in.offsets {
		in.offsets[i] = between(leastOffset, mostOffset, in.random.Float64())
	}
	return in
}

// sample reads the sensors, and reports whether the frame got through.
func (in *insole) sample(at time.Duration) (gait.Frame, bool) {
	noise := func(full float64) float64 { return full * in.settings.Noise * in.random.NormFloat64() }
	counts := func(c *curve, offset float64) float64 {
		return offset + peakCounts*c.Predict(at.Seconds()) + noise(fullNoiseCount)
	}
	frame := gait.Frame{
		Time: at, Side: in.side,
		Heel:       counts(&in.foot.heel, in.offsets[0]),
		Metatarsal: counts(&in.foot.metatarsal, in.offsets[1]),
		Toe:        counts(&in.foot.toe, in.offsets[2]),
		GyroDPS:    in.foot.gyroDPS.Predict(at.Seconds()) + noise(fullNoiseDPS),
	}
	// Both are always drawn, so that dropouts leave the other frames as they were.
	chance, length := in.random.Float64(), in.random.Float64()
	if chance < in.settings.DropoutsPerMinute/60/in.settings.RateHz {
		in.lostUntil = max(in.lostUntil, at+gait.Seconds(between(shortestDropoutSeconds, longestDropoutSeconds, length)))
	}
	return frame, at >= in.lostUntil
}
