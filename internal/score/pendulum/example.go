package pendulum

import (
	"math"
	"math/rand/v2"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/dsp"
)

const (
	exampleHz = 250
	// exampleDrop is in radians.
	exampleDrop = 1.3
)

// exampleKnee is an adult's, whose muscles give an impulse in N·m·s.
func exampleKnee(impulse, decay float64) knee {
	adult := body{massKG: 70, heightM: 1.75}
	return knee{damping: 1, stiffness: 8, weight: 1.5 * gravity / adult.legM(), muscles: impulse * decay / adult.inertia(), decay: decay}
}

// simulate returns the angle, in degrees above rest, of a leg that is lifted, held and dropped.
func simulate(k knee, liftS, holdS, rateHz float64) []float64 {
	var angle []float64
	for at := -1.0; at < liftS+holdS; at += 1 / rateHz {
		angle = append(angle, exampleDrop*(1-math.Cos(math.Pi*min(max(at/liftS, 0), 1)))/2)
	}
	fall := make([]float64, int(12*rateHz))
	k.swing(fall, exampleDrop, 0, 1/rateHz)
	angle = append(angle, fall...)
	for i := range angle {
		angle[i] *= degreesPerRadian
	}
	return angle
}

func example(e *analysis.Example) {
	random := rand.New(rand.NewPCG(1, 2))
	write := func(input, name string, impulses ...float64) {
		var shank, thigh, emg []float64
		for _, impulse := range impulses {
			const liftS, holdS, decay = 1.5, 1.5, 1.5
			for i, dps := range dsp.Derivative(simulate(exampleKnee(impulse, decay), liftS, holdS, exampleHz), exampleHz) {
				microvolts := 5.0
				if since := float64(i)/exampleHz - 1 - liftS - holdS; since > 0 {
					microvolts += 40 * impulse * math.Exp(-decay*since)
				}
				// The thigh rocks a little with the shank, and each gyroscope has an offset.
				shank, thigh = append(shank, 0.95*dps+1.2+0.3*random.NormFloat64()), append(thigh, -0.05*dps-0.7+0.3*random.NormFloat64())
				emg = append(emg, microvolts*random.NormFloat64())
			}
		}
		e.CSV(input, name, []string{"time_s", "shank_gyro_dps", "thigh_gyro_dps", "quadriceps_emg_uv"}, steps(0, exampleHz, len(emg)), shank, thigh, emg)
	}
	write("test", "simulated-day-1.csv", 3.2, 5.5, 3, 2.8)
	write("day", "simulated-day-2.csv", 4.4, 4, 3.6)
	write("day", "simulated-day-3.csv", 2.2, 2, 1.8)
}
