package protocol

import (
	"math"
	"slices"
	"time"

	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/stats"
)

// The times of a running average's values, after the stimulus.
const (
	EpochFrom = -100 * time.Millisecond
	EpochStep = 4 * time.Millisecond
	epochTo   = 400 * time.Millisecond
)

const (
	epochPoints = int((epochTo-EpochFrom)/EpochStep) + 1
	// epochPad keeps the filter's ends out of the epoch.
	epochPad = 100 * time.Millisecond
	// keepFor allows for a pulse that is confirmed late.
	keepFor                      = 3 * time.Second
	artefactFrom, artefactTo     = -2 * time.Millisecond, 5 * time.Millisecond
	lowPassHz, rejectAboveUV     = 25, 100
	longestStepOverUsual, fewest = 4, 32
)

// Average is the EEG so far around one kind of stimulus.
type Average struct {
	Marker           string
	Epochs, Rejected int
	// MeanUV is empty without epochs, and its standard error with fewer than two.
	MeanUV, ErrorUV []float64
}

type sums struct {
	marker           string
	epochs, rejected int
	values, squares  [epochPoints]float64
}

type stimulus struct {
	at   time.Duration
	into *sums
}

// averager is for watching. It sees one channel, so `score evoked`, which also has the eyes', rejects more.
type averager struct {
	kinds   []*sums
	waiting []stimulus
	// pulses are the recent ones. At a short interval, an epoch has its neighbours' artefacts too.
	pulses []time.Duration
	times  []time.Duration
	values []float64
}

func (a *averager) expect(marker string) { a.kinds = append(a.kinds, &sums{marker: marker}) }

func (a *averager) mark(at time.Duration, marker string) {
	a.pulses = append(slices.DeleteFunc(a.pulses, func(old time.Duration) bool { return at-old > keepFor }), at)
	for _, kind := range a.kinds {
		if kind.marker == marker {
			a.waiting = append(a.waiting, stimulus{at, kind})
		}
	}
}

func (a *averager) hear(at time.Duration, microvolts float64) {
	if n := len(a.times); n > 0 && at <= a.times[n-1] {
		return
	}
	a.times, a.values = append(a.times, at), append(a.values, microvolts)
	for len(a.waiting) > 0 && at >= a.waiting[0].at+epochTo+epochPad {
		a.waiting[0].into.add(a.cut(a.waiting[0].at))
		a.waiting = a.waiting[1:]
	}
	if at-a.times[0] > 2*keepFor {
		old, _ := slices.BinarySearch(a.times, at-keepFor)
		a.times, a.values = slices.Delete(a.times, 0, old), slices.Delete(a.values, 0, old)
	}
}

// cut returns an epoch, filtered and less its baseline, or nil if it has a gap or an artefact.
func (a *averager) cut(at time.Duration) []float64 {
	from, _ := slices.BinarySearch(a.times, at+EpochFrom-epochPad)
	times := a.times[from:]
	if len(times) < fewest {
		return nil
	}
	usualStep := (times[len(times)-1] - times[0]) / time.Duration(len(times)-1)
	var seconds, clean, cleanSeconds []float64
	for i, t := range times {
		s := (t - at).Seconds()
		if i > 0 && t-times[i-1] > longestStepOverUsual*usualStep {
			return nil
		}
		if seconds = append(seconds, s); !slices.ContainsFunc(a.pulses, func(p time.Duration) bool { return t-p >= artefactFrom && t-p <= artefactTo }) {
			cleanSeconds, clean = append(cleanSeconds, s), append(clean, a.values[from+i])
		}
	}
	grid := make([]float64, epochPoints)
	for i := range grid {
		grid[i] = (EpochFrom + time.Duration(i)*EpochStep).Seconds()
	}
	filter, err := dsp.LowPass(2, lowPassHz, 1/usualStep.Seconds())
	if err != nil {
		return nil
	}
	bridged, _ := dsp.Linear(cleanSeconds, clean, seconds) // the times rise
	epoch, _ := dsp.Linear(seconds, filter.ZeroPhase(bridged), grid)
	if span := slices.Max(epoch) - slices.Min(epoch); !(span > 1e-6 && span <= rejectAboveUV) {
		return nil
	}
	baseline := stats.Mean(epoch[:-EpochFrom/EpochStep])
	for i := range epoch {
		epoch[i] -= baseline
	}
	return epoch
}

func (s *sums) add(epoch []float64) {
	if epoch == nil {
		s.rejected++
		return
	}
	s.epochs++
	for i, value := range epoch {
		s.values[i], s.squares[i] = s.values[i]+value, s.squares[i]+value*value
	}
}

func (a *averager) averages() (all []Average) {
	for _, s := range a.kinds {
		average, n := Average{Marker: s.marker, Epochs: s.epochs, Rejected: s.rejected}, float64(s.epochs)
		for i := range epochPoints {
			if n > 0 {
				average.MeanUV = append(average.MeanUV, s.values[i]/n)
			}
			if n > 1 {
				average.ErrorUV = append(average.ErrorUV, math.Sqrt(max(s.squares[i]-s.values[i]*s.values[i]/n, 0)/(n-1)/n))
			}
		}
		all = append(all, average)
	}
	return all
}
