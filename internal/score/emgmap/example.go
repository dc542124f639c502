package emgmap

import (
	"fmt"
	"math"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/learn"
)

const (
	// exampleShape is the paper's array.
	exampleShape   = "5,5,4,4,3,3"
	exampleRateHz  = 500
	exampleStrides = 4
	exampleStrideS = 1.2
)

// shin is the simulated activity of a tibialis anterior, which peaks at heel contact.
type shin struct {
	// The activity is a hill of this height and width.
	peakUV, width float64
	centre        point
	// joltUV is the artefact of each heel strike, and humHz the mains.
	joltUV, humHz float64
	seed          uint64
}

var (
	pareticShin = shin{peakUV: 40, width: 5, centre: point{3, 3}, joltUV: 900, humHz: 50, seed: 1}
	soundShin   = shin{peakUV: 150, width: 1.3, centre: point{2.5, 2}, joltUV: 900, humHz: 50, seed: 2}
)

func example(e *analysis.Example) {
	g, _ := parseShape(exampleShape) // a constant, which the tests read
	header, columns := pareticShin.simulate(g)
	e.CSV("recording", "simulated-paretic-shin.csv", header, columns...)
	header, columns = soundShin.simulate(g)
	e.CSV("opposite", "simulated-sound-shin.csv", header, columns...)
	e.Set("shape", exampleShape)
}

// simulate returns a table with times, and then a column for each pad.
func (s shin) simulate(g grid) (header []string, columns [][]float64) {
	random := learn.Random(s.seed, 0)
	header, columns = []string{"time_s"}, learn.Matrix(1+len(g.pads), exampleStrides*exampleStrideS*exampleRateHz)
	for i := range g.pads {
		header = append(header, fmt.Sprintf("e%d (uV)", i+1))
	}
	for t := range columns[0] {
		at := float64(t) / exampleRateHz
		sinceContact := math.Remainder(at-exampleStrideS/2, exampleStrideS)
		muscle := (0.05 + bell(sinceContact/0.15)) * random.NormFloat64()
		jolt := s.joltUV * bell(sinceContact/0.025) * math.Sin(2*math.Pi*22*sinceContact)
		columns[0][t] = at
		for i, p := range g.pads {
			hum := 20 * math.Sin(2*math.Pi*s.humHz*at)
			columns[1+i][t] = s.peakUV*bell(p.distance(s.centre)/s.width)*muscle + jolt*p.y/6 + hum + random.NormFloat64()
		}
	}
	return header, columns
}

func bell(x float64) float64 { return math.Exp(-x * x / 2) }
