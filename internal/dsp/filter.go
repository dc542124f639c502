package dsp

import (
	"math"
	"math/cmplx"
	"slices"
)

// Section is (B0 + B1/z + B2/z²) / (1 + A1/z + A2/z²).
type Section struct{ B0, B1, B2, A1, A2 float64 }

// Filter is a cascade of second-order sections. Appending one filter to another
// chains them, and an empty one changes nothing.
type Filter []Section

func (s Section) response(z complex128) complex128 {
	return (complex(s.B0, 0)*z*z + complex(s.B1, 0)*z + complex(s.B2, 0)) / (z*z + complex(s.A1, 0)*z + complex(s.A2, 0))
}

// Gain returns the share of a sine's amplitude that one pass lets through.
func (f Filter) Gain(frequencyHz, rateHz float64) float64 {
	gain, z := 1.0, cmplx.Rect(1, 2*math.Pi*frequencyHz/rateHz)
	for _, s := range f {
		gain *= cmplx.Abs(s.response(z))
	}
	return gain
}

// Stream filters samples as they come. It starts, and starts again after a gap,
// as if the first sample had always been there, so an offset makes no transient.
type Stream struct {
	stages  []stage
	started bool
}

// stage is a section with its state, in transposed direct form II.
type stage struct {
	Section
	z1, z2 float64
}

// Stream returns a new stream through the filter.
func (f Filter) Stream() *Stream {
	stages := make([]stage, len(f))
	for i, s := range f {
		stages[i].Section = s
	}
	return &Stream{stages: stages}
}

func (s *Stream) settle(x float64) {
	for i := range s.stages {
		t := &s.stages[i]
		y := x * (t.B0 + t.B1 + t.B2) / (1 + t.A1 + t.A2)
		t.z1, t.z2, x = y-t.B0*x, t.B2*x-t.A2*y, y
	}
}

// Step filters the next sample. It does not allocate.
func (s *Stream) Step(x float64) float64 {
	if !present(x) {
		s.started = false
		return math.NaN()
	}
	if !s.started {
		s.settle(x)
		s.started = true
	}
	for i := range s.stages {
		t := &s.stages[i]
		y := t.B0*x + t.z1
		t.z1, t.z2, x = t.B1*x+t.z2-t.A1*y, t.B2*x-t.A2*y, y
	}
	return x
}

// Directions through a stretch.
const forwards, backwards = 1, -1

// run filters x in place, two sections at a time: each waits for its own last
// output, and the processor can work on the other meanwhile.
func (s *Stream) run(x []float64, direction int) {
	first := 0
	if direction == backwards {
		first = len(x) - 1
	}
	for pair := range slices.Chunk(s.stages, 2) {
		a, b := &pair[0], &stage{Section: Section{B0: 1}}
		if len(pair) == 2 {
			b = &pair[1]
		}
		a1, a2, b1, b2 := a.z1, a.z2, b.z1, b.z2
		for i := first; uint(i) < uint(len(x)); i += direction {
			v := x[i]
			u := a.B0*v + a1
			a1, a2 = a.B1*v+a2-a.A1*u, a.B2*v-a.A2*u
			y := b.B0*u + b1
			b1, b2 = b.B1*u+b2-b.A1*y, b.B2*u-b.A2*y
			x[i] = y
		}
		a.z1, a.z2, b.z1, b.z2 = a1, a2, b1, b2
	}
}

// Causal returns what a new Stream would make of x.
func (f Filter) Causal(x []float64) []float64 {
	stream := f.Stream()
	return byStretch(x, func(out, in []float64) {
		copy(out, in)
		stream.settle(out[0])
		stream.run(out, forwards)
	})
}

// ZeroPhase filters forwards and backwards, as scipy.signal.sosfiltfilt does:
// nothing is delayed, and the gain is squared. A stretch that would be too short
// for SciPy gets the padding that it has room for.
func (f Filter) ZeroPhase(x []float64) []float64 {
	taps := 1
	for _, s := range f {
		if taps += 2; s.B2 == 0 && s.A2 == 0 {
			taps--
		}
	}
	return f.bothWays(x, 3*taps, func(end, inside float64) float64 { return 2*end - inside })
}

// ZeroPhaseMirrored is ZeroPhase for a rough signal, such as rectified EMG.
// ZeroPhase pins a low-passed signal to its first and last samples; this mirrors
// the ends instead, over as many samples as the filter remembers.
func (f Filter) ZeroPhaseMirrored(x []float64) []float64 {
	var slowest float64
	for _, s := range f {
		root := cmplx.Sqrt(complex(s.A1*s.A1-4*s.A2, 0))
		slowest = max(slowest, cmplx.Abs(complex(math.Abs(s.A1), 0)+root)/2)
	}
	memory := min(math.Abs(math.Log(1e-4)/math.Log(slowest)), float64(len(x)))
	return f.bothWays(x, int(memory), func(_, inside float64) float64 { return inside })
}

func (f Filter) bothWays(x []float64, padding int, extend func(end, inside float64) float64) []float64 {
	stream := f.Stream()
	var before, after []float64
	return byStretch(x, func(out, in []float64) {
		last := len(in) - 1
		before, after = before[:0], after[:0]
		for i := 1; i <= min(padding, last); i++ {
			before, after = append(before, extend(in[0], in[i])), append(after, extend(in[last], in[last-i]))
		}
		copy(out, in)
		// A padding runs away from its end of the stretch, so a pass starts at its far end.
		leadIn := func(padding []float64, end float64) {
			if len(padding) > 0 {
				end = padding[len(padding)-1]
			}
			stream.settle(end)
			stream.run(padding, backwards)
		}
		leadIn(before, out[0])
		stream.run(out, forwards)
		stream.run(after, forwards)
		leadIn(after, out[last])
		stream.run(out, backwards)
	})
}
