package edf

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/ambula-rehab/ambula/internal/signal"
)

const (
	maxSignals = 9999
	// EDFlib 1.23 reads no more, and many programs are built on it.
	widelyReadSignals = 640
	// A sample within this share of a step of its place in the file is written as it is.
	nearShare = 0.3
)

// plan fits a recording to what EDF+ can hold: records of one length with a
// whole number of samples from each channel, and a start within the first second.
type plan struct {
	start time.Time
	// zeroS is the file's 0 s and firstS its first sample, on the recording's clock.
	zeroS, firstS float64
	recordS       float64
	records       int
	channels      []planned
	events        []signal.Event
	warnings      []string
}

type planned struct {
	track
	samples signal.Samples
	lead    int // places in the file before the first sample
}

func (c planned) word(i int) int16 {
	if i -= c.lead; i < 0 || i >= c.samples.Len() || math.IsNaN(c.samples.At(i)) {
		return math.MinInt16
	}
	share := (c.samples.At(i) - c.physicalMin) / (c.physicalMax - c.physicalMin)
	return int16(max(math.MinInt16+1, min(math.Round(c.digitalMin+share*(c.digitalMax-c.digitalMin)), math.MaxInt16)))
}

func newPlan(rec *signal.Recording) (*plan, error) {
	channels := slices.DeleteFunc(slices.Clone(rec.Channels), func(c *signal.Channel) bool { return c.Len() == 0 })
	if len(channels) >= maxSignals {
		return nil, fmt.Errorf("EDF+ holds at most %d channels; export to CSV", maxSignals-1)
	}
	for _, c := range channels {
		if c.RateHz == 0 {
			return nil, fmt.Errorf("channel %s %w", c, signal.ErrNoRate)
		}
	}
	fromS, toS := (&signal.Recording{Channels: channels}).Span()
	p := &plan{zeroS: math.Floor(fromS), firstS: fromS, recordS: recordLength(channels, toS-fromS), events: rec.Events}
	if !rec.Start.IsZero() {
		// The header has whole seconds only.
		fraction := float64(rec.Start.Nanosecond()) / 1e9
		whole := math.Floor(fromS + fraction)
		p.start, p.zeroS = time.Unix(rec.Start.Unix()+int64(whole), 0).UTC(), whole-fraction
	}
	if math.Abs(p.zeroS) >= 1 {
		p.warnf("EDF+ starts at 0 s, so add %s s to its times to get the recording's own", seconds(p.zeroS))
	}
	records := max(1, math.Ceil((toS-fromS)/p.recordS-1e-4))
	var stored, recorded float64
	for _, c := range channels {
		stored, recorded = stored+records*math.Ceil(c.RateHz*p.recordS), recorded+float64(c.Len())
	}
	if !(stored <= min(signal.MaxSamples, 20*recorded+1e7)) {
		return nil, errors.New("as EDF+ the recording would be too long, or nearly all gaps; export it to CSV")
	}
	p.records = int(records)
	if len(channels) >= widelyReadSignals {
		p.warnf("some programs refuse EDF+ with %d channels or more; choose fewer with --channel", widelyReadSignals)
	}
	if len(rec.Texts) > 0 {
		p.warnf("EDF+ has no columns of words, so %s is not a channel in it", signal.Shorten(rec.Texts[0].Name))
	}
	return p, p.addChannels(channels)
}

func (p *plan) warnf(format string, args ...any) {
	p.warnings = append(p.warnings, fmt.Sprintf(format, args...))
}

func (p *plan) addChannels(channels []*signal.Channel) error {
	var resampled, incomplete, renamed []*signal.Channel
	labels := map[string]bool{"EDF Annotations": true, "BDF Annotations": true}
	names := withoutSharedWords(channels)
	for i, c := range channels {
		out := planned{samples: c.Samples}
		if out.perRecord = int(math.Round(c.RateHz * p.recordS)); !fits(c, p.recordS) {
			out.perRecord = int(math.Ceil(c.RateHz * p.recordS))
		}
		rateHz, count := float64(out.perRecord)/p.recordS, out.perRecord*p.records
		if out.lead = int(math.Round((c.StartS - p.firstS) * rateHz)); !isOnGrid(c, p.firstS+float64(out.lead)/rateHz, rateHz) {
			series, err := c.Resample(p.firstS, rateHz, count)
			if err != nil {
				return err
			}
			out.samples, out.lead, resampled = signal.SamplesOf(series.Values), 0, append(resampled, c)
		}
		summary := (&signal.Channel{Samples: out.samples}).Summary()
		if out.samples.Len()-summary.Missing < count {
			out.filter, incomplete = missingNote, append(incomplete, c)
		}
		if out.label, out.unit = uniqueLabel(names[i], labels), ascii(string(c.Unit)); out.label != c.Name {
			out.transducer, renamed = ascii(c.Name), append(renamed, c)
		}
		if !out.setRange(summary) {
			return fmt.Errorf("channel %s reaches %g, more than EDF+ can state; export to CSV", c, max(summary.Max, -summary.Min))
		}
		p.channels = append(p.channels, out)
	}
	if resampled != nil {
		p.warnf("EDF+ needs evenly spaced samples, so these were resampled: %s", signal.List(resampled))
	}
	if incomplete != nil {
		p.warnf("EDF+ has no missing value, so other programs show gaps and the rest of the last record as the lowest value in: %s", signal.List(incomplete))
	}
	if renamed != nil {
		p.warnf("EDF+ labels have 16 ASCII characters, so these were shortened, with the whole name as the transducer: %s", signal.List(renamed))
	}
	return nil
}

// setRange keeps the lowest word for missing samples, and whole numbers exact where they fit.
func (c *planned) setRange(s signal.Summary) bool {
	low, high := s.Min, s.Max
	if math.IsNaN(low) {
		low, high = 0, 0
	}
	c.digitalMin, c.digitalMax = math.MinInt16, math.MaxInt16
	isWhole := high-low < math.MaxUint16-1 && max(high, -low) < 1e6
	for i := 0; isWhole && i < c.samples.Len(); i++ {
		isWhole = c.samples.At(i) == math.Trunc(c.samples.At(i)) || math.IsNaN(c.samples.At(i))
	}
	if isWhole {
		c.physicalMin, c.physicalMax, c.digitalMax = low-1, high+1, math.MinInt16+high-low+2
		return true
	}
	margin := max((high-low)/(math.MaxUint16-2), math.Abs(low)*1e-9, 1e-30)
	c.physicalMin, c.physicalMax = roundOutward(low-margin, math.Floor), roundOutward(high+margin, math.Ceil)
	return c.physicalMin < c.physicalMax
}

// recordLength prefers a length that suits every rate and leaves no part of the
// last record empty, then 1 s if that suits, and then any length that does.
func recordLength(channels []*signal.Channel, durationS float64) float64 {
	const shortestS, longestS = 0.05, 60
	slowestHz, totalHz := math.Inf(1), 0.0
	for _, c := range channels {
		slowestHz, totalHz = min(slowestHz, c.RateHz), totalHz+c.RateHz
	}
	suits := func(lengthS float64) bool {
		return !slices.ContainsFunc(channels, func(c *signal.Channel) bool { return !fits(c, lengthS) })
	}
	lengthOf := func(samples float64) float64 { return math.Round(samples/slowestHz*1e5) / 1e5 }
	for samples := math.Round(slowestHz); len(channels) > 0 && lengthOf(samples) >= shortestS; samples-- {
		if math.Abs(math.Remainder(durationS, lengthOf(samples)))*totalHz < 0.05 && suits(lengthOf(samples)) {
			return lengthOf(samples)
		}
	}
	if suits(1) {
		return 1
	}
	first := math.Ceil(slowestHz / 2)
	for samples := first; samples < first+5000; samples++ {
		lengthS := lengthOf(samples)
		if lengthS > longestS || lengthS*totalHz > 1e6 {
			break
		} else if suits(lengthS) {
			return lengthS
		}
	}
	return 1
}

// fits reports whether whole samples in a record drift by under a twentieth of one over the channel.
func fits(c *signal.Channel, recordS float64) bool {
	perRecord := c.RateHz * recordS
	return perRecord > 0.5 && math.Abs(math.Round(perRecord)/perRecord-1)*float64(c.Len()) < 0.05
}

func isOnGrid(c *signal.Channel, startS, rateHz float64) bool {
	for i := range c.Len() {
		if math.Abs((c.Time(i)-startS)*rateHz-float64(i)) > nearShare {
			return false
		}
	}
	return true
}
