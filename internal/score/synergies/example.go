package synergies

import (
	"math"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/learn"
)

const (
	exampleRateHz  = 500
	exampleStrides = 5
	exampleStrideS = 1.2
)

var (
	exampleMuscles = []string{"GMED", "VM", "RF", "SOL", "GM", "TA", "ST", "BF"}
	// The four synergies of walking: weight acceptance, push-off, lifting the foot, and braking the swing.
	exampleWeights = [][]float64{{1, 1, 0.7, 0, 0, 0, 0, 0}, {0, 0, 0, 1, 1, 0, 0, 0}, {0, 0, 0.6, 0, 0, 1, 0, 0}, {0, 0, 0, 0, 0, 0, 1, 1}}
)

// example is a paretic leg that drives its first two synergies as one, beside a sound leg.
func example(e *analysis.Example) {
	header := append([]string{"time_s"}, exampleMuscles...)
	e.CSV("recording", "simulated-paretic-leg.csv", header, simulate(1, 0.25, 0.25, 0.68, 0.9)...)
	e.CSV("reference", "simulated-sound-leg.csv", header, simulate(2, 0.12, 0.42, 0.68, 0.9)...)
	var contacts, liftOffs []float64
	for stride := range exampleStrides + 1 {
		at := exampleStrideS * float64(stride)
		contacts, liftOffs = append(contacts, at), append(liftOffs, at+0.62*exampleStrideS)
	}
	e.CSV("events", "simulated-events.csv", []string{"heel_contact_s", "toe_off_s"}, contacts, liftOffs)
	e.Set("restarts", "5")
}

// simulate returns times and raw EMG. Each synergy peaks at a share of the stride.
func simulate(seed uint64, peaks ...float64) [][]float64 {
	random := learn.Random(seed, 0)
	columns := learn.Matrix(1+len(exampleMuscles), exampleStrides*exampleStrideS*exampleRateHz+1)
	for t := range columns[0] {
		columns[0][t] = float64(t) / exampleRateHz
		for i, muscle := range columns[1:] {
			drive := 0.03
			for k, peak := range peaks {
				off := math.Remainder(columns[0][t]/exampleStrideS-peak, 1) / 0.07
				drive += exampleWeights[k][i] * math.Exp(-off*off/2)
			}
			muscle[t] = 100 * drive * random.NormFloat64()
		}
	}
	return columns
}
