// Package emgfeedback sums up a session of EMG feedback: its calibration, and the levels that were asked for.
package emgfeedback

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/score"
	"github.com/ambula-rehab/ambula/internal/signal"
	"github.com/ambula-rehab/ambula/internal/stats"
	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/internal/stim/protocol"
)

var (
	maximumMetric  = analysis.Metric{Name: "maximum_uv", Label: "Maximum", Unit: "µV", Help: "the envelope in the strongest contraction, if the unit is a voltage", IsHeadline: true}
	contrastMetric = analysis.Metric{Name: "contrast", Label: "Maximum over rest", Help: "that envelope over the one at rest", IsHeadline: true}
	durationMetric = analysis.Metric{Name: "feedback_s", Label: "Feedback", Unit: "s", Help: "how long it ran", IsHeadline: true}
	effortMetric   = analysis.Metric{Name: "mean_effort_percent", Label: "Mean effort", Unit: "%", Help: "the envelope in feedback, from rest to the maximum"}
	changesMetric  = analysis.Metric{Name: "changes", Label: "Changes of level", Help: "their count"}
	shareMetric    = analysis.Metric{Name: "time_percent", Label: "Time", Unit: "%", Help: "the share of feedback at a level; 0 is none", Each: "level"}
)

// Analysis is `ambula score emg-feedback`.
var Analysis = &analysis.Descriptor{
	Family: analysis.Score, Name: "emg-feedback", Title: "EMG feedback", Version: 1,
	Summary:   "The calibration, the effort and the levels of a session of EMG feedback",
	Citations: []string{"Dosen, Mamidanna, Tchimino, Gasparic and Jorgovanovic, “EMG feedback for improved control of myoelectric hand prostheses”"},
	Inputs:    []analysis.Input{{Name: "recording", Kind: analysis.SignalInput, Help: "the EMG and the markers that `ambula protocol feedback` recorded"}},
	Metrics:   []analysis.Metric{maximumMetric, contrastMetric, durationMetric, effortMetric, changesMetric, shareMetric},
	New:       func() analysis.Runner { return &runner{} },
	Example:   example,
}

type runner struct {
	reading score.Reading
	channel string
}

func (r *runner) Params() []analysis.Param {
	return append([]analysis.Param{analysis.Text("channel", &r.channel, "the EMG channel, by name or number; otherwise the first")}, r.reading.Params()...)
}

func (r *runner) Run(_ context.Context, job *analysis.Job, result *analysis.Result) error {
	path := job.File("recording").Path
	rec, err := r.reading.Signal(path, result)
	if err != nil {
		return err
	}
	s, err := r.follow(rec)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if s.isMicrovolts {
		result.Add(maximumMetric, s.Maximum)
	}
	result.Add(contrastMetric, s.Maximum/s.Rest)
	s.report(result)
	return nil
}

// session has the envelope as the live protocol saw it.
type session struct {
	protocol.Calibration
	isMicrovolts             bool
	timesS, envelope, levels []float64
	rest, maximum, feedback  plot.Range
}

func (r *runner) choose(rec *signal.Recording) (*signal.Channel, error) {
	c, err := rec.Channel(r.channel)
	number, _ := strconv.Atoi(r.channel)
	if r.channel == "" {
		number = 1
	}
	if (err != nil || r.channel == "") && number >= 1 && number <= len(rec.Channels) {
		return rec.Channels[number-1], nil
	}
	return c, err
}

func (r *runner) follow(rec *signal.Recording) (*session, error) {
	c, err := r.choose(rec)
	if err != nil {
		return nil, err
	}
	s := &session{}
	if converted, err := c.In(signal.Microvolts, "emg"); err == nil {
		c, s.isMicrovolts = converted, true
	}
	_, endS := rec.Span()
	// The last of each marker counts, as a calibration may be repeated.
	stage := func(from, to protocol.Stage) (span plot.Range) {
		for _, e := range rec.Events {
			if e.Label == from.String() {
				span = plot.Range{Min: e.TimeS, Max: endS}
			} else if e.Label == to.String() && span.Max > 0 {
				span.Max = e.TimeS
			}
		}
		return span
	}
	s.rest, s.maximum, s.feedback = stage(protocol.Rest, protocol.Maximum), stage(protocol.Maximum, protocol.Relax), stage(protocol.Feeding, protocol.Done)
	if s.feedback.Max <= s.feedback.Min {
		return nil, fmt.Errorf("it has no marker %q, so feedback never began; give a session that got past its calibration", protocol.Feeding)
	}
	var envelope protocol.Envelope
	level, events := 0, rec.Events
	for i := range c.Len() {
		for ; len(events) > 0 && events[0].TimeS <= c.Time(i); events = events[1:] {
			_, _ = fmt.Sscanf(events[0].Label, protocol.LevelMarker, &level) // any other marker leaves it
		}
		s.timesS, s.levels = append(s.timesS, c.Time(i)), append(s.levels, float64(min(max(level, 0), stim.MaxChannels)))
		s.envelope = append(s.envelope, envelope.Step(gait.Seconds(c.Time(i)), c.At(i)))
	}
	s.Calibration, err = protocol.Calibrate(s.within(s.envelope, s.rest), s.within(s.envelope, s.maximum))
	return s, err
}

func (s *session) within(values []float64, span plot.Range) (inside []float64) {
	for i, at := range s.timesS {
		if at >= span.Min && at <= span.Max {
			inside = append(inside, values[i])
		}
	}
	return inside
}

func (s *session) report(result *analysis.Result) {
	effort := make([]float64, len(s.envelope))
	for i, value := range s.envelope {
		effort[i] = s.Percent(value)
	}
	levels := s.within(s.levels, s.feedback)
	result.Add(durationMetric, s.feedback.Max-s.feedback.Min)
	result.Add(effortMetric, stats.Mean(stats.Present(s.within(effort, s.feedback))))
	result.Add(changesMetric, math.Max(float64(len(slices.Compact(slices.Clone(levels)))-1), 0))
	counts := make([]int, int(slices.Max(s.levels))+1)
	for _, level := range levels {
		counts[int(level)]++
	}
	for level, count := range counts {
		result.Add(shareMetric.Of(fmt.Sprintf(protocol.LevelMarker, level)), 100*float64(count)/float64(len(levels)))
	}
	result.Figure("feedback", plot.Figure{
		Title: "Effort and level", Description: "The EMG's envelope over time, and below it the level that was fed back.", X: plot.Axis{Label: "Time", Unit: "s"},
		Panels: []plot.Panel{
			{Y: plot.Axis{Label: "Effort", Unit: "% of the maximum", FromZero: true}, Height: 220, Layers: []plot.Layer{
				plot.Bands{Name: "Rest", Colour: plot.Grey, Spans: []plot.Range{s.rest}}, plot.Bands{Name: "Maximum", Colour: plot.Orange, Spans: []plot.Range{s.maximum}},
				plot.Line{Series: plot.Series{X: s.timesS, Y: effort}},
			}},
			{Y: plot.Axis{Label: "Level", Whole: true, FromZero: true}, Layers: []plot.Layer{plot.Line{Series: plot.Series{Colour: plot.Green, X: s.timesS, Y: s.levels}}}},
		},
	}, "The maximum should be a plateau well above rest. Long steps show that the person holds a level.")
}
