package command

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/report"
	"github.com/ambula-rehab/ambula/internal/signal"
)

const (
	mostPlottedChannels = 32
	mostPlottedKinds    = 12
	// traceColumns is above the width of a figure in pixels.
	traceColumns = 2000
)

func (s signalInspection) page() (report.Page, plot.Figure) {
	page := report.Page{Title: s.name}
	for _, fact := range s.facts() {
		if fact[0] != "" {
			page.Facts = append(page.Facts, report.Fact{Label: fact[0], Value: fact[1]})
		}
	}
	for _, warning := range s.Warnings {
		page.Notices = append(page.Notices, report.Notice{Text: warning, IsWarning: true})
	}
	figure, caption := s.figure()
	page.Sections = []report.Section{{Title: "Signals", Blocks: []report.Block{report.Figure{Plot: figure, Caption: caption}}}}

	channels := report.Table{Columns: []report.Column{
		{Label: "Channel", IsText: true}, {Label: "Unit", IsText: true}, {Label: "Rate", Unit: "Hz"},
		{Label: "Samples"}, {Label: "Missing"}, {Label: "Minimum"}, {Label: "Maximum"}, {Label: "Mean"},
	}}
	for _, c := range s.Channels {
		channels.Rows = append(channels.Rows, c.cells())
	}
	if len(channels.Rows) > 0 {
		page.Sections = append(page.Sections, report.Section{Title: "Channels", Blocks: []report.Block{channels}})
	}
	const mostListedKinds = 200
	events := report.Table{Columns: []report.Column{{Label: "Event", IsText: true}, {Label: "Count"}, {Label: "First", Unit: "s"}}}
	for _, kind := range s.EventKinds[:min(len(s.EventKinds), mostListedKinds)] {
		events.Rows = append(events.Rows, []string{signal.Shorten(kind.Label), strconv.Itoa(kind.Count), plainSeconds(kind.FirstS)})
	}
	if len(s.EventKinds) > mostListedKinds {
		events.Caption = fmt.Sprintf("The %d most frequent of %d kinds. ambula export writes all.", mostListedKinds, len(s.EventKinds))
	}
	if len(events.Rows) > 0 {
		page.Sections = append(page.Sections, report.Section{Title: "Events", Blocks: []report.Block{events}})
	}
	return page, figure
}

func (s signalInspection) figure() (_ plot.Figure, caption string) {
	shown := s.rec.Channels[:min(len(s.Channels), mostPlottedChannels)]
	figure := plot.Figure{Title: s.name, Description: "Each channel over time, one above another.", X: plot.Axis{Label: "Time", Unit: "s"}}
	caption = "Each pixel column shows the whole range of its samples, so no peak is lost. A break is a gap or missing samples. Look closer with --from and --to."
	if len(shown) < len(s.Channels) {
		caption = fmt.Sprintf("The first %d of %d channels; choose others with --channel. %s", len(shown), len(s.Channels), caption)
	}
	// Unix time, or a computer's uptime, would leave no room for the ticks.
	zeroS := 0.0
	if math.Abs(s.StartS) >= 1e5 {
		zeroS = math.Floor(s.StartS)
		figure.X.Label = fmt.Sprintf("Time after %.0f s", zeroS)
	}
	isTimed := !slices.ContainsFunc(shown, func(c *signal.Channel) bool { return c.RateHz == 0 })
	if !isTimed {
		figure.X = plot.Axis{Label: "Sample", Whole: true}
	} else if len(s.EventKinds) > 0 {
		figure.Panels = append(figure.Panels, s.eventPanel(zeroS))
	}
	for i, c := range shown {
		timing := signal.Timing{RateHz: 1, StartS: 1 + zeroS}
		if isTimed {
			timing = c.Timing
		}
		series := trace(c.Samples, timing, zeroS)
		var layer plot.Layer = plot.Line{Series: series}
		if s.Channels[i].Missing*4 >= c.Len()*3 || c.Len() == 1 { // lone samples make no line
			layer = plot.Points(series)
		}
		panel := plot.Panel{Y: plot.Axis{Label: c.String(), Unit: string(c.Unit)}, Height: max(70, min(240, 560/float64(len(shown)))), Layers: []plot.Layer{layer}}
		if _, inName := signal.SplitName(c.Name); inName == c.Unit {
			panel.Y.Unit = ""
		}
		figure.Panels = append(figure.Panels, panel)
	}
	return figure, caption
}

// eventPanel has a row for each of the most frequent labels, and one for the rest.
func (s signalInspection) eventPanel(zeroS float64) plot.Panel {
	var names []string
	rows := map[string]int{}
	for i, kind := range s.EventKinds {
		if rows[kind.Label] = min(i, mostPlottedKinds); i < mostPlottedKinds {
			names = append(names, signal.Shorten(kind.Label))
		} else if i == mostPlottedKinds {
			names = append(names, "others")
		}
	}
	starts, lengths := plot.Points{Colour: plot.Vermillion}, plot.Path{Series: plot.Series{Colour: plot.Vermillion}}
	lastS := slices.Repeat([]float64{math.Inf(-1)}, len(names))
	for _, e := range s.rec.Events {
		row, atS := rows[e.Label], e.TimeS-zeroS
		if atS-lastS[row] < s.DurationS/traceColumns {
			continue
		}
		lastS[row], starts.X, starts.Y = atS, append(starts.X, atS), append(starts.Y, float64(row))
		if e.DurationS > 0 {
			lengths.X, lengths.Y = append(lengths.X, atS, atS+e.DurationS, atS), append(lengths.Y, float64(row), float64(row), math.NaN())
		}
	}
	return plot.Panel{Y: plot.Axis{Label: "Events", Categories: names}, Height: 20 * float64(len(names)+1), Layers: []plot.Layer{lengths, starts}}
}

// trace keeps the lowest and the highest sample of each column, so that a long
// recording is not copied. It breaks at gaps, and where a whole column is missing.
func trace(samples signal.Samples, timing signal.Timing, zeroS float64) plot.Series {
	var series plot.Series
	add := func(i int, value float64) {
		series.X, series.Y = append(series.X, timing.Time(i)-zeroS), append(series.Y, value)
	}
	width, gapS := samples.Len()/traceColumns+1, timing.GapS()
	follows := func(i int) bool { return math.Abs(timing.Time(i)-timing.Time(i-1)) <= gapS }
	for first, end := 0, 0; first < samples.Len(); first = end {
		if first > 0 && !follows(first) {
			add(first, math.NaN())
		}
		low, high := first, first
		for end = first + 1; end < min(first+width, samples.Len()) && follows(end); end++ {
			if value := samples.At(end); math.IsNaN(samples.At(low)) {
				low, high = end, end
			} else if value < samples.At(low) {
				low = end
			} else if value > samples.At(high) {
				high = end
			}
		}
		for _, i := range slices.Compact([]int{min(low, high), max(low, high)}) {
			add(i, samples.At(i))
		}
	}
	return series
}
