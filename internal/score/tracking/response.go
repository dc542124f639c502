package tracking

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/stats"
)

const (
	highestHz     = 3
	longestBlockS = 60
	// faintest is the least power, as a share of the greatest, that is taken for forcing.
	faintest = 1e-5
)

// point is the operator's response as it was measured, with no model.
type point struct {
	hz       float64
	response complex128
}

// spectra are those of the forcing: with itself, the control and the error. The
// person's own noise has nothing in common with the forcing, so it averages out.
type spectra struct {
	stepHz float64
	// isPeriodic tells that the blocks hold whole periods, so that each sine has one bin.
	isPeriodic     bool
	power          []float64
	control, error []complex128
}

func (t *task) spectra() spectra {
	width := int(longestBlockS * t.rateHz)
	for _, tr := range t.trials {
		width = min(width, len(tr.target)-t.skip)
	}
	taper, period := dsp.Hann, t.period(width)
	if period > 0 {
		taper, width = dsp.Rectangular, width/period*period
	}
	s := spectra{stepHz: t.rateHz / float64(width), isPeriodic: period > 0}
	bins := int(highestHz / s.stepHz)
	s.power, s.control, s.error = make([]float64, bins), make([]complex128, bins), make([]complex128, bins)
	fft, window := fourier.NewFFT(width), taper.Weights(width)
	for _, tr := range t.trials {
		for from := len(tr.target) - width; from >= t.skip; from -= width / 2 {
			of := func(x []float64) []complex128 {
				block := dsp.Centre(x[from : from+width])
				floats.Mul(block, window)
				return fft.Coefficients(nil, block)
			}
			r, y, u, d := of(tr.target), of(tr.output), of(tr.control), of(tr.disturbance)
			for k := 2; k < bins; k++ {
				if !t.hasControl {
					u[k] = y[k]/t.plant.at(complex(0, 2*math.Pi*float64(k)*s.stepHz)) - d[k]
				}
				forcing := cmplx.Conj(r[k] - d[k]*complex(t.plant.gain, 0))
				s.power[k] += real(forcing * cmplx.Conj(forcing))
				s.control[k] += forcing * u[k]
				s.error[k] += forcing * (r[k] - y[k])
			}
		}
	}
	return s
}

// period is the number of samples after which every trial's forcing repeats at its end, or 0.
func (t *task) period(longest int) int {
	tail := int(2 * t.rateHz)
	best, least := 0, 0.01
	for period := tail; period <= longest; period++ {
		var miss, size float64
		for _, tr := range t.trials {
			for _, x := range [][]float64{tr.target, tr.disturbance} {
				from := max(period, len(x)-tail)
				miss += floats.Distance(x[from:], x[from-period:len(x)-period], 2)
				size += floats.Norm(dsp.Centre(x[from:]), 2)
			}
		}
		// A multiple of the period fits as well, and wastes more of the trial.
		if miss/size < least && (best == 0 || period == best+1) {
			best, least = period, miss/size
		}
	}
	return best
}

// bands returns the ranges of bins to measure in: each sine of the forcing or, if it is random, each third of an octave.
func (s spectra) bands() (bands [][2]int) {
	if s.isPeriodic {
		for k := range s.power {
			bands = append(bands, [2]int{k, k + 1})
		}
		return bands
	}
	var inLines float64
	for _, peak := range dsp.Peaks(s.power, dsp.PeakRule{}) {
		k := peak.Index
		if peak.Height > 10*floats.Min(s.power[max(2, k-4):min(k+5, len(s.power))]) {
			bands, inLines = append(bands, [2]int{k, k + 1}), inLines+floats.Sum(s.power[k-1:k+2])
		}
	}
	if inLines > 0.8*floats.Sum(s.power) {
		return bands
	}
	bands = nil
	for from := 2; from < len(s.power); from = bands[len(bands)-1][1] {
		bands = append(bands, [2]int{from, min(len(s.power), from+max(1, from/4))})
	}
	return bands
}

func (t *task) response() (points []point) {
	s := t.spectra()
	for _, band := range s.bands() {
		var (
			hz, power     float64
			control, miss complex128
		)
		for k := band[0]; k < band[1]; k++ {
			hz, power, control, miss = hz+float64(k)*s.stepHz*s.power[k], power+s.power[k], control+s.control[k], miss+s.error[k]
		}
		if power > faintest*slices.Max(s.power) {
			points = append(points, point{hz / power, control / miss})
		}
	}
	return points
}

// phaseDeg is on the turn that lies nearest to an operator's.
func (p point) phaseDeg(h operator) float64 {
	radS := 2 * math.Pi * p.hz
	return h.phaseDeg(radS) + cmplx.Phase(p.response/h.at(complex(0, radS)))*180/math.Pi
}

// followingLagS is the shift at which the output's velocity is most like the
// target's (Bonnen and others, 2015), or NaN if that is no peak within a second.
func (t *task) followingLagS() float64 {
	reach := int(t.rateHz)
	sum := make([]float64, 2*reach+1)
	for _, tr := range t.trials {
		velocity := func(x []float64) []float64 {
			return dsp.Centre(floats.SubTo(make([]float64, len(x)-t.skip-1), x[t.skip+1:], x[t.skip:len(x)-1]))
		}
		if lead, follow := velocity(tr.target), velocity(tr.output); stats.SD(lead) > 0 && stats.SD(follow) > 0 {
			floats.AddScaled(sum, 1/floats.Norm(lead, 2)/floats.Norm(follow, 2), dsp.CrossCorrelation(follow, lead, reach))
		}
	}
	k := floats.MaxIdx(sum)
	if k == 0 || k == len(sum)-1 {
		return math.NaN()
	}
	between := (sum[k-1] - sum[k+1]) / (sum[k-1] - 2*sum[k] + sum[k+1]) / 2
	return (float64(k-reach) + between) / t.rateHz
}
