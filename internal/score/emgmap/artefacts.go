package emgmap

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/learn/factor"
	"github.com/ambula-rehab/ambula/internal/signal"
	"github.com/ambula-rehab/ambula/internal/stats"
)

const (
	maxComponents = 24
	icaSamples    = 10_000
	icaIterations = 40
	// A jolt of the electrodes is slow and brief, where EMG is fast and goes on.
	slowHz           = 45
	artefactSlow     = 0.6
	artefactKurtosis = 5
	excerptS         = 10
)

// component is an independent source in the filtered EMG.
type component struct {
	// share is its part of all the variance, and slow the part of its power below slowHz.
	share, slow, kurtosis float64
	isRemoved             bool
	source                int
	excerpt               signal.Series
}

// removeArtefacts takes off the components that are listed, or else those that look like jolts.
func (s *side) removeArtefacts(ctx context.Context, clock signal.Series, listed []string, seed uint64) error {
	channels := make([][]float64, len(s.electrodes))
	for i, e := range s.electrodes {
		channels[i] = e.samples
	}
	some := completeSamples(channels)
	if len(some[0]) < 20*min(len(channels), maxComponents) || len(some[0]) <= len(channels) {
		s.warnf("it is too short for ICA, so no artefact was removed")
		return nil
	}
	mixture, err := factor.ICA{Components: maxComponents, MaxIterations: icaIterations, Seed: seed}.Fit(ctx, some)
	if err != nil {
		return err
	}
	var variance float64
	for _, channel := range some {
		variance += stat.PopVariance(channel, nil)
	}
	s.components = make([]component, len(mixture.Mixing))
	err = learn.Each(ctx, len(s.components), func(k int) error {
		s.components[k] = describe(mixture.Source(k, channels), clock)
		s.components[k].source, s.components[k].share = k, floats.Dot(mixture.Mixing[k], mixture.Mixing[k])/variance
		return nil
	})
	if err != nil {
		return err
	}
	slices.SortStableFunc(s.components, func(a, b component) int { return cmp.Compare(b.share, a.share) })
	if listed != nil {
		if err := s.markListed(listed); err != nil {
			return err
		}
	}
	// Unmixing and mixing are inverse, so taking one source off leaves the others as they were.
	for _, c := range s.components {
		if c.isRemoved && ctx.Err() == nil {
			source := mixture.Source(c.source, channels)
			for i, channel := range channels {
				floats.AddScaled(channel, -mixture.Mixing[c.source][i], source)
			}
		}
	}
	return ctx.Err()
}

// completeSamples picks about icaSamples from all over the recording, where no channel has a gap.
func completeSamples(channels [][]float64) [][]float64 {
	some := make([][]float64, len(channels))
	for t := 0; t < len(channels[0]); t += (len(channels[0]) + icaSamples - 1) / icaSamples {
		if !slices.ContainsFunc(channels, func(c []float64) bool { return math.IsNaN(c[t]) }) {
			for i, c := range channels {
				some[i] = append(some[i], c[t])
			}
		}
	}
	return some
}

func describe(source []float64, clock signal.Series) component {
	c := component{kurtosis: stat.ExKurtosis(stats.Present(source), nil), slow: math.NaN()}
	segment := 1 << int(math.Log2(clock.RateHz/2))
	if spectrum, err := (dsp.Welch{Segment: segment, Overlap: segment / 2}).Spectrum(source, clock.RateHz); err == nil {
		c.slow = spectrum.BandPower(0, slowHz) / spectrum.BandPower(0, clock.RateHz/2)
	}
	c.isRemoved = c.slow > artefactSlow && c.kurtosis > artefactKurtosis

	// The excerpt shows the component's highest peak.
	highest, length := 0, min(len(source), int(excerptS*clock.RateHz))
	for t, v := range source {
		if math.Abs(v) > math.Abs(source[highest]) || math.IsNaN(source[highest]) {
			highest = t
		}
	}
	from := min(max(highest-length/2, 0), len(source)-length)
	c.excerpt = signal.Series{StartS: clock.Time(from), RateHz: clock.RateHz, Values: slices.Clone(source[from : from+length])}
	return c
}

func (s *side) markListed(listed []string) error {
	for i := range s.components {
		s.components[i].isRemoved = false
	}
	for text := range strings.SplitSeq(strings.Join(listed, ","), ",") {
		number, err := strconv.Atoi(strings.TrimSpace(text))
		if err != nil || number < 1 || number > len(s.components) {
			return fmt.Errorf("--remove %.40s: its components are numbered from 1 to %d", text, len(s.components))
		}
		s.components[number-1].isRemoved = true
	}
	if s.removed() == len(s.components) {
		return fmt.Errorf("--remove lists all its %d components; keep those that are EMG", len(s.components))
	}
	return nil
}

func (s *side) removed() (count int) {
	for _, c := range s.components {
		if c.isRemoved {
			count++
		}
	}
	return count
}
