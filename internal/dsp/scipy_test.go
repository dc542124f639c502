package dsp_test

import (
	_ "embed"
	"encoding/json"
	"fmt"
	"math"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/dsp"
)

const rateHz = 200

//go:embed testdata/expected.json
var expectedJSON []byte

var expected = sync.OnceValue(func() (values map[string][]float64) {
	if err := json.Unmarshal(expectedJSON, &values); err != nil {
		panic(err)
	}
	return values
})

func wave(n int) []float64 {
	x := make([]float64, n)
	for k := range x {
		i := float64(k)
		x[k] = 3 + math.Sin(0.21*i) + 0.5*math.Sin(0.013*i*i) + 0.01*i
	}
	return x
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func matchSciPy(t *testing.T, name string, got []float64) {
	t.Helper()
	if want := expected()[name]; len(want) == 0 || !floats.EqualApprox(got, want, 1e-9) {
		t.Errorf("%s:\n got %.6g\nwant %.6g", name, got, want)
	}
}

func TestFiltersMatchSciPy(t *testing.T) {
	x := wave(150)
	for name, f := range map[string]dsp.Filter{
		"low-pass 4":  must(dsp.LowPass(4, 6, rateHz)),
		"low-pass 1":  must(dsp.LowPass(1, 60, rateHz)),
		"high-pass 5": must(dsp.HighPass(5, 20, rateHz)),
		"band-pass 4": must(dsp.BandPass(4, 8, 13, rateHz)),
		"band-pass 3": must(dsp.BandPass(3, 0.5, 90, rateHz)),
		"band-stop 3": must(dsp.BandStop(3, 48, 52, rateHz)),
		"notch":       must(dsp.Notch(60, 30, rateHz)),
	} {
		matchSciPy(t, name+" zero-phase", f.ZeroPhase(x))
		matchSciPy(t, name+" causal", f.Causal(x))
		matchSciPy(t, name+" causal", streamed(f, x))
		matchSciPy(t, name+" gain", []float64{f.Gain(11, rateHz)})
	}
	if got := must(dsp.LowPass(2, 10, rateHz)).ZeroPhaseMirrored(x); !floats.EqualApprox(got, expected()["mirrored"], 1e-4) {
		t.Errorf("mirrored: got %.6g", got)
	}
}

func streamed(f dsp.Filter, x []float64) (y []float64) {
	stream := f.Stream()
	for _, v := range x {
		y = append(y, stream.Step(v))
	}
	return y
}

func TestWelchMatchesSciPy(t *testing.T) {
	for name, w := range map[string]dsp.Welch{
		"hann":     {Segment: 64, Overlap: 32},
		"hamming":  {Segment: 45, Overlap: 10, Window: dsp.Hamming},
		"blackman": {Segment: 50, Window: dsp.Blackman, PadTo: 128},
		"boxcar":   {Segment: 150, Window: dsp.Rectangular},
	} {
		s := must(w.Spectrum(wave(150), rateHz))
		matchSciPy(t, name+" density", s.Density)
		matchSciPy(t, name+" spectrum", s.Power())
	}
}

func TestResamplingMatchesSciPy(t *testing.T) {
	x := wave(150)
	for _, toHz := range []float64{50, 256} {
		got, reached, err := dsp.Resample(x, rateHz, toHz)
		if err != nil || reached != toHz {
			t.Fatalf("reached %v Hz, %v", reached, err)
		}
		matchSciPy(t, fmt.Sprintf("to %v Hz", toHz), got)
	}
	at := floats.Span(make([]float64, 21), 0, 2.5)
	for _, n := range []int{2, 3, 4, 9} {
		knots := make([]float64, n)
		for i := range knots {
			knots[i] = 2.5 * math.Pow(float64(i)/float64(n-1), 2)
		}
		matchSciPy(t, fmt.Sprint("spline ", n), must(dsp.Spline(knots, x[:n], at)))
		matchSciPy(t, fmt.Sprint("linear ", n), must(dsp.Linear(knots, x[:n], at)))
	}
	matchSciPy(t, "to points", dsp.ToPoints(x, 101))
}

func TestMeasuresMatchSciPy(t *testing.T) {
	x := wave(150)
	for _, width := range []int{6, 7} {
		matchSciPy(t, fmt.Sprint("mean ", width), dsp.MovingMean(x, width))
		matchSciPy(t, fmt.Sprint("rms ", width), dsp.MovingRMS(x, width))
		matchSciPy(t, fmt.Sprint("median ", width), dsp.MovingMedian(x, width))
	}
	matchSciPy(t, "derivative", dsp.Derivative(x, rateHz))
	matchSciPy(t, "integral", dsp.Integral(x, rateHz))
	matchSciPy(t, "detrend", dsp.Detrend(x))
	matchSciPy(t, "centre", dsp.Centre(x))
	matchSciPy(t, "correlation", dsp.CrossCorrelation(x, x[20:100], 60))
}

func TestPeaksMatchSciPy(t *testing.T) {
	flatten := func(peaks []dsp.Peak) (values []float64) {
		for _, p := range peaks {
			values = append(values, float64(p.Index), p.Prominence)
		}
		return values
	}
	x := wave(150)
	matchSciPy(t, "peaks", flatten(dsp.Peaks(x, dsp.PeakRule{MinDistance: 7, MinProminence: 0.5})))
	for i, v := range x {
		x[i] = math.Floor(2 * v)
	}
	matchSciPy(t, "flat peaks", flatten(dsp.Peaks(x, dsp.PeakRule{})))
}
