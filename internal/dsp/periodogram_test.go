package dsp

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestPeriodogramIsOneSegmentOfWelch(t *testing.T) {
	for length, size := range map[int]int{200: 200, 199: 200, 223: 224, 225: 225} {
		x := make([]float64, length)
		for i := range x {
			x[i] = 3 + math.Sin(2*math.Pi*20*float64(i)/100)
		}
		want, err := Welch{Segment: length, PadTo: size}.Spectrum(x, 100)
		got := NewPeriodogram(length, Hann, 100).Of(x)
		if err != nil || !floats.EqualApprox(got.Density, want.Density, 1e-12) || !floats.EqualApprox(got.FrequenciesHz, want.FrequenciesHz, 1e-9) {
			t.Errorf("%d samples: the spectra differ (%v)", length, err)
		}
		part := got.Between(10, 30)
		if found := []float64{part.MeanHz(), part.EdgeHz(0.5), part.PeakHz()}; floats.Distance(found, []float64{20, 20, 20}, 1) > 0.25 {
			t.Errorf("%d samples: mean, median and peak are %v, want 20 Hz", length, found)
		}
		if none := got.Between(70, 80); !math.IsNaN(none.EdgeHz(0.5)) || !math.IsNaN(none.PeakHz()) {
			t.Errorf("%d samples: a band past the end has a frequency", length)
		}
	}
}

func TestWelchIsTheMeanOfPeriodogramsAtEveryPowerOfTwo(t *testing.T) {
	random, x := rand.New(rand.NewPCG(1, 2)), make([]float64, 3*2048)
	for i := range x {
		x[i] = 3 + random.NormFloat64()
	}
	for length := 2; length <= 2048; length *= 2 {
		for _, segments := range []int{2, 3} {
			want, one := make([]float64, length/2+1), NewPeriodogram(length, Hamming, 100)
			for k := range segments {
				floats.AddScaled(want, 1/float64(segments), one.Of(x[k*length:]).Density)
			}
			got, err := Welch{Segment: length, Window: Hamming}.Spectrum(x[:segments*length], 100)
			if err != nil || !floats.EqualApprox(got.Density, want, 1e-13) {
				t.Errorf("%d segments of %d samples: the spectra differ (%v)", segments, length, err)
			}
		}
	}
}
