package tracking

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"
)

// operator is K (s/b + 1) / (s/a + 1) e^(−sτ). A corner that its form lacks is infinite.
type operator struct{ gain, lagRadS, leadRadS, delayS float64 }

func (h operator) at(s complex128) complex128 {
	return complex(h.gain, 0) * (s*complex(1/h.leadRadS, 0) + 1) / (s*complex(1/h.lagRadS, 0) + 1) * cmplx.Exp(-s*complex(h.delayS, 0))
}

// phaseDeg is unwrapped, and leaves out the gain's sign.
func (h operator) phaseDeg(radS float64) float64 {
	return (math.Atan(radS/h.leadRadS) - math.Atan(radS/h.lagRadS) - radS*h.delayS) * 180 / math.Pi
}

// margins finds the highest frequency at which the open loop's gain falls through 1, and the phase to spare there.
func (h operator) margins(p plant) (crossoverHz, phaseMarginDeg float64) {
	for _, radS := range floats.LogSpan(make([]float64, 10_000), 200, 0.01) {
		if s := complex(0, radS); cmplx.Abs(h.at(s)*p.at(s)) >= 1 {
			p.gain = 1
			return radS / (2 * math.Pi), 180 + h.phaseDeg(radS) + cmplx.Phase(p.at(s))*180/math.Pi
		}
	}
	return math.NaN(), math.NaN()
}

// loop is operator and plant in series, at a rate. Each of the paper's four has
// at most two poles and a zero, so by Tustin's rule it is one section behind a delay.
type loop struct {
	b0, b1, b2, a1, a2 float64
	// The delay is whole + part samples, and at least one.
	whole int
	part  float64
}

func newLoop(h operator, p plant, rateHz float64) loop {
	// A factor τs + c is, but for a 1 + 1/z that all share, first + second/z.
	factor := func(tau, c float64) (first, second float64) { return c + 2*rateHz*tau, c - 2*rateHz*tau }
	n0, n1 := factor(1/h.leadRadS, 1)
	d0, d1 := factor(1/h.lagRadS, 1)
	e0, e1 := factor(p.lagS, 1)
	switch p.kind {
	case integrator:
		e0, e1 = factor(1, 0)
	case integratorLag:
		d0, d1 = factor(1, 0)
	}
	k := h.gain * p.gain / (d0 * e0)
	whole, part := math.Modf(max(1, h.delayS*rateHz))
	l := loop{k * n0, k * (n0 + n1), k * n1, (d0*e1 + d1*e0) / (d0 * e0), d1 * e1 / (d0 * e0), int(whole), part}
	if p.kind == direct { // a pole and a zero at z = −1 cancel
		l.b1, l.b2, l.a1, l.a2 = k, 0, d1/d0, 0
	}
	return l
}

// history holds the errors of the longest delay, at the highest rate of a model. It is a power of two.
const history = 128

// run closes the loop over a trial, and returns the sum of absolute differences from
// the real output after the first samples. If out is not nil, it gets the model's output.
func (l loop) run(tr *trial, skip int, out []float64) (sum float64) {
	var (
		errors [history]float64
		z1, z2 float64
	)
	drift, output := tr.drift[:len(tr.target)], tr.output[:len(tr.target)]
	for i, target := range tr.target {
		seen := errors[(i-l.whole)&(history-1)]*(1-l.part) + errors[(i-l.whole-1)&(history-1)]*l.part
		moved := l.b0*seen + z1
		z1, z2 = l.b1*seen+z2-l.a1*moved, l.b2*seen-l.a2*moved
		y := moved + drift[i]
		errors[i&(history-1)] = target - y
		if i >= skip {
			sum += math.Abs(y - output[i])
		}
		if out != nil {
			out[i] = y
		}
	}
	return sum
}
