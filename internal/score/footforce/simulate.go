package footforce

import (
	"io"
	"math"
	"math/rand/v2"
)

// Walker is a simulated person, for examples and tests.
type Walker struct {
	StrideS, WeightN float64
	// Swing is each foot's share of the stride in the air.
	Swing [2]float64
	// Dip is how far each foot's force falls between its two peaks, in body weights.
	Dip [2]float64
	// Unsteadiness is the standard deviation of each phase's time, as a share of it.
	Unsteadiness float64
}

// Healthy returns one of many simulated people who walk well.
func Healthy(random *rand.Rand) Walker {
	swing, dip := 0.38+0.008*random.NormFloat64(), 0.3+0.04*random.NormFloat64()
	return Walker{
		StrideS: 1.1 + 0.06*random.NormFloat64(), WeightN: 750 + 100*random.NormFloat64(),
		Swing: [2]float64{swing, swing}, Dip: [2]float64{dip, dip}, Unsteadiness: 0.02,
	}
}

// Hemiparetic returns the walker slowed, and standing less on the weak foot.
func (w Walker) Hemiparetic(weak Foot) Walker {
	w.StrideS, w.Unsteadiness = 1.3*w.StrideS, 2*w.Unsteadiness
	w.Swing[weak.Other()] *= 0.75
	w.Dip[weak] *= 0.2
	return w
}

// Walk returns so many strides, in newtons.
func (w Walker) Walk(strides int, random *rand.Rand) Forces {
	both := (1 - w.Swing[Left] - w.Swing[Right]) / 2
	cycles := make([]Cycle, strides)
	for i := range cycles {
		c := &cycles[i]
		for p, share := range []float64{both, w.Swing[Right], both, w.Swing[Left]} {
			c.Seconds[p] = share * w.StrideS * (1 + w.Unsteadiness*random.NormFloat64())
		}
		for f := range Foot(2) {
			peak, dip := w.WeightN*(1+w.Dip[f]/2), w.WeightN*w.Dip[f]*(1+0.1*random.NormFloat64())
			for k := range Points {
				sin, cos := math.Sincos(math.Pi / 2 * float64(k) / (Points - 1))
				c.Force[f][f.Loading()][k], c.Force[f][f.Other().Loading()][k] = peak*sin, peak*cos
				c.Force[f][f.Support()][k] = peak - 4*dip*sin*sin*cos*cos
			}
		}
	}
	return Join(cycles)
}

// WriteNewtons writes the forces as CSV.
func (f Forces) WriteNewtons(w io.Writer) error { return f.write(w, "left_N", "right_N") }
