package signal

import (
	"fmt"
	"slices"
	"sort"
)

// Only returns a recording of the named channels, in that order, with all the events.
func (r *Recording) Only(names ...string) (*Recording, error) {
	part := &Recording{Format: r.Format, Start: r.Start, Events: r.Events, Warnings: r.Warnings}
	for _, name := range names {
		c, err := r.Channel(name)
		if err != nil {
			return nil, err
		}
		if !slices.Contains(part.Channels, c) {
			part.Channels = append(part.Channels, c)
		}
	}
	return part, nil
}

// Between returns the samples from one time to just before another, on the same
// clock, and the events that reach into that stretch. Its channels have no roles.
func (r *Recording) Between(fromS, toS float64) (*Recording, error) {
	part := &Recording{Format: r.Format, Start: r.Start, Texts: slices.Clone(r.Texts), Warnings: r.Warnings}
	isCut, count := make([]bool, len(r.Texts)), 0
	for _, c := range r.Channels {
		if err := c.CheckTimes(); err != nil {
			return nil, err
		}
		first, end := c.indexAt(fromS), c.indexAt(toS)
		end = max(first, end)
		part.Channels, count = append(part.Channels, c.slice(first, end)), count+end-first
		for i, t := range r.Texts {
			if len(t.Values) == c.Len() && !isCut[i] {
				part.Texts[i].Values, isCut[i] = t.Values[first:end], true
			}
		}
	}
	for _, e := range r.Events {
		if e.TimeS < fromS {
			e.TimeS, e.DurationS = fromS, e.TimeS+e.DurationS-fromS
			if e.DurationS <= 0 {
				continue
			}
		}
		if e.DurationS = min(e.DurationS, toS-e.TimeS); e.TimeS < toS {
			part.Events = append(part.Events, e)
		}
	}
	if count+len(part.Events) == 0 {
		firstS, lastS := r.Span()
		return nil, fmt.Errorf("nothing was recorded at those times; choose some from %.13g s to %.13g s", firstS, lastS)
	}
	return part, nil
}

// indexAt returns the first sample at or after a time. Rounding does not move one across it.
func (c *Channel) indexAt(atS float64) int {
	return sort.Search(c.Len(), func(i int) bool { return c.Time(i) >= atS-1e-6/c.RateHz })
}

func (c *Channel) slice(first, end int) *Channel {
	part := *c
	part.first, part.length = c.first+first, end-first
	if first < end {
		part.StartS = c.Time(first)
	}
	if c.TimesS != nil {
		part.TimesS = c.TimesS[first:end]
	}
	return &part
}
