package eegbands

import (
	"io"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/format/tablesignal"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/score/eeg"
	"github.com/ambula-rehab/ambula/internal/signal"
)

// example has slow waves at C3, a blink, and alpha at the back until the eyes open.
func example(e *analysis.Example) {
	const rateHz, seconds = 100, 40
	header, columns := []string{"time_s"}, [][]float64{eeg.Times(seconds*rateHz, rateHz)}
	for i, site := range []string{"Fp1", "Fp2", "C3", "C4", "T7", "T8", "O1", "O2"} {
		x := eeg.Background(seconds*rateHz, rateHz, 4, learn.Random(1, i))
		switch site {
		case "Fp1", "Fp2":
			eeg.AddWave(x, rateHz, 30.5, 0.06, 300)
		case "C3":
			eeg.AddRhythm(x, rateHz, 2.5, 20)
		case "O1", "O2":
			eeg.AddRhythm(x[:len(x)/2], rateHz, 10, 40)
		}
		header, columns = append(header, site+" (uV)"), append(columns, x)
	}
	e.CSV("eeg", "simulated-eeg.csv", header, columns...)
	e.File("events", "simulated-conditions.csv", func(w io.Writer) error {
		return tablesignal.WriteEvents(w, []signal.Event{{DurationS: seconds / 2, Label: "eyes closed"}, {TimeS: seconds / 2, DurationS: seconds / 2, Label: "eyes open"}})
	})
}
