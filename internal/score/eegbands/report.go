package eegbands

import (
	"fmt"
	"math"
	"slices"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/score/eeg"
	"github.com/ambula-rehab/ambula/internal/score/emg"
)

func (h *head) report(result *analysis.Result) {
	mean := h.spectrum()
	p := powersOf(mean)
	if len(h.channels) == 1 {
		result.Find("channels", "Channels", h.channels[0].name)
	} else {
		result.Find("channels", "Channels", fmt.Sprintf("the mean of %d", len(h.channels)))
	}
	for band, power := range p {
		if math.IsNaN(power) {
			result.Lack(fmt.Sprintf("the band passes %g Hz, which is half the rate", h.rateHz/2), powerMetric(band))
		} else {
			result.Add(powerMetric(band), power)
		}
	}
	for band := range gamma {
		result.Add(shareMetric.Of(analysis.Key(bands[band].Name)), p.percent(band))
	}
	result.Add(slowingMetric, p[delta]/p[alpha])
	result.Add(thetaBetaMetric, p[theta]/p[beta])
	if peakHz := alphaPeakHz(mean); math.IsNaN(peakHz) {
		result.Lack("no peak stands out from 7 to 13 Hz", peakMetric)
	} else {
		result.Add(peakMetric, peakHz)
	}
	if index := h.symmetry(); !math.IsNaN(index) {
		result.Add(symmetryMetric, index)
	}
	clean := 0
	for _, c := range h.channels {
		clean += c.spectrum.Segments
	}
	result.Add(rejectedMetric, h.rejectedPercent(float64(clean)/float64(len(h.channels))))
	h.draw(result, mean)

	t := result.Table("channels", "Each channel", append(powerColumns("channel", "Channel"), peakMetric.Column(), rejectedMetric.Column())...)
	for _, c := range h.channels {
		t.Row(append(powersOf(c.spectrum).cells(c.name), analysis.Nums(alphaPeakHz(c.spectrum), h.rejectedPercent(float64(c.spectrum.Segments)))...)...)
	}
}

func (h *head) rejectedPercent(clean float64) float64 { return 100 - 100*clean/float64(len(h.startsS)) }

func powerColumns(name, label string) []analysis.Column {
	columns := []analysis.Column{{Name: name, Label: label}}
	for band := range bands {
		columns = append(columns, powerMetric(band).Column())
	}
	return append(columns, slowingMetric.Column())
}

func (p powers) cells(name string) []analysis.Cell {
	return slices.Concat([]analysis.Cell{analysis.Words(name)}, analysis.Nums(p[:]...), analysis.Nums(p[delta]/p[alpha]))
}

// compare tabulates the segments that lie wholly within each condition.
func (h *head) compare(result *analysis.Result, conditions []emg.Condition) {
	if len(conditions) == 0 {
		return
	}
	var histories [len(bands)][]float64
	for band := range histories {
		histories[band] = h.history(band)
	}
	t := result.Table("conditions", "Each condition, over the channels", append(powerColumns("condition", "Condition"), analysis.Column{Name: "segments", Label: "Segments"})...)
	for _, c := range conditions {
		var within []int
		next, slackS := 0, 0.5/h.rateHz
		for _, e := range c.Events {
			from, _ := slices.BinarySearch(h.startsS, e.TimeS-slackS)
			for next = max(next, from); next < len(h.startsS) && h.startsS[next]+h.segmentS <= e.TimeS+e.DurationS+slackS; next++ {
				within = append(within, next)
			}
		}
		if len(within) == 0 {
			result.Warnf("condition %.40q holds no whole segment of the EEG; check its times", c.Name)
			continue
		}
		var p powers
		for band, history := range histories {
			p[band] = eeg.Mean(learn.Pick(history, within))
		}
		t.Row(append(p.cells(c.Name), analysis.Num(len(within)))...)
	}
}
