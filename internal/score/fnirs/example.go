package fnirs

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/learn"
)

const exampleRateHz, exampleTrials, examplePeriodS = 5, 10, 30

// examplePairs has three long pairs and a short one on either side.
var examplePairs = []struct {
	name string
	place
}{
	{"S1_D1", place{30, -55, 10}}, {"S1_D2", place{30, -35, 10}}, {"S1_D3", place{30, -45, -15}}, {"S1_D7", place{8, -45, 4}},
	{"S2_D4", place{30, 35, 10}}, {"S2_D5", place{30, 55, 10}}, {"S2_D6", place{30, 45, -15}}, {"S2_D8", place{8, 45, 4}},
}

// simulation is the paper's design: 20 s of rest before each 10 s of a task.
type simulation struct {
	// brainUM is the peak of HbO under the first source. HbR falls by a third of it.
	brainUM float64
	// scalpUM is that of a flush which the task brings to every pair.
	scalpUM float64
	// hasSides makes every second block a task 2, which moves the response to the second source.
	hasSides bool
}

// responses gives the markers, and the course of a response of height 1 to each task.
func (s simulation) responses(samples int) (markers []float64, courses [2][]float64) {
	markers, courses = make([]float64, samples), [2][]float64{make([]float64, samples), make([]float64, samples)}
	shape := make([]float64, (usualBlockS+responseS)*exampleRateHz)
	for lag := 1; lag <= responseS*exampleRateHz; lag++ {
		floats.AddConst(canonical(float64(lag)/exampleRateHz), shape[lag:lag+usualBlockS*exampleRateHz])
	}
	for trial := range exampleTrials {
		onset, task := (20+trial*examplePeriodS)*exampleRateHz, 0
		if s.hasSides {
			task = trial % 2
		}
		markers[onset] = float64(task + 1)
		part := courses[task][onset:min(onset+len(shape), samples)]
		floats.AddScaled(part, 1/floats.Max(shape), shape[:len(part)])
	}
	return markers, courses
}

// columns gives a table of light at 760 and 850 nm, with a pulse, breathing, Mayer waves, drift and noise.
func (s simulation) columns(random *rand.Rand) (header []string, columns [][]float64) {
	const samples = (20 + exampleTrials*examplePeriodS) * exampleRateHz
	markers, courses := s.responses(samples)
	times, scalp := floats.Span(make([]float64, samples), 0, float64(samples-1)/exampleRateHz), make([]float64, samples)
	for _, wave := range [][2]float64{{1.1, 0.4}, {0.25, 0.15}, {0.09, 0.5}} {
		phase := 2 * math.Pi * random.Float64()
		for i := range scalp {
			phase += 2*math.Pi*wave[0]/exampleRateHz + 0.12*random.NormFloat64()
			scalp[i] += wave[1] * math.Sin(phase)
		}
	}
	floats.AddScaled(scalp, s.scalpUM, courses[0])
	header, columns = []string{"time_s", "stim"}, [][]float64{times, markers}
	for k, pair := range examplePairs {
		light, drift := learn.Matrix(2, samples), 0.0
		for i := range samples {
			brain := s.brainUM * courses[k/4][i]
			if drift += 0.03 * random.NormFloat64(); pair.distanceMM < shortMM {
				brain, drift = 0, 0
			}
			for w, nm := range []int{760, 850} {
				e := extinction[(nm-firstNM)/stepNM]
				density := (e[hbo]*(brain+scalp[i]+drift) + e[hbr]*(0.1*scalp[i]-brain/3)) * 1e-6 * 6 * pair.distanceMM / 10
				light[w][i] = 1000 * math.Pow(10, -density) * (1 + 5e-5*pair.distanceMM*random.NormFloat64())
			}
		}
		header, columns = append(header, pair.name+"_760", pair.name+"_850"), append(columns, light...)
	}
	return header, columns
}

func exampleLayout() []byte {
	text := []byte("name,distance_mm,x_mm,y_mm\n")
	for _, p := range examplePairs {
		text = fmt.Appendf(text, "%s,%g,%g,%g\n", p.name, p.distanceMM, p.xMM, p.yMM)
	}
	return text
}

func example(e *analysis.Example) {
	for person := range 2 {
		header, columns := simulation{brainUM: 0.8}.columns(learn.Random(1, person))
		e.CSV("recording", fmt.Sprintf("simulated-%d.csv", person+1), header, columns...)
	}
	e.File("layout", "simulated-layout.csv", func(w io.Writer) error {
		_, err := w.Write(exampleLayout())
		return err
	})
	e.Set("block", "10")
	e.Set("shuffles", "99")
}
