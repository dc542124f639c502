package emgmap

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/score/emg"
	"github.com/ambula-rehab/ambula/internal/signal"
	"github.com/ambula-rehab/ambula/internal/stats"
)

const (
	// humWidthHz is how far the stop band reaches on each side of the mains.
	humWidthHz = 2
	// looseRatio is how many times louder than its neighbours an electrode with poor contact is.
	looseRatio      = 4
	loudnessSamples = 2000
	overallHz       = 100
)

// process takes a side from its raw samples to the values of its moments.
func (o *options) process(ctx context.Context, s *side, seed uint64, progress func(share float64, stage string)) error {
	progress(0, "filtering")
	clock, err := o.filter(ctx, s)
	if err != nil {
		return err
	}
	if err := s.dropLoose(); err != nil {
		return err
	}
	if removed := o.removed; o.ica != "off" || removed != nil && !s.isOpposite {
		progress(0.25, "separating artefacts")
		if s.isOpposite {
			removed = nil
		}
		if err := s.removeArtefacts(ctx, clock, removed, seed); err != nil {
			return err
		}
	}
	progress(0.8, "drawing maps")
	lowPass, err := dsp.LowPass(3, o.lowPassHz, clock.RateHz)
	if err != nil {
		return err
	}
	err = learn.Each(ctx, len(s.electrodes), func(i int) error {
		s.electrodes[i].samples = emg.Envelope(s.electrodes[i].samples, lowPass)
		return nil
	})
	if err != nil {
		return err
	}
	s.summarise(clock)
	err = s.findMoments(clock)
	if o.method == robust {
		// One spike anywhere, as when an amplifier settles, would otherwise darken every map.
		s.peak = 0
		for _, m := range s.moments {
			s.peak = max(s.peak, slices.Max(m.values))
		}
	}
	for i := range s.electrodes {
		s.electrodes[i].samples = nil
	}
	return err
}

// filter puts all electrodes on the first one's clock, which it returns.
func (o *options) filter(ctx context.Context, s *side) (signal.Series, error) {
	clock, err := s.electrodes[0].Regular()
	if err != nil {
		return clock, err
	}
	filter, err := dsp.HighPass(2, o.highPassHz, clock.RateHz)
	if err != nil {
		return clock, fmt.Errorf("%w; lower --high-pass", err)
	}
	gains := make([]float64, len(s.electrodes))
	s.unit = signal.Microvolts
	for i, e := range s.electrodes {
		var isKnown bool
		if gains[i], isKnown = e.Unit.Factor(signal.Microvolts); !isKnown {
			gains[i] = o.microvoltsPerUnit
		}
	}
	if slices.Contains(gains, 0) {
		s.unit, gains = "", slices.Repeat([]float64{1}, len(gains))
	}
	err = learn.Each(ctx, len(s.electrodes), func(i int) error {
		raw, err := s.electrodes[i].Resample(clock.StartS, clock.RateHz, len(clock.Values))
		floats.Scale(gains[i], raw.Values)
		s.electrodes[i].samples = raw.Values
		return err
	})
	if err != nil {
		return clock, err
	}
	if s.mainsHz, _ = strconv.ParseFloat(o.mains, 64); o.mains == "auto" {
		s.mainsHz = s.findMains(clock.RateHz)
	}
	if s.mainsHz > 0 {
		hum, err := dsp.BandStop(3, s.mainsHz-humWidthHz, s.mainsHz+humWidthHz, clock.RateHz)
		if err != nil {
			return clock, err
		}
		filter = append(filter, hum...)
	}
	return clock, learn.Each(ctx, len(s.electrodes), func(i int) error {
		s.electrodes[i].samples = filter.ZeroPhase(s.electrodes[i].samples)
		return nil
	})
}

// findMains returns whichever of 50 and 60 Hz stands out more from the spectrum around it.
func (s *side) findMains(rateHz float64) float64 {
	var at50, at60 float64
	for _, e := range s.electrodes {
		part := e.samples[:min(len(e.samples), int(10*rateHz))]
		if spectrum, err := (dsp.Welch{Segment: min(len(part), int(rateHz))}).Spectrum(part, rateHz); err == nil {
			height := func(hz float64) float64 {
				return spectrum.BandPower(hz-1, hz+1) / max(spectrum.BandPower(hz-5, hz+5), math.SmallestNonzeroFloat64)
			}
			at50, at60 = at50+height(50), at60+height(60)
		}
	}
	if at60 > at50 {
		return 60
	}
	return 50
}

// dropLoose leaves out electrodes that are far louder than even their loudest
// neighbour but one. Volume conduction lets no muscle be so local.
func (s *side) dropLoose() error {
	loudness := make([]float64, len(s.electrodes))
	for i, e := range s.electrodes {
		var sizes []float64
		for t := 0; t < len(e.samples); t += len(e.samples)/loudnessSamples + 1 {
			sizes = append(sizes, math.Abs(e.samples[t]))
		}
		loudness[i] = stats.Quantile(stats.Present(sizes), 0.95)
	}
	var kept []electrode
	for i, e := range s.electrodes {
		distances, order := make([]float64, len(loudness)), make([]int, len(loudness))
		for j, other := range s.electrodes {
			distances[j] = e.distance(other.point)
		}
		floats.ArgsortStable(distances, order)
		near := slices.Sorted(slices.Values(learn.Pick(loudness, order[1:min(5, len(order))])))
		if ratio := loudness[i] / near[len(near)-2]; ratio > looseRatio {
			s.warnf("electrode %s is %.0f times as loud as its neighbours, as with poor contact, and was filled in from them", e.Channel, ratio)
			s.missing = append(s.missing, e.point)
		} else {
			kept = append(kept, e)
		}
	}
	if s.electrodes = kept; len(kept) < minElectrodes {
		return errors.New("too few electrodes are in contact; check the array, and record again")
	}
	return nil
}

// summarise finds the peak of the envelopes, and their median over time.
func (s *side) summarise(clock signal.Series) {
	step := max(int(clock.RateHz/overallHz), 1)
	s.overall = signal.Series{StartS: clock.StartS, RateHz: clock.RateHz / float64(step)}
	values := make([]float64, len(s.electrodes))
	for t := 0; t < len(clock.Values); t += step {
		for i, e := range s.electrodes {
			if values[i] = e.samples[t]; values[i] > s.peak {
				s.peak = values[i]
			}
		}
		s.overall.Values = append(s.overall.Values, stats.Quantile(values, 0.5))
	}
}
