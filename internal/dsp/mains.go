package dsp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

var mainsHz = []float64{50, 60}

// MainsNotches takes out hum at 50 and 60 Hz, as far as the rate holds them.
func MainsNotches(rateHz float64) (notches Filter) {
	const quality = 10 // wide enough for a clock that is a little off
	for _, hz := range mainsHz {
		if notch, err := Notch(hz, quality, rateHz); err == nil {
			notches = append(notches, notch...)
		}
	}
	return notches
}

// HumAfter continues the mains hum with which x ends, for so many samples. It fits
// the last 100 ms by least squares, and gives zeros if those are not all there.
func HumAfter(x []float64, rateHz float64, count int) []float64 {
	hum, length := make([]float64, count), int(math.Round(0.1*rateHz))
	// Close to half the rate, a sine's samples do not tell its size.
	heard := slices.DeleteFunc(slices.Clone(mainsHz), func(hz float64) bool { return hz > 0.48*rateHz })
	if length > len(x) || len(heard) == 0 || count == 0 || !present(floats.Sum(x[len(x)-length:])) {
		return hum
	}
	terms := 2*len(heard) + 1
	waves := mat.NewDense(length+count, terms, nil)
	for i := range length + count {
		row := waves.RawRowView(i)
		for k, hz := range heard {
			row[2*k], row[2*k+1] = math.Sincos(2 * math.Pi * hz * float64(i) / rateHz)
		}
		if i < length {
			row[terms-1] = 1 // the offset is fitted, and not continued
		}
	}
	var sizes mat.VecDense
	if sizes.SolveVec(waves.Slice(0, length, 0, terms), mat.NewVecDense(length, x[len(x)-length:])) == nil {
		mat.NewVecDense(count, hum).MulVec(waves.Slice(length, length+count, 0, terms), &sizes)
	}
	return hum
}
