package fnirs

import (
	"math"
	"math/bits"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ambula-rehab/ambula/internal/dsp"
)

// cutoffHz is the paper's, for its Butterworth and FIR filters. It gives none for Kalman's and Wiener's, which take the same.
const cutoffHz = 0.1

// filter is one of the paper's six. It is designed once for a rate, and then takes signals without gaps.
type filter struct {
	name, label string
	design      func(rateHz float64) func([]float64) []float64
}

var filters = []filter{
	{"butterworth", "Butterworth", butterworth}, {"fir", "FIR", fir}, {"gaussian", "Gaussian", gaussian},
	{"hrf", "HRF", hrf}, {"kalman", "Kalman", kalman}, {"wiener", "Wiener", wiener},
}

func filterNames() (names []string) {
	for _, f := range filters {
		names = append(names, f.name)
	}
	return names
}

func butterworth(rateHz float64) func([]float64) []float64 {
	f, _ := dsp.BandPass(4, driftHz, cutoffHz, rateHz) // it holds for all rates from minRateHz on
	return f.ZeroPhaseMirrored
}

// fir has order 4 at the paper's 1.81 Hz, and spans as many seconds at any other rate.
func fir(rateHz float64) func([]float64) []float64 {
	reach := max(1, int(math.Round(2*rateHz/1.81)))
	return smoother(reach, func(lag int) float64 {
		if phase := 2 * math.Pi * cutoffHz * float64(lag) / rateHz; lag > 0 {
			return math.Sin(phase) / phase * (0.54 + 0.46*math.Cos(math.Pi*float64(lag)/float64(reach)))
		}
		return 1
	})
}

// gaussian is 4 s wide at half its height.
func gaussian(rateHz float64) func([]float64) []float64 {
	sigma := 4 * rateHz / math.Sqrt(8*math.Ln2)
	return smoother(int(math.Round(4*sigma)), func(lag int) float64 { return math.Exp(-float64(lag*lag) / (2 * sigma * sigma)) })
}

const responseS = 32

// canonical is SPM's haemodynamic response to an instant of activity.
func canonical(timeS float64) float64 {
	return distuv.Gamma{Alpha: 6, Beta: 1}.Prob(timeS) - distuv.Gamma{Alpha: 16, Beta: 1}.Prob(timeS)/6
}

// hrf passes each frequency as the canonical response does, but without its delay.
func hrf(rateHz float64) func([]float64) []float64 {
	reach := int(responseS * rateHz)
	response := make([]float64, 4<<bits.Len(uint(reach)))
	for i := 1; i <= reach; i++ {
		response[i] = canonical(float64(i) / rateHz)
	}
	fft := fourier.NewFFT(len(response))
	gains := fft.Coefficients(nil, response)
	for i, gain := range gains {
		gains[i] = complex(cmplx.Abs(gain), 0)
	}
	kernel := fft.Sequence(nil, gains)
	return smoother(reach, func(lag int) float64 { return kernel[lag] })
}

// smoother convolves with a symmetric kernel, scaled to a sum of 1.
func smoother(reach int, weight func(lag int) float64) func([]float64) []float64 {
	kernel := make([]float64, 2*reach+1)
	for lag := range reach + 1 {
		kernel[reach-lag], kernel[reach+lag] = weight(lag), weight(lag)
	}
	floats.Scale(1/floats.Sum(kernel), kernel)
	return func(x []float64) []float64 {
		padded, out := mirrored(x, reach, reach), make([]float64, len(x))
		for i := range out {
			out[i] = floats.Dot(padded[i:i+len(kernel)], kernel)
		}
		return out
	}
}

// mirrored lengthens x by its own reflections.
func mirrored(x []float64, before, after int) []float64 {
	out, period := make([]float64, before+len(x)+after), max(1, 2*(len(x)-1))
	for i := range out {
		at := ((i-before)%period + period) % period
		out[i] = x[min(at, period-at)]
	}
	return out
}

// kalman follows a level that wanders, seen through white noise. The ratio of
// their variances is that at which the settled filter halves the power at cutoffHz.
func kalman(rateHz float64) func([]float64) []float64 {
	wander := 2 - 2*math.Cos(2*math.Pi*cutoffHz/rateHz)
	return func(x []float64) []float64 {
		out := make([]float64, len(x))
		level, variance := x[0], 1.0
		out[0] = level
		for i := 1; i < len(x); i++ {
			gain := (variance + wander) / (variance + wander + 1)
			level, variance = level+gain*(x[i]-level), gain
			out[i] = level
		}
		return out
	}
}

// wiener weighs each frequency of each half-overlapping frame by the share of
// its power that is not noise. Noise is the mean power above cutoffHz.
func wiener(rateHz float64) func([]float64) []float64 {
	hop := dsp.FastLength(int(math.Round(responseS * rateHz / 2)))
	taper := dsp.Hann.Weights(2 * hop)
	return func(x []float64) []float64 {
		fft, frame, padded := fourier.NewFFT(2*hop), make([]float64, 2*hop), mirrored(x, hop, 2*hop-1)
		var spectra [][]complex128
		var noise, bins float64
		for from := 0; from+2*hop <= len(padded); from += hop {
			spectrum := fft.Coefficients(nil, floats.MulTo(frame, padded[from:from+2*hop], taper))
			for _, bin := range spectrum[int(cutoffHz*float64(2*hop)/rateHz)+1:] {
				noise, bins = noise+power(bin), bins+1
			}
			spectra = append(spectra, spectrum)
		}
		out := make([]float64, len(padded))
		for i, spectrum := range spectra {
			for k, bin := range spectrum {
				if spectrum[k] = 0; power(bin) > noise/bins {
					spectrum[k] = bin * complex(1-noise/bins/power(bin), 0)
				}
			}
			floats.AddScaled(out[i*hop:(i+2)*hop], 1/float64(2*hop), fft.Sequence(frame, spectrum))
		}
		return out[hop : hop+len(x)]
	}
}

func power(bin complex128) float64 { return real(bin)*real(bin) + imag(bin)*imag(bin) }
