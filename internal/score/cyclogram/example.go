package cyclogram

import (
	"math"
	"math/rand/v2"

	"github.com/ambula-rehab/ambula/internal/analysis"
)

const exampleHz, exampleStrideS, exampleS = 100, 1.2, 20

// simulate returns a leg's hip, knee, ankle and contact. Weakness, from 0 to 1,
// stiffens its knee, drops its foot and makes its strides vary.
func simulate(lag, weakness float64, random *rand.Rand) [][]float64 {
	columns := make([][]float64, 4)
	var vigour, aim float64
	for i := range exampleS * exampleHz {
		_, phase := math.Modf(float64(i)/exampleHz/exampleStrideS + lag)
		bump := func(centre, width float64) float64 {
			return math.Exp(-math.Pow(math.Remainder(phase-centre, 1)/width, 2))
		}
		if i%exampleHz == 0 {
			aim = (0.04 + 0.2*weakness) * random.NormFloat64()
		}
		vigour += (aim - vigour) / 20
		contact := 0.0
		if phase < 0.6 {
			contact = 1
		}
		for j, value := range []float64{
			8 + (20-8*weakness)*(1+vigour/2)*math.Cos(2*math.Pi*(phase+0.02)) + 5*bump(0.8, 0.12),
			3 + 15*(1-weakness)*bump(0.15, 0.1) + (58-32*weakness)*(1+vigour)*bump(0.72, 0.14),
			12*bump(0.44, 0.16) - (20-10*weakness)*(1-vigour)*bump(0.64, 0.08) - 5*bump(0.06, 0.05) - 12*weakness*bump(0.87, 0.18),
			contact,
		} {
			columns[j] = append(columns[j], value)
		}
	}
	return columns
}

func example(e *analysis.Example) {
	random := rand.New(rand.NewPCG(1, 2))
	write := func(input, name string, weakness float64) {
		header, columns := []string{"time_s"}, [][]float64{make([]float64, exampleS*exampleHz)}
		for i := range columns[0] {
			columns[0][i] = float64(i) / exampleHz
		}
		for _, side := range []string{"left", "right"} {
			header = append(header, side+"_hip_deg", side+"_knee_deg", side+"_ankle_deg", side+"_contact")
		}
		columns = append(append(columns, simulate(0.2, weakness, random)...), simulate(0.7, 0, random)...)
		e.CSV(input, name, header, columns...)
	}
	write("walk", "simulated-stiff-left-knee.csv", 0.8)
	write("reference", "simulated-healthy-walk.csv", 0)
	e.Set("side", "left")
}
