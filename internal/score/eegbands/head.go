package eegbands

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/score/eeg"
	"github.com/ambula-rehab/ambula/internal/score/spectrum"
	"github.com/ambula-rehab/ambula/internal/signal"
	"github.com/ambula-rehab/ambula/internal/stats"
)

// powers has one for each band, in µV². It is NaN for a band that passes half the rate.
type powers [len(bands)]float64

func powersOf(s dsp.Spectrum) (p powers) {
	for i, b := range bands {
		if p[i] = b.Power(s); b.HighHz > s.FrequenciesHz[len(s.FrequenciesHz)-1] {
			p[i] = math.NaN()
		}
	}
	return p
}

func (p powers) percent(band int) float64 { return 100 * p[band] / floats.Sum(p[:gamma]) }

type channel struct {
	name     string
	spectrum dsp.Spectrum
	// history has each band's power in each segment, and NaN in one that was rejected.
	history [len(bands)][]float64
}

func newChannel(name string, s signal.Series, starts []int, length int, rejectUV float64) *channel {
	c, periodogram := &channel{name: name}, dsp.NewPeriodogram(length, dsp.Hann, s.RateHz)
	for band := range c.history {
		c.history[band] = slices.Repeat([]float64{math.NaN()}, len(starts))
	}
	for i, start := range starts {
		if !spectrum.IsCleanBesideHum(s, start, length, rejectUV) {
			continue
		}
		one := periodogram.Of(s.Values[start:])
		for band, power := range powersOf(one) {
			c.history[band][i] = power
		}
		accumulate(&c.spectrum, one)
	}
	floats.Scale(1/float64(c.spectrum.Segments), c.spectrum.Density)
	return c
}

func accumulate(sum *dsp.Spectrum, s dsp.Spectrum) {
	if sum.Segments++; sum.Density == nil {
		sum.FrequenciesHz, sum.Density = s.FrequenciesHz, make([]float64, len(s.Density))
	}
	floats.Add(sum.Density, s.Density)
}

// head is all the channels, cut into the same segments.
type head struct {
	channels                  []*channel
	startsS                   []float64
	rateHz, segmentS, originS float64
}

func (h *head) spectrum() (mean dsp.Spectrum) {
	for _, c := range h.channels {
		accumulate(&mean, c.spectrum)
	}
	floats.Scale(1/float64(len(h.channels)), mean.Density)
	return mean
}

// history is a band's mean over the channels that are clean in each segment.
func (h *head) history(band int) []float64 {
	means, values := make([]float64, len(h.startsS)), make([]float64, len(h.channels))
	for i := range means {
		for k, c := range h.channels {
			values[k] = c.history[band][i]
		}
		means[i] = eeg.Mean(values)
	}
	return means
}

// symmetry is the pairwise brain symmetry index, from 1 to 25 Hz, and NaN if no site has its mirror image.
func (h *head) symmetry() float64 {
	var differences []float64
	for _, left := range h.channels {
		leftX, leftY := eeg.Position(eeg.Site(left.name))
		at := slices.IndexFunc(h.channels, func(c *channel) bool {
			x, y := eeg.Position(eeg.Site(c.name))
			return leftX < 0 && x == -leftX && y == leftY
		})
		if at < 0 {
			continue
		}
		right := h.channels[at].spectrum.Between(1, 25).Density
		for i, density := range left.spectrum.Between(1, 25).Density {
			differences = append(differences, math.Abs(right[i]-density)/(right[i]+density))
		}
	}
	return eeg.Mean(differences)
}

// alphaPeakHz is NaN unless a peak stands well above the spectrum on both sides of alpha.
func alphaPeakHz(s dsp.Spectrum) float64 {
	const standsOut = 1.5
	peakHz := s.Between(7-s.StepHz(), 13+2*s.StepHz()).PeakHz()
	if math.IsNaN(peakHz) {
		return peakHz
	}
	below, above := stats.Mean(s.Between(peakHz-3, peakHz-1).Density), stats.Mean(s.Between(peakHz+2, peakHz+4).Density)
	if s.Between(peakHz, peakHz+1).Density[0] < standsOut*max(below, above) {
		return math.NaN()
	}
	return peakHz
}
