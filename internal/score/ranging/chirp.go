package ranging

import (
	"fmt"
	"math"

	"github.com/ambula-rehab/ambula/internal/dsp"
)

const (
	// Below leastProduct, side lobes pass for arrivals.
	leastProduct    = 40
	maxChirpSamples = 1 << 18
)

// chirp is a sine whose frequency moves evenly through a band around its carrier.
type chirp struct {
	carrierHz, bandwidthHz, durationS float64
	isFalling                         bool
}

// phase is in radians, at a time from the chirp's start.
func (c chirp) phase(timeS float64) float64 {
	sweep := c.bandwidthHz * timeS * (timeS/c.durationS - 1) / 2
	if c.isFalling {
		sweep = -sweep
	}
	return 2 * math.Pi * (c.carrierHz*timeS + sweep)
}

func (c chirp) samples(rateHz float64) int { return int(math.Round(c.durationS * rateHz)) }

func (c chirp) product() float64 { return c.bandwidthHz * c.durationS }

func (c chirp) check(rateHz float64) error {
	switch topHz := c.carrierHz + c.bandwidthHz/2; {
	case c.bandwidthHz >= 2*c.carrierHz:
		return fmt.Errorf("a band of %g kHz around %g kHz reaches below 0 Hz; narrow --bandwidth, or raise --carrier", c.bandwidthHz/1e3, c.carrierHz/1e3)
	case c.product() < leastProduct:
		return fmt.Errorf("bandwidth times duration is %.3g, and a clean peak takes %d; raise --bandwidth or --duration", c.product(), leastProduct)
	case rateHz <= 2*topHz:
		return fmt.Errorf("the chirp reaches %g kHz, which a rate of %.6g kHz cannot hold; sample at over %g kHz, or check --carrier and the unit of time", topHz/1e3, rateHz/1e3, 2*topHz/1e3)
	case c.samples(rateHz) > maxChirpSamples:
		return fmt.Errorf("the chirp is past the limit of %d samples; shorten --duration", maxChirpSamples)
	}
	return nil
}

// add puts the chirp into x, after a delay that need not be a whole number of samples.
func (c chirp) add(x []float64, rateHz, delayS, amplitude float64) {
	for i := range x {
		if timeS := float64(i)/rateHz - delayS; timeS >= 0 && timeS < c.durationS {
			x[i] += amplitude * math.Cos(c.phase(timeS))
		}
	}
}

// matched is the filter that compresses a chirp into a peak.
type matched struct {
	rateHz       float64
	cosine, sine []float64
	// lead is how many lags before zero its output starts.
	lead int
}

// matched is scaled so that a peak is as high as its chirp's amplitude. A taper
// lowers the side lobes, and widens the peak by half.
func (c chirp) matched(rateHz float64, taper dsp.Window) matched {
	n := c.samples(rateHz)
	m := matched{rateHz: rateHz, cosine: make([]float64, n), sine: make([]float64, n), lead: n / 2}
	weights, sum := taper.Weights(n), 0.0
	for _, weight := range weights {
		sum += weight
	}
	for i, weight := range weights {
		sine, cosine := math.Sincos(c.phase(float64(i) / rateHz))
		m.cosine[i], m.sine[i] = 2*weight/sum*cosine, 2*weight/sum*sine
	}
	return m
}

// envelope is the size of the correlation, at lags from −lead to last. It equals
// that of demodulating x and correlating it with the chirp at baseband.
func (m matched) envelope(x []float64, last int) []float64 {
	x = dsp.Centre(x[:min(len(x), last+len(m.cosine))])
	reach := max(last, m.lead)
	inPhase, quadrature := dsp.CrossCorrelation(x, m.cosine, reach), dsp.CrossCorrelation(x, m.sine, reach)
	sizes := make([]float64, m.lead+last+1)
	for i := range sizes {
		sizes[i] = math.Hypot(inPhase[reach-m.lead+i], quadrature[reach-m.lead+i])
	}
	return sizes
}

// delayS is that of a place in an envelope.
func (m matched) delayS(index float64) float64 { return (index - float64(m.lead)) / m.rateHz }
