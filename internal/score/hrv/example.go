package hrv

import (
	"math"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/score/eeg"
)

const exampleRateHz, exampleS = 250, 130

// simulate is an ECG in mV whose intervals swing by 40 ms at 0.1 Hz and by 20 ms at 0.25 Hz, with two early beats.
func simulate() []float64 {
	x := eeg.Background(exampleS*exampleRateHz, exampleRateHz, 0.03, learn.Random(1, 0))
	eeg.AddRhythm(x, exampleRateHz, 0.3, 0.2)
	for beat, sinusS := 1, 0.5; sinusS < exampleS-0.5; beat++ {
		atS := sinusS
		if beat%70 == 0 {
			atS -= 0.25
		}
		for _, wave := range [][3]float64{{-0.16, 0.025, 0.12}, {0, 0.01, 1}, {0.03, 0.01, -0.2}, {0.25, 0.045, 0.3}} {
			eeg.AddWave(x, exampleRateHz, atS+wave[0], wave[1], wave[2])
		}
		sinusS += 0.8 + 0.04*math.Sin(2*math.Pi*0.1*sinusS) + 0.02*math.Sin(2*math.Pi*0.25*sinusS)
	}
	return x
}

func example(e *analysis.Example) {
	x := simulate()
	e.CSV("heart", "simulated-ecg.csv", []string{"time_s", "ECG (mV)"}, eeg.Times(len(x), exampleRateHz), x)
}
