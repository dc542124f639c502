package eegattention

import (
	"io"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/format/tablesignal"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/score/eeg"
	"github.com/ambula-rehab/ambula/internal/signal"
)

// example has blinks throughout. A film brings alpha on the right, and a story theta on the left.
func example(e *analysis.Example) {
	const rateHz, blockS = 100, 18
	const block = blockS * rateHz
	header, columns := []string{"time_s"}, [][]float64{eeg.Times(3*block, rateHz)}
	for i, site := range []string{"Fp1", "Fp2", "F3", "F4", "F7", "F8", "Cz", "Pz"} {
		x := eeg.Background(3*block, rateHz, 3, learn.Random(1, i))
		for atS := 1.0; atS < 3*blockS; atS += 3.7 {
			eeg.AddWave(x, rateHz, atS, 0.05, []float64{200, 70, 60, 10}[i/2])
		}
		if i < 6 && i%2 == 1 {
			eeg.AddRhythm(x[block:2*block], rateHz, 10, 6)
		} else if i < 6 {
			eeg.AddRhythm(x[2*block:], rateHz, 6, 8)
		}
		header, columns = append(header, site+" (uV)"), append(columns, x)
	}
	e.CSV("eeg", "simulated-eeg.csv", header, columns...)
	e.File("events", "simulated-conditions.csv", func(w io.Writer) error {
		return tablesignal.WriteEvents(w, []signal.Event{{Label: "pause"}, {TimeS: blockS, Label: "film"}, {TimeS: 2 * blockS, Label: "story"}})
	})
}
