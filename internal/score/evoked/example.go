package evoked

import (
	"io"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/format/tablesignal"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/score/eeg"
	"github.com/ambula-rehab/ambula/internal/signal"
)

const exampleRateHz, exampleStimuli, exampleIntervalS = 200, 160, 0.75

// example is the paper's protocol in two blocks, with a pulse artefact and a blink at every twentieth stimulus.
func example(e *analysis.Example) {
	random, samples := learn.Random(1, 0), int((exampleStimuli*exampleIntervalS+2)*exampleRateHz)
	eye, central, parietal := eeg.Background(samples, exampleRateHz, 4, random), eeg.Background(samples, exampleRateHz, 4, random), eeg.Background(samples, exampleRateHz, 4, random)
	var events []signal.Event
	for i := range exampleStimuli {
		atS, site := 1+float64(i)*exampleIntervalS, random.IntN(2)
		label := []string{"dorsal", "volar"}[site] + " ignored"
		if site == 2*i/exampleStimuli {
			label = []string{"dorsal", "volar"}[site] + " attended"
			eeg.AddWave(central, exampleRateHz, atS+0.3, 0.04, 4)
			eeg.AddWave(parietal, exampleRateHz, atS+0.3, 0.04, 8)
		}
		for _, x := range [][]float64{central, parietal} {
			x[int(atS*exampleRateHz)] += 400
			eeg.AddWave(x, exampleRateHz, atS+0.075, 0.014, 4)
			eeg.AddWave(x, exampleRateHz, atS+0.135, 0.018, -5)
		}
		if i%20 == 0 {
			eeg.AddWave(eye, exampleRateHz, atS+0.3, 0.05, 200)
		}
		events = append(events, signal.Event{TimeS: atS, Label: label})
	}
	e.CSV("eeg", "simulated-eeg.csv", []string{"time_s", "Fp1 (uV)", "C3 (uV)", "P3 (uV)"}, eeg.Times(samples, exampleRateHz), eye, central, parietal)
	e.File("events", "simulated-stimuli.csv", func(w io.Writer) error { return tablesignal.WriteEvents(w, events) })
}
