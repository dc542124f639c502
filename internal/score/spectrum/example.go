package spectrum

import (
	"math"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/score/eeg"
)

// example is 2 s of rest, and then a contraction whose median frequency falls from 120 to 80 Hz, with hum.
func example(e *analysis.Example) {
	const rateHz, restS, workS, tones, widthHz = 1000, 2, 20, 24, 100
	random, x := learn.Random(1, 0), make([]float64, (restS+workS)*rateHz)
	for tone := range tones {
		phase, offsetHz := 2*math.Pi*random.Float64(), widthHz*((float64(tone)+0.5)/tones-0.5)
		for i := range workS * rateHz {
			phase += 2*math.Pi*(120-40*float64(i)/(workS*rateHz)+offsetHz)/rateHz + 0.15*random.NormFloat64()
			x[restS*rateHz+i] += 50 * math.Sin(phase)
		}
	}
	for i := range x {
		x[i] += 5 * random.NormFloat64()
	}
	eeg.AddRhythm(x, rateHz, 50, 100)
	e.CSV("signal", "simulated-emg.csv", []string{"time_s", "EMG biceps (uV)"}, eeg.Times(len(x), rateHz), x)
}
