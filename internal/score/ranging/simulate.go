package ranging

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/learn"
)

// A simulated chirp has an amplitude of nearV after nearM, and fades with the length of its path.
const nearV, nearM, offsetV = 0.1, 0.05, 1.25

// path is one way by which sound reaches the receiver. A share of 1 loses nothing but by spreading.
type path struct{ lengthM, share float64 }

// tank simulates what a hydrophone receives.
type tank struct {
	chirp
	rateHz, speedMPerS float64
	// snrDB is that of each sample, after nearM. lagS is the delay of the electronics.
	snrDB, lagS float64
}

func (t tank) ping(random *rand.Rand, paths ...path) []float64 {
	var longestM float64
	for _, p := range paths {
		longestM = max(longestM, p.lengthM)
	}
	x := make([]float64, t.samples(t.rateHz)+int((t.lagS+longestM/t.speedMPerS)*t.rateHz)+100)
	for i := range x {
		x[i] = offsetV + nearV/math.Sqrt2*math.Pow(10, -t.snrDB/20)*random.NormFloat64()
	}
	for _, p := range paths {
		t.add(x, t.rateHz, t.lagS+p.lengthM/t.speedMPerS, p.share*nearV*nearM/p.lengthM)
	}
	return x
}

// example is the paper's chirp at 10 cm, with a reflection from a wall, and a calibration at 5 cm.
func example(e *analysis.Example) {
	const pings, trueCM, calibrationCM = 10, 10, 5
	t := tank{chirp: defaults().chirp(), rateHz: paperRateHz, speedMPerS: tissueMPerS, snrDB: usualSNRDB, lagS: 80e-6}
	for i, f := range []struct {
		input string
		cm    float64
	}{{"received", trueCM}, {"calibration", calibrationCM}} {
		header, columns := []string{"time_us"}, [][]float64{nil}
		for n := range pings {
			header, columns = append(header, fmt.Sprintf("ping %d (V)", n+1)), append(columns, t.ping(learn.Random(uint64(i), n), path{f.cm / 100, 1}, path{0.6, 0.9}))
		}
		for n := range columns[1] {
			columns[0] = append(columns[0], 1e6*float64(n)/t.rateHz)
		}
		e.CSV(f.input, fmt.Sprintf("simulated-%gcm.csv", f.cm), header, columns...)
	}
	e.Set("calibration-distance", strconv.Itoa(calibrationCM))
	e.Set("true-distance", strconv.Itoa(trueCM))
}
