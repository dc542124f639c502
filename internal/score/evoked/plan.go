package evoked

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/signal"
)

const (
	minEpochs, maxConditions, maxPeaks = 5, 24, 8
	// maxPoints bounds the samples of an epoch, over all its channels.
	maxPoints = 2_000_000
	// earlyRateHz is the least that resolves the N20.
	earlyRateHz = 1000
	// leadMS is how long before its marker a pulse's artefact may start.
	leadMS = 2
	// attentionMS is the time from which peaks are sought in attended less ignored.
	attentionMS = 200
	// slicesPerPeak is how many means a peak's window is tested by.
	slicesPerPeak = 8
)

// component is a peak to look for.
type component struct {
	name         string
	fromMS, toMS float64
}

func (c component) sign() float64 {
	if c.name[0] == 'N' {
		return -1
	}
	return 1
}

type preset struct {
	fromMS, toMS, highPassHz, lowPassHz float64
	components                          []component
}

var presets = map[response]preset{
	early: {-50, 100, 3, 0, []component{{"N20", 15, 26}, {"P30", 24, 40}}},
	late:  {-100, 600, 0.1, 25, []component{{"P300", 230, 500}, {"N140", 100, 180}, {"P75", 50, 100}}},
}

var peakFlag = regexp.MustCompile(`^([NP][0-9A-Z]{0,8})=(\d{1,4}(?:\.\d+)?)[:-](\d{1,4}(?:\.\d+)?)$`)

func parsePeaks(flags []string) (components []component, err error) {
	if len(flags) > maxPeaks {
		return nil, fmt.Errorf("--peak may be given %d times at most", maxPeaks)
	}
	for _, flag := range flags {
		var c component
		if parts := peakFlag.FindStringSubmatch(strings.ToUpper(strings.ReplaceAll(flag, " ", ""))); parts != nil {
			c.name = parts[1]
			c.fromMS, _ = strconv.ParseFloat(parts[2], 64)
			c.toMS, _ = strconv.ParseFloat(parts[3], 64)
		}
		if c.toMS <= c.fromMS {
			return nil, fmt.Errorf("--peak %.40s: write it as N20=15:26, with N or P for its sign and a window in ms", flag)
		}
		components = append(components, c)
	}
	return components, nil
}

// plan fixes the epoch, the filter and the peaks by the first file.
func (r *runner) plan(first *run) (*study, error) {
	custom, err := parsePeaks(r.peaks)
	if err != nil {
		return nil, err
	}
	grid := first.series[0]
	s := &study{layout: first.layout, response: r.response, channels: first.names, rateHz: grid.RateHz, blankMS: r.blankMS, rejectUV: r.rejectUV, blame: map[string]int{}}
	if s.response == auto {
		s.response = responseOf(first, custom)
	}
	s.preset = presets[s.response]
	if s.layout != continuous {
		s.highPassHz = 0 // an epoch is too short for the filter to settle
	}
	if custom != nil {
		s.components = custom
	}
	for field, given := range map[*float64]float64{&s.fromMS: r.fromMS, &s.toMS: r.toMS, &s.highPassHz: r.highPassHz, &s.lowPassHz: r.lowPassHz} {
		if !math.IsInf(given, 0) {
			*field = given
		}
	}
	if s.layout != continuous {
		s.fromMS, s.toMS = max(s.fromMS, 1000*grid.StartS), min(s.toMS, 1000*grid.Time(len(grid.Values)-1))
		s.offsetMS = 1000 * grid.Time(indexAt(grid, 0))
	}
	s.before = int(math.Floor((s.offsetMS-s.fromMS)*s.rateHz/1000 + 1e-6))
	s.length = s.before + 1 + int(math.Floor((s.toMS-s.offsetMS)*s.rateHz/1000+1e-6))
	if s.baseline = s.index(-leadMS - 1); s.baseline < 2 || s.toMS <= 0 {
		return nil, fmt.Errorf("an epoch from %.4g to %.4g ms has no baseline or no response; the stimulus must be at time 0, with some samples before it", s.fromMS, s.toMS)
	} else if s.length*len(s.channels) > maxPoints {
		return nil, fmt.Errorf("an epoch has more than %d samples over its channels; shorten it with --to, or choose fewer with --channel", maxPoints)
	}
	if err := s.planWindows(custom != nil); err != nil {
		return nil, err
	}
	return s, s.planFilter()
}

// responseOf expects an early response of one kind of stimulus, sampled fast.
func responseOf(first *run, custom []component) response {
	isEarly := first.series[0].RateHz >= earlyRateHz && !slices.ContainsFunc(first.markers, func(m signal.Event) bool {
		key := labelKey(m.Label)
		return key != labelKey(first.markers[0].Label) || attendedWords.MatchString(key)
	})
	if custom != nil {
		isEarly = !slices.ContainsFunc(custom, func(c component) bool { return c.toMS > presets[early].toMS })
	}
	if isEarly {
		return early
	}
	return late
}

// window is a component's samples in an epoch, and the slices that test it.
type window struct {
	component
	from, to, width int
	// first is the place of its first slice in an epoch.
	first int
}

func (w window) slices() int { return (w.to - w.from + w.width - 1) / w.width }

func (s *study) planWindows(isCustom bool) error {
	s.size = s.length
	for _, c := range s.components {
		w := window{component: c, from: s.index(c.fromMS), to: min(s.index(c.toMS)+1, s.length-1), first: s.size}
		if w.to-w.from < 3 {
			if isCustom {
				return fmt.Errorf("the window of %s holds fewer than 3 samples of an epoch that ends at %.4g ms; widen it, or raise --to", c.name, s.toMS)
			}
			continue
		}
		w.width = (w.to - w.from + slicesPerPeak - 1) / slicesPerPeak
		s.windows, s.size = append(s.windows, w), s.size+w.slices()
	}
	if len(s.windows) == 0 {
		return fmt.Errorf("an epoch that ends at %.4g ms, at %.4g Hz, cannot show a peak of the %s response; change --response, --to or --peak", s.toMS, s.rateHz, s.response)
	}
	return nil
}

func (s *study) planFilter() (err error) {
	const order = 2
	switch {
	case s.highPassHz > 0 && s.lowPassHz > 0:
		s.filter, err = dsp.BandPass(order, s.highPassHz, s.lowPassHz, s.rateHz)
	case s.highPassHz > 0:
		s.filter, err = dsp.HighPass(order, s.highPassHz, s.rateHz)
	case s.lowPassHz > 0:
		s.filter, err = dsp.LowPass(order, s.lowPassHz, s.rateHz)
	}
	if err != nil {
		return fmt.Errorf("%w; change --high-pass or --low-pass", err)
	}
	return nil
}

// indexAt is the sample of a series nearest to a time. It may lie outside the series.
func indexAt(s signal.Series, timeS float64) int {
	return int(min(max(math.Round((timeS-s.StartS)*s.RateHz), math.MinInt32), math.MaxInt32))
}
