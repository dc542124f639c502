package dsp_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/ambula-rehab/ambula/internal/dsp"
)

func TestStretchesAreTreatedApart(t *testing.T) {
	f := must(dsp.BandPass(3, 5, 40, rateHz))
	for name, transform := range map[string]func([]float64) []float64{
		"zero-phase": f.ZeroPhase, "mirrored": f.ZeroPhaseMirrored, "causal": f.Causal, "detrend": dsp.Detrend,
		"stream":     func(x []float64) []float64 { return streamed(f, x) },
		"mean":       func(x []float64) []float64 { return dsp.MovingMean(x, 5) },
		"rms":        func(x []float64) []float64 { return dsp.MovingRMS(x, 0) },
		"median":     func(x []float64) []float64 { return dsp.MovingMedian(x, 4) },
		"derivative": func(x []float64) []float64 { return dsp.Derivative(x, rateHz) },
		"integral":   func(x []float64) []float64 { return dsp.Integral(x, rateHz) },
	} {
		rapid.Check(t, func(t *rapid.T) {
			stretch := rapid.SliceOf(rapid.Float64Range(-9, 9))
			a, b := stretch.Draw(t, "a"), stretch.Draw(t, "b")
			x := slices.Concat(a, []float64{math.NaN(), math.Inf(1)}, b)
			before := slices.Clone(x)
			got, want := transform(x), slices.Concat(transform(a), []float64{math.NaN(), math.NaN()}, transform(b))
			if !floats.Same(got, want) || !floats.Same(x, before) {
				t.Fatalf("%s: got %v, want %v", name, got, want)
			}
		})
	}
}

func TestGapsAreNeitherFilledNorSpread(t *testing.T) {
	nan := math.NaN()
	if got, _, _ := dsp.Resample([]float64{2, 2, 2, nan, nan, 5, 5}, 2, 1); math.Abs(got[1]-2) > 1e-9 || !math.IsNaN(got[2]) || math.Abs(got[3]-5) > 1e-9 {
		t.Errorf("resampled to %v", got)
	}
	got := must(dsp.Spline([]float64{0, 1, 2, 3}, []float64{0, 2, nan, 7}, []float64{-1, 0.5, 1, 1.5, 2.5, 3, 4, nan}))
	if !floats.Same(got, []float64{nan, 1, 2, nan, nan, 7, nan, nan}) {
		t.Errorf("interpolated %v", got)
	}
	if peaks := dsp.Peaks([]float64{0, 3, nan, 0, 2, 1}, dsp.PeakRule{}); !slices.Equal(peaks, []dsp.Peak{{Index: 4, Height: 2, Prominence: 1}}) {
		t.Errorf("peaks %v", peaks)
	}
	x := make([]float64, 1000)
	for i := range x {
		x[i] = 2 * math.Sin(2*math.Pi*20*float64(i)/rateHz)
	}
	x[450] = nan
	s := must(dsp.Welch{Segment: 200}.Spectrum(x, rateHz))
	if power := s.BandPower(10, 20.3) + s.BandPower(20.3, 30); s.Segments != 4 || !(math.Abs(power-2) < 1e-9) {
		t.Errorf("%d segments, power %v", s.Segments, power)
	}
}

func TestImpossibleRequestsAreRefused(t *testing.T) {
	failure := func(_ any, err error) error { return err }
	_, _, noRate := dsp.Resample(nil, 0, 100)
	for i, err := range []error{
		failure(dsp.LowPass(4, 100, rateHz)), failure(dsp.HighPass(0, 10, rateHz)), failure(dsp.HighPass(2, 10, math.NaN())),
		failure(dsp.BandPass(2, 30, 20, rateHz)), failure(dsp.BandStop(2, 0, 20, rateHz)), failure(dsp.Notch(50, 0, rateHz)),
		failure(dsp.Welch{Segment: 8, Overlap: 8}.Spectrum(wave(50), rateHz)), failure(dsp.Welch{Segment: 64}.Spectrum(wave(50), rateHz)),
		failure(dsp.Linear([]float64{1, 1}, []float64{1, 2}, nil)), failure(dsp.Spline([]float64{1}, nil, nil)), noRate,
	} {
		if err == nil {
			t.Errorf("request %d was taken", i)
		}
	}
}

func TestStreamDoesNotAllocate(t *testing.T) {
	stream := must(dsp.LowPass(4, 6, rateHz)).Stream()
	if n := testing.AllocsPerRun(100, func() { stream.Step(1) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func BenchmarkZeroPhase(b *testing.B) {
	x, f := wave(1_000_000), must(dsp.BandPass(4, 20, 450, 2000))
	for b.Loop() {
		f.ZeroPhase(x)
	}
}

func BenchmarkWelch(b *testing.B) {
	x := wave(1_000_000)
	for b.Loop() {
		must(dsp.Welch{Segment: 1024, Overlap: 512}.Spectrum(x, 2000))
	}
}
