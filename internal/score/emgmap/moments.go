package emgmap

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/score/emg"
	"github.com/ambula-rehab/ambula/internal/signal"
	"github.com/ambula-rehab/ambula/internal/stats"
)

const (
	maxMaps = 5000
	// reachS is how far an instant's map reaches each way: the paper's 5 samples at 500 Hz.
	reachS = 0.01
	// burstGapS is the least time between two bursts.
	burstGapS = 0.5
)

// moment is one map.
type moment struct {
	signal.Event
	// values has the mean envelope of each electrode.
	values []float64
	measures
}

func (s *side) findMoments(clock signal.Series) error {
	events, err := s.chooseEvents()
	if err != nil {
		return err
	}
	if len(events) > maxMaps {
		return fmt.Errorf("its %d maps are past the limit of %d; give fewer events", len(events), maxMaps)
	}
	sample := func(timeS float64) float64 { return math.Round((timeS - clock.StartS) * clock.RateHz) }
	for _, e := range events {
		from, to := sample(e.TimeS-reachS), sample(e.TimeS+reachS)+1
		if e.DurationS > 2*reachS {
			from, to = sample(e.TimeS), sample(e.TimeS+e.DurationS)
		}
		if from, to = max(from, 0), min(to, float64(len(clock.Values))); from >= to {
			continue
		}
		m := moment{Event: e}
		for _, electrode := range s.electrodes {
			m.values = append(m.values, stats.Mean(electrode.samples[int(from):int(to)]))
		}
		if !floats.HasNaN(m.values) {
			s.moments = append(s.moments, m)
		}
	}
	if len(s.moments) == 0 {
		return fmt.Errorf("no event falls on samples of its %.4g s to %.4g s; put the events on the recording's clock", clock.StartS, clock.Time(len(clock.Values)))
	} else if left := len(events) - len(s.moments); left > 0 {
		s.warnf("%d of %d maps were left out, as they fall in gaps or outside the recording", left, len(events))
	}
	return nil
}

// chooseEvents prefers the event that is named, then heel contacts, tasks, and bursts.
func (s *side) chooseEvents() (events []signal.Event, err error) {
	flag := "--event"
	if s.isOpposite {
		flag = "--opposite-event"
	}
	contacts, _, err := emg.Contacts(s.events, s.event)
	switch {
	case errors.Is(err, emg.ErrWhichFoot):
		return nil, fmt.Errorf("%w; choose one with %s", err, flag)
	case err != nil:
		return nil, fmt.Errorf("%s: %w", flag, err)
	case s.event != "":
		s.when = "at each " + signal.Shorten(s.event)
		return slices.DeleteFunc(slices.Clone(s.events), func(e signal.Event) bool { return signal.KeyOf(e.Label) != signal.KeyOf(s.event) }), nil
	case contacts != nil:
		s.when = "at each heel contact"
		for _, at := range contacts {
			events = append(events, signal.Event{TimeS: at, Label: "heel contact"})
		}
		return events, nil
	}
	conditions, err := emg.Conditions(s.events)
	if err != nil || conditions != nil {
		s.when = "over each task"
		return slices.DeleteFunc(slices.Clone(s.events), func(e signal.Event) bool { return e.DurationS <= 0 }), err
	}
	present := stats.Present(s.overall.Values)
	rule := dsp.PeakRule{MinDistance: int(burstGapS * s.overall.RateHz), MinProminence: 0.4 * stats.Quantile(present, 0.95)}
	for _, peak := range dsp.Peaks(s.overall.Values, rule) {
		events = append(events, signal.Event{TimeS: s.overall.Time(peak.Index), Label: "burst"})
	}
	if s.when = "at the peak of each burst"; events == nil {
		s.when = "over the whole recording"
		events = []signal.Event{{TimeS: s.overall.StartS, DurationS: float64(len(s.overall.Values)) / s.overall.RateHz, Label: "whole recording"}}
	}
	return events, nil
}
