package dsp

import (
	"fmt"
	"math"
	"math/cmplx"
)

// MaxOrder is the highest order of a Butterworth filter.
const MaxOrder = 20

// LowPass returns a Butterworth filter that halves the power at the cutoff.
func LowPass(order int, cutoffHz, rateHz float64) (Filter, error) {
	return oneEdge(order, cutoffHz, rateHz, 1)
}

// HighPass returns a Butterworth filter that halves the power at the cutoff.
func HighPass(order int, cutoffHz, rateHz float64) (Filter, error) {
	return oneEdge(order, cutoffHz, rateHz, -1)
}

// BandPass returns a Butterworth filter. As in SciPy, the order is that of each edge.
func BandPass(order int, lowHz, highHz, rateHz float64) (Filter, error) {
	f, centre, err := bandPoles(order, lowHz, highHz, rateHz)
	for i := range f {
		f[i] = f[i].withZeros(0, -1, centre)
	}
	return f, err
}

// BandStop returns a Butterworth filter. As in SciPy, the order is that of each edge.
func BandStop(order int, lowHz, highHz, rateHz float64) (Filter, error) {
	f, centre, err := bandPoles(order, lowHz, highHz, rateHz)
	for i := range f {
		f[i] = f[i].withZeros(-2*real(centre), 1, 1)
	}
	return f, err
}

// Notch removes one frequency, as scipy.signal.iirnotch does. The quality is
// that frequency over the width of the notch; 30 suits mains hum.
func Notch(frequencyHz, quality, rateHz float64) (Filter, error) {
	if err := checkDesign(1, rateHz, frequencyHz); err != nil {
		return nil, err
	}
	if !(quality >= 1 && present(quality)) {
		return nil, fmt.Errorf("a notch needs a quality of 1 or more, not %g", quality)
	}
	angle := 2 * math.Pi * frequencyHz / rateHz
	gain := 1 / (1 + math.Tan(angle/quality/2))
	middle := -2 * gain * math.Cos(angle)
	return Filter{{B0: gain, B1: middle, B2: gain, A1: middle, A2: 2*gain - 1}}, nil
}

func checkDesign(order int, rateHz float64, edgesHz ...float64) error {
	if order < 1 || order > MaxOrder {
		return fmt.Errorf("a filter's order must be from 1 to %d, not %d", MaxOrder, order)
	}
	for _, hz := range edgesHz {
		if !(hz > rateHz*1e-7 && hz < rateHz/2) {
			return fmt.Errorf("a filter at %g Hz does not suit %g samples a second; choose one above 0 and below %g Hz", hz, rateHz, rateHz/2)
		}
	}
	return nil
}

// prototypePole returns a pole of the analogue low-pass at 1 rad/s: one of each
// conjugate pair as i rises to order/2, and then the real one of an odd order.
func prototypePole(i, order int) complex128 {
	return cmplx.Rect(1, math.Pi/2+math.Pi*float64(2*i+1)/float64(2*order))
}

func warp(hz, rateHz float64) complex128 { return complex(math.Tan(math.Pi*hz/rateHz), 0) }

func bilinear(s complex128) complex128 { return (1 + s) / (1 - s) }

// withPoles takes two analogue poles that are conjugate, or both real.
func withPoles(p, q complex128) Section {
	p, q = bilinear(p), bilinear(q)
	return Section{A1: -real(p + q), A2: real(p * q)}
}

// withZeros sets the numerator to 1, b1, b2, scaled for a gain of one at z.
func (s Section) withZeros(b1, b2 float64, z complex128) Section {
	s.B0, s.B1, s.B2 = 1, b1, b2
	gain := cmplx.Abs(s.response(z))
	s.B0, s.B1, s.B2 = 1/gain, b1/gain, b2/gain
	return s
}

// oneEdge passes z = 1, which is 0 Hz, or z = −1, which is half the rate.
func oneEdge(order int, cutoffHz, rateHz, passed float64) (Filter, error) {
	if err := checkDesign(order, rateHz, cutoffHz); err != nil {
		return nil, err
	}
	var f Filter
	edge, z := warp(cutoffHz, rateHz), complex(passed, 0)
	if order%2 == 1 {
		f = append(f, Section{A1: -real(bilinear(-edge))}.withZeros(passed, 0, z))
	}
	for i := order/2 - 1; i >= 0; i-- {
		p := edge * prototypePole(i, order)
		f = append(f, withPoles(p, cmplx.Conj(p)).withZeros(2*passed, 1, z))
	}
	return f, nil
}

// bandPoles returns the poles, which a band-pass and a band-stop share, and the
// z of the band's centre.
func bandPoles(order int, lowHz, highHz, rateHz float64) (f Filter, centre complex128, err error) {
	if err := checkDesign(order, rateHz, lowHz, highHz); err != nil {
		return nil, 0, err
	}
	if lowHz >= highHz {
		return nil, 0, fmt.Errorf("a band from %g to %g Hz is empty; give its lower edge first", lowHz, highHz)
	}
	low, high := warp(lowHz, rateHz), warp(highHz, rateHz)
	split := func(pole complex128) (p, q complex128) {
		pole *= (high - low) / 2
		root := cmplx.Sqrt(pole*pole - low*high)
		return pole + root, pole - root
	}
	if order%2 == 1 {
		f = append(f, withPoles(split(-1)))
	}
	for i := order/2 - 1; i >= 0; i-- {
		p, q := split(prototypePole(i, order))
		f = append(f, withPoles(p, cmplx.Conj(p)), withPoles(q, cmplx.Conj(q)))
	}
	return f, bilinear(1i * cmplx.Sqrt(low*high)), nil
}
