package dsp

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestHumIsContinuedAndNotched(t *testing.T) {
	for _, rateHz := range []float64{250, 256, 5000} {
		for _, hz := range mainsHz {
			x := make([]float64, int(2*rateHz))
			for i := range x {
				x[i] = math.Sin(2*math.Pi*hz*float64(i)/rateHz + 1)
			}
			at := len(x) / 2
			if got := HumAfter(x[:at], rateHz, 4); !floats.EqualApprox(got, x[at:at+4], 1e-9) {
				t.Errorf("%g Hz at %g Hz: got %.2f, want %.2f", hz, rateHz, got, x[at:at+4])
			}
			if left := MainsNotches(rateHz).ZeroPhase(x)[at:][:20]; floats.Max(left) > 0.01 {
				t.Errorf("%g Hz at %g Hz: %.2f is left", hz, rateHz, left)
			}
			x[at-2] = math.NaN()
			if floats.Norm(HumAfter(x[:at], rateHz, 4), 1) != 0 || floats.Norm(HumAfter(x[:3], rateHz, 4), 1) != 0 {
				t.Error("hum was made up from too little")
			}
		}
	}
}
