package tracking

import (
	"math"
	"math/rand/v2"

	"github.com/ambula-rehab/ambula/internal/analysis"
)

// The paper's system 3, and an operator like its fourth subject.
var (
	examplePlant    = plant{kind: integrator, gain: 4}
	exampleOperator = operator{gain: 1, lagRadS: 3, leadRadS: 5, delayS: 0.25}
	exampleHeader   = []string{"time_s", "target", "control", "output"}
)

// simulate returns the columns of exampleHeader at 100 Hz. It takes Euler steps
// of a millisecond, and shares no code with the loop that is fitted.
func simulate(h operator, p plant, seconds int, remnant float64) [][]float64 {
	const step = 0.001
	random := rand.New(rand.NewPCG(1, 2))
	columns := make([][]float64, len(exampleHeader))
	// The person sees nothing before the delay has passed.
	errors := make([]float64, int(math.Round(h.delayS/step))+1)
	var smoothed, noise, lagged, y float64
	for i := range seconds * 1000 {
		at, target := float64(i)*step, 0.0
		for n, hz := range []float64{0.1, 0.175, 0.275, 0.4, 0.575, 0.775} {
			target += math.Sin(2*math.Pi*hz*at+float64(n*n)) / float64(n+1) * min(at, 1)
		}
		errors = append(errors, target-y)
		slope := (errors[i+1] - errors[i]) / step
		if !math.IsInf(h.lagRadS, 0) {
			slope = (errors[i+1] - smoothed) * h.lagRadS
		}
		smoothed += slope * step
		noise += (remnant*random.NormFloat64()*math.Sqrt(6/step) - 3*noise) * step
		u := h.gain*(smoothed+slope/h.leadRadS) + noise
		lagged += (p.gain*u - lagged) * step / max(p.lagS, step)
		if p.kind.integrates() {
			y += lagged * step
		} else {
			y = lagged
		}
		if i%10 == 0 {
			for j, value := range []float64{at, target, u, y} {
				columns[j] = append(columns[j], value)
			}
		}
	}
	return columns
}

func example(e *analysis.Example) {
	e.CSV("task", "simulated-tracking.csv", exampleHeader, simulate(exampleOperator, examplePlant, 42, 0.05)...)
}
