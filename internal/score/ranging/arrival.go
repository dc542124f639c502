package ranging

import (
	"math"
	"slices"

	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/stats"
)

const (
	// An arrival is overNoise times the noise's RMS, and at least faintest of the strongest.
	overNoise, faintest = 5, 0.05
	// paperSteps is the paper's factor of interpolation.
	paperSteps = 6
)

// detector finds when a chirp arrives in a ping.
type detector struct {
	matched
	isPaper bool
	// Arrivals are sought from first to last, as indices of the envelope. cell is the width of a plain peak.
	first, last, cell int
}

func newDetector(c chirp, rateHz float64, isPaper bool) detector {
	taper := dsp.Hamming
	if isPaper {
		taper = dsp.Rectangular
	}
	return detector{matched: c.matched(rateHz, taper), isPaper: isPaper, cell: int(math.Ceil(rateHz / c.bandwidthHz))}
}

// between returns a detector that seeks arrivals between two delays.
func (d detector) between(fromS, toS float64) detector {
	d.first, d.last = max(0, d.lead+int(math.Floor(fromS*d.rateHz))), d.lead+int(math.Ceil(toS*d.rateHz))
	return d
}

// arrival is what one ping shows. Its numbers are NaN if it has none.
type arrival struct {
	delayS, widthS, amplitude float64
	// snrDB is against the noise, and ratioDB is of the two highest peaks.
	snrDB, ratioDB float64
	// isAfterAnother says that a clear peak comes earlier, and isWeaker that a higher one comes later.
	isAfterAnother, isWeaker bool
	// isCut says that the ping ends well before the chirp does.
	isCut     bool
	envelope  []float64
	threshold float64
}

func missed() arrival {
	nan := math.NaN()
	return arrival{delayS: nan, widthS: nan, amplitude: nan, snrDB: nan, ratioDB: nan}
}

func (a arrival) isFound() bool { return !math.IsNaN(a.delayS) }

func decibels(ratio float64) float64 { return 20 * math.Log10(ratio) }

func (d detector) find(ping []float64) arrival {
	a := missed()
	a.envelope = d.envelope(ping, max(d.lead, min(d.last-d.lead+4*d.cell, len(ping))))
	// The envelope of noise follows Rayleigh's law, and a few peaks hardly move its median.
	noise := stats.Median(a.envelope[:2*d.lead]) / math.Sqrt(math.Ln2)
	all := dsp.Peaks(a.envelope, dsp.PeakRule{MinDistance: d.cell})
	peaks := slices.DeleteFunc(slices.Clone(all), func(p dsp.Peak) bool { return p.Index < d.first || p.Index > d.last })
	if a.threshold = overNoise * noise; len(peaks) == 0 {
		return a
	}
	// A peak outside the search, such as the sender's own crosstalk, still has side lobes inside it.
	a.threshold = max(a.threshold, d.sideLobes()*highest(all).Height)
	strongest := highest(peaks)
	at := slices.IndexFunc(peaks, func(p dsp.Peak) bool { return p.Height > a.threshold && p.Prominence > a.threshold/overNoise*2 })
	if at < 0 {
		return a
	}
	chosen := peaks[at]
	if d.isPaper {
		chosen, a.isAfterAnother = strongest, chosen != strongest
	}
	a.amplitude, a.snrDB, a.isWeaker = chosen.Height, decibels(chosen.Height/noise), chosen != strongest
	if others := slices.DeleteFunc(peaks, func(p dsp.Peak) bool { return p == strongest }); len(others) > 0 {
		a.ratioDB = decibels(strongest.Height / highest(others).Height)
	}
	index := summit(a.envelope, chosen.Index, max(1, d.cell/6))
	if d.isPaper {
		index = math.Round(index*paperSteps) / paperSteps
	}
	a.isCut = chosen.Index-d.lead+len(d.cosine)-len(ping) > len(d.cosine)/10
	a.delayS, a.widthS = d.delayS(index), width(a.envelope, chosen.Index)/d.rateHz
	return a
}

// sideLobes is the share of a peak below which another cannot be told from its side lobes.
func (d detector) sideLobes() float64 {
	if d.isPaper {
		return 0.3
	}
	return faintest
}

func highest(peaks []dsp.Peak) (best dsp.Peak) {
	for _, p := range peaks {
		if p.Height > best.Height {
			best = p
		}
	}
	return best
}

// summit is the top of the parabola that fits the samples within reach of a peak.
// Three samples would do, but for the ripple that twice the carrier leaves on them.
func summit(y []float64, at, reach int) float64 {
	reach = min(reach, at, len(y)-1-at)
	meanSquare := float64(reach*(reach+1)) / 3
	var tilt, tiltScale, bend, bendScale float64
	for k := -reach; k <= reach; k++ {
		x, bent := float64(k), float64(k*k)-meanSquare
		tilt, tiltScale, bend, bendScale = tilt+x*y[at+k], tiltScale+x*x, bend+bent*y[at+k], bendScale+bent*bent
	}
	if offset := -(tilt / tiltScale) / (2 * bend / bendScale); math.Abs(offset) <= float64(reach) {
		return float64(at) + offset
	}
	return float64(at)
}

// width is that of a peak at half its power, in samples.
func width(y []float64, at int) (samples float64) {
	level := y[at] / math.Sqrt2
	for _, step := range []int{-1, 1} {
		i := at
		for i+step >= 0 && i+step < len(y) && y[i+step] > level {
			i += step
		}
		if samples += math.Abs(float64(i - at)); i+step >= 0 && i+step < len(y) {
			samples += (y[i] - level) / (y[i] - y[i+step])
		}
	}
	return samples
}
