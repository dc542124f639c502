package evoked

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/ambula-rehab/ambula/internal/score/eeg"
	"github.com/ambula-rehab/ambula/internal/signal"
)

var trialName = regexp.MustCompile(`^((trial|epoch|sweep|trace)_?\d+)$`)

// run is one file, in µV.
type run struct {
	layout layout
	// names has the analysed channels. In series, an eye channel may follow them.
	names   []string
	eye     string
	series  []signal.Series
	markers []signal.Event
}

// load reads the channels of the study, or chooses them if there is none yet.
func (r *runner) load(rec *signal.Recording, markers []signal.Event, s *study, warn func(string)) (_ *run, err error) {
	if markers == nil {
		if markers, err = eeg.Markers(rec); err != nil {
			return nil, err
		}
	}
	names := r.channels
	if s != nil && s.layout != trials {
		names = s.channels
	}
	channels, err := eeg.Channels(rec, names, warn)
	if err != nil {
		return nil, err
	} else if err := channels[0].CheckTimes(); err != nil {
		return nil, err
	}
	found := &run{layout: r.layout}
	if found.layout == auto {
		found.layout = layoutOf(channels, markers)
	}
	var eye *signal.Channel
	if found.layout == continuous {
		if found.markers, err = r.stimuli(markers, warn); err != nil {
			return nil, err
		}
		if eye = eyeOf(rec); len(names) == 0 && len(channels) > 1 {
			channels = slices.DeleteFunc(channels, func(c *signal.Channel) bool { return c == eye })
		}
	}
	for _, c := range channels {
		found.names = append(found.names, c.Label())
	}
	if found.layout == trials {
		found.names = []string{"EEG"}
	} else if len(channels) > eeg.MaxChannels {
		return nil, fmt.Errorf("its %d channels are past the limit of %d; choose some with --channel", len(channels), eeg.MaxChannels)
	}
	if eye != nil && !slices.Contains(channels, eye) {
		channels, found.eye = append(channels, eye), eye.Label()
	}
	found.series, err = r.reading.Microvolts(channels, warn)
	return found, err
}

// layoutOf takes a file for epochs that are already cut if its time passes through zero.
func layoutOf(channels []*signal.Channel, markers []signal.Event) layout {
	switch {
	case len(markers) > 1 || channels[0].StartS >= 0:
		return continuous
	case slices.ContainsFunc(channels, func(c *signal.Channel) bool { return !trialName.MatchString(c.Key()) }):
		return average
	}
	return trials
}

// eyeOf returns the channel in which blinks show best, if there is one.
func eyeOf(rec *signal.Recording) *signal.Channel {
	if c := rec.Assigned("eye"); c != nil {
		return c
	}
	for _, c := range rec.Channels {
		if !strings.Contains(c.Key(), "eog") && eeg.Site(c.Name) != "fp1" {
			continue
		}
		if s := c.Summary(); s.Max > s.Min && 2*s.Missing < c.Len() {
			return c
		}
	}
	return nil
}

// labelKey makes markers the same that differ only in letter case or spacing.
func labelKey(label string) string { return strings.ToLower(strings.Join(strings.Fields(label), " ")) }

// stimuli keeps the markers that the user named, or else those that repeat.
func (r *runner) stimuli(markers []signal.Event, warn func(string)) ([]signal.Event, error) {
	if len(markers) == 0 {
		return nil, errors.New("there are no markers; name their column with --column marker=NAME, or give --events. Epochs that are already cut need times that start before 0")
	}
	counts := map[string]int{}
	for _, m := range markers {
		counts[labelKey(m.Label)]++
	}
	wanted := map[string]bool{}
	for _, label := range slices.Concat(r.markers, r.attended, r.ignored) {
		wanted[labelKey(label)] = true
	}
	isOpen := len(r.markers) == 0 && (len(r.attended) == 0 || len(r.ignored) == 0)
	rare := map[string]int{}
	kept := slices.DeleteFunc(slices.Clone(markers), func(m signal.Event) bool {
		key := labelKey(m.Label)
		if isOpen && !wanted[key] && counts[key] < minEpochs {
			rare[key]++
			return true
		}
		return !isOpen && !wanted[key]
	})
	if len(kept) == 0 {
		return nil, fmt.Errorf("its markers are %s, and none is chosen or comes %d times; name the stimuli with --marker", listed(slices.Sorted(maps.Keys(counts))), minEpochs)
	} else if len(rare) > 0 {
		warn(fmt.Sprintf("markers that come fewer than %d times were not averaged: %s", minEpochs, listed(slices.Sorted(maps.Keys(rare)))))
	}
	return kept, nil
}

func listed(labels []string) string {
	const most = 8
	if len(labels) > most {
		return fmt.Sprintf("%.40q and %d more", labels[:most], len(labels)-most)
	}
	return fmt.Sprintf("%.40q", labels)
}
