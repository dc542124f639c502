package evoked

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/stats"
)

func (s *study) report(result *analysis.Result, contrasts []contrast) {
	all := s.peaks(contrasts)
	var tops, found []peak
	for _, peaks := range all {
		if tops = append(tops, best(peaks)); best(peaks).isClear {
			found = append(found, best(peaks))
		}
	}
	shown := slices.Concat(found, tops)[0].channel
	s.describe(result, tops, len(found) > 0, contrasts)
	result.Add(clearMetric, float64(len(found)))
	for i, p := range found {
		if i == 0 {
			latency, amplitude := latencyMetric, amplitudeMetric
			latency.Label, amplitude.Label = p.name+" latency", p.name+" amplitude"
			result.Add(latency, s.ms(p.index))
			result.Add(amplitude, p.amplitudeUV)
		}
		result.Add(latencyMetric.Of(p.name), s.ms(p.index))
		result.Add(amplitudeMetric.Of(p.name), p.amplitudeUV)
		if p.amplitudeUV*p.sign() < 0 {
			result.Warnf("the %s has the opposite sign on %.40q: that is usual where the reference lies nearer to its source, as on a headband; otherwise it may be another wave", p.name, s.channels[p.channel])
		}
	}
	if at := slices.IndexFunc(found, func(p peak) bool { return p.isDifference }); at >= 0 {
		fromMS, toMS := s.extent(contrasts[0].wave(found[at].channel), found[at])
		result.Add(effectFrom, fromMS)
		result.Add(effectTo, toMS)
	}
	if s.layout == average {
		result.Warnf("the file is taken as already averaged, so there are no intervals, and a peak is clear at %d times the baseline's noise; if its columns are trials, give --layout trials", clearSDs)
	} else {
		s.count(result, shown)
	}
	s.draw(result, contrasts, all, shown, len(found) > 0)
	s.tabulate(result, all)
	s.export(result, contrasts)
}

func (s *study) describe(result *analysis.Result, tops []peak, isClear bool, contrasts []contrast) {
	if isClear {
		result.Find("response", "Response", "clear")
	} else {
		result.Find("response", "Response", "no clear response")
		result.Warn("no peak stands out from the noise, so no latency is given; that does not show that there is no response: average more stimuli, and check the electrodes")
	}
	for _, p := range tops {
		text := "not clear"
		if p.isClear {
			text = fmt.Sprintf("%.3g µV at %.1f ms on %s", p.amplitudeUV, s.ms(p.index), s.channels[p.channel])
		}
		if p.isDifference {
			text += ", in attended less ignored"
		}
		result.Find("peak_"+analysis.Key(p.name), p.name, text)
	}
	if len(contrasts) > 0 {
		result.Find("attended", "Attended marker", strings.Join(labels(contrasts[0].attended), ", "))
		result.Find("ignored", "Ignored marker", strings.Join(labels(contrasts[0].ignored), ", "))
	}
	edge := func(hz float64) string {
		if hz == 0 {
			return "none"
		}
		return analysis.Show(hz) + " Hz"
	}
	result.Find("method", "Looked for", fmt.Sprintf("the %s response, from %.0f to %.0f ms; high-pass %s, low-pass %s", s.response, s.fromMS, s.toMS, edge(s.highPassHz), edge(s.lowPassHz)))
}

func (s *study) count(result *analysis.Result, shown int) {
	odd, even := pool(s.conditions, shown, 0), pool(s.conditions, shown, 1)
	result.Add(repeatMetric, stats.Correlation(odd.mean[s.before:s.length], even.mean[s.before:s.length]))
	result.Add(epochsMetric, averageOf(s.conditions, shown).freedom+1)
	for _, c := range s.conditions {
		if len(s.conditions) > 1 {
			result.Add(epochsMetric.Of("marker "+c.label), float64(c.accepted))
		}
	}
	result.Add(rejectedMetric, 100*float64(s.rejected)/float64(s.offered))
}

func (s *study) tabulate(result *analysis.Result, all [][]peak) {
	t := result.Table("peaks", "The boldest turning point in each window, clear or not",
		analysis.Column{Name: "peak", Label: "Peak"}, analysis.Column{Name: "channel", Label: "Channel"}, latencyMetric.Column(), amplitudeMetric.Column(),
		analysis.Column{Name: "p", Label: "p, corrected"}, analysis.Column{Name: "clear", Label: "Clear"})
	for _, p := range slices.Concat(all...) {
		latencyMS, amplitudeUV, verdict := s.ms(p.index), p.amplitudeUV, "no"
		if p.isClear {
			verdict = "yes"
		} else if amplitudeUV == 0 {
			latencyMS, amplitudeUV = math.NaN(), math.NaN()
		}
		t.Row(analysis.Words(p.name), analysis.Words(s.channels[p.channel]), analysis.Num(latencyMS), analysis.Num(amplitudeUV), analysis.Num(p.p), analysis.Words(verdict))
	}
}

// export writes every average, for other programs.
func (s *study) export(result *analysis.Result, contrasts []contrast) {
	result.File("averages.csv", func(w io.Writer) error {
		out := table.NewWriter(w, "marker", "channel", "time_ms", "mean_uv", "low_uv", "high_uv")
		write := func(label, channel string, average wave) {
			low, high := average.interval()
			for i := range s.length {
				out.Row(table.Text(label), table.Text(channel), table.Fixed(s.ms(i), 3), table.Fixed(average.mean[i], 4), table.Fixed(low[i], 4), table.Fixed(high[i], 4))
			}
		}
		for k, channel := range s.channels {
			for i, c := range s.conditions {
				write(c.label, channel, averageOf(s.conditions[i:i+1], k))
			}
			if len(contrasts) > 0 {
				write("attended less ignored", channel, contrasts[0].wave(k))
			}
		}
		return out.Flush()
	})
}
