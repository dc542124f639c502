package eegclass

import (
	"fmt"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/score/eeg"
)

const examplePeople = 3

// simulate writes 20 s of speech, and then 24 s of music, which brings alpha at O1.
func simulate(e *analysis.Example, input, name string, person int) {
	const rateHz, samples = 100, 4400
	back := eeg.Background(samples, rateHz, 5, learn.Random(1, person))
	eeg.AddRhythm(back[20*rateHz:], rateHz, 10, 8+float64(person))
	e.CSV(input, name, []string{"time_s", "Cz (uV)", "O1 (uV)"}, eeg.Times(samples, rateHz), eeg.Background(samples, rateHz, 5, learn.Random(2, person)), back)
}

func trainingExample(e *analysis.Example) {
	list := []byte("person,class,file,from_s,to_s\n")
	for person := range examplePeople {
		name := fmt.Sprintf("simulated-%d", person+1)
		simulate(e, "", name+".csv", person)
		list = fmt.Appendf(list, "%s,speech,%[1]s.csv,0,20\n%[1]s,music,%[1]s.csv,20,44\n", name)
	}
	e.Index(list)
}

func scoringExample(e *analysis.Example) {
	simulate(e, "eeg", "simulated-listener.csv", examplePeople)
	e.Model("model", Training)
}
