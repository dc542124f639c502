package pendulum

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ambula-rehab/ambula/internal/signal"
)

func trialsOf(x []float64, rateHz float64) ([]*trial, error) {
	quiet := func(string, ...any) {}
	traces, err := (&options{method: robust}).angleTraces([]*signal.Channel{signal.NewChannel("knee", signal.Degrees, rateHz, x)}, quiet)
	if err != nil {
		return nil, err
	}
	return findTrials(traces, "", quiet)
}

// Legs run from slack to so stiff that they creep down, and examiners from brisk to slow.
func TestEveryReleaseIsFound(t *testing.T) {
	for seed := range uint64(100) {
		random := rand.New(rand.NewPCG(seed, 7))
		within := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
		rateHz, decay := []float64{30, 60, 100, 200}[random.IntN(4)], within(0.5, 4)
		k := exampleKnee(within(-4, 11)/decay, decay)
		k.damping = math.Exp(within(-0.5, 2))
		var x, releases []float64
		for range 1 + random.IntN(3) {
			liftS, holdS := within(0.6, 4), within(0.2, 5)
			releases = append(releases, float64(len(x))/rateHz+1+liftS+holdS)
			x = append(x, simulate(k, liftS, holdS, rateHz)...)
		}
		sign, offset, noise := float64(1-2*random.IntN(2)), within(-180, 180), within(0, 0.5)
		trials, err := trialsOf(mapped(x, func(_ int, value float64) float64 { return offset + sign*value + noise*random.NormFloat64() }), rateHz)
		var got []float64
		for _, found := range trials {
			found.measure(robust)
			if math.Abs(found.dropDeg-exampleDrop*degreesPerRadian) < 3 {
				got = append(got, found.releaseS())
			}
		}
		if len(trials) != len(releases) || !slices.EqualFunc(got, releases, func(a, b float64) bool { return math.Abs(a-b) < 0.2 }) {
			t.Errorf("seed %d, %+.2f, noise %.2f at %v Hz: %d trials, with the right drop at %.2f s, want %.2f (%v)", seed, k, noise, rateHz, len(trials), got, releases, err)
		}
	}
}

func TestNoSignalPanics(t *testing.T) {
	for seed := range uint64(100) {
		random := rand.New(rand.NewPCG(seed, 8))
		x := make([]float64, 1+random.IntN(600))
		var angle, speed float64
		for i := range x {
			speed = 0.9*speed + 2*random.NormFloat64()
			if angle += speed; random.IntN(100) == 0 {
				angle, speed = 100*random.NormFloat64(), 0
			}
			if x[i] = angle; random.IntN(60) == 0 || i > 0 && math.IsNaN(x[i-1]) && random.IntN(5) > 0 {
				x[i] = math.NaN()
			}
		}
		trials, _ := trialsOf(x, 15+50*random.Float64())
		for _, found := range trials {
			if found.measure(robust); math.IsNaN(ptScore(found)) || math.IsInf(ptScore(found), 0) {
				t.Errorf("seed %d: %+v", seed, found.parameters)
			}
		}
	}
}
