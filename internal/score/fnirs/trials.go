package fnirs

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/score/eeg"
	"github.com/ambula-rehab/ambula/internal/signal"
	"github.com/ambula-rehab/ambula/internal/stats"
)

const (
	usualBlockS, usualDelayS = 10, 2
	baselineS                = 2
	// An average runs from leadS before the onset to tailS after the block.
	leadS, tailS = 5, 12
	excerptS     = 100
	leastWindow  = 4
)

// trial is one block of a task. Its windows are only ever held out together.
type trial struct {
	// task is 0, or 1 for that of --versus.
	task, onset int
	windows     []window
}

// window is what the classifier sees of a task or of rest.
type window struct {
	class, from int
	// hbo has the samples of each long pair after each filter.
	hbo [][][]float64
}

// classes names what the classifier tells apart.
func (r *runner) classes() []string {
	switch {
	case r.versus != "":
		return []string{"task " + signal.Shorten(r.task), "task " + signal.Shorten(r.versus)}
	case r.task != "":
		return []string{"task " + signal.Shorten(r.task), "rest"}
	}
	return []string{"task", "rest"}
}

// tasks names the classes that are not rest.
func (r *runner) tasks() []string {
	if r.versus == "" {
		return r.classes()[:1]
	}
	return r.classes()
}

type marker string

func (m marker) String() string { return signal.Shorten(string(m)) }

// onsets returns the markers at which the tasks start.
func (r *runner) onsets(p *person, rec *signal.Recording, events []signal.Event) (_ []signal.Event, err error) {
	if events == nil {
		if events, err = eeg.Markers(rec); err != nil {
			return nil, err
		}
	}
	var names []marker
	for _, e := range events {
		names = append(names, marker(e.Label))
	}
	slices.Sort(names)
	names = slices.Compact(names)
	for _, wanted := range []string{r.task, r.versus} {
		if wanted != "" && !slices.ContainsFunc(names, func(m marker) bool { return strings.EqualFold(string(m), wanted) }) {
			return nil, fmt.Errorf("there is no marker %q; its markers are %s", marker(wanted), signal.List(names))
		}
	}
	if r.task == "" && len(names) > 1 {
		p.warn(fmt.Sprintf("the markers %s all count as the start of one task; choose one with --task", signal.List(names)))
	}
	return slices.DeleteFunc(slices.Clone(events), func(e signal.Event) bool {
		return r.task != "" && !strings.EqualFold(e.Label, r.task) && (r.versus == "" || !strings.EqualFold(e.Label, r.versus))
	}), nil
}

// settleWindow fixes the block's length and the delay by the first recording with markers, so that all are cut alike.
func (r *runner) settleWindow(p *person, onsets []signal.Event) {
	if r.delayS < 0 {
		if r.delayS = usualDelayS; r.isPaper() {
			r.delayS = 0
		}
	}
	if r.blockS > 0 {
		return
	}
	var durations []float64
	for _, e := range onsets {
		durations = append(durations, e.DurationS)
	}
	if r.blockS = stats.Median(durations); r.blockS < 2 || r.blockS > 300 {
		r.blockS = usualBlockS
		p.warn("its markers do not say how long a block lasts, so 10 s is assumed; give --block")
	}
}

// cut makes a trial of each onset whose windows are whole, and hold no part of another block.
func (r *runner) cut(p *person, onsets []signal.Event, isWhole func(from, to int) bool) {
	length, delay, before := p.at(r.blockS), p.at(r.delayS), p.at(baselineS)
	if r.versus == "" {
		before = max(before, length)
	}
	var crowded, broken int
	lastEnd := math.MinInt
	for _, e := range onsets {
		t := trial{onset: p.at(e.TimeS - p.startS)}
		if r.versus != "" && strings.EqualFold(e.Label, r.versus) {
			t.task = 1
		}
		t.windows = []window{{class: t.task, from: t.onset + delay}}
		first := t.onset + delay
		if r.versus == "" {
			t.windows, first = append(t.windows, window{class: 1, from: t.onset - length}), t.onset-length
		}
		// One sample is allowed for the rounding of onsets.
		switch {
		case first+1 < lastEnd:
			crowded++
		case !isWhole(t.onset-before, t.onset+delay+length):
			broken++
		default:
			p.trials = append(p.trials, t)
		}
		lastEnd = t.onset + delay + length
	}
	if crowded > 0 {
		p.warn(fmt.Sprintf("%d of %d blocks follow too soon on another, and were left out; if they are sound, shorten --block or --delay", crowded, len(onsets)))
	}
	if broken > 0 {
		p.warn(fmt.Sprintf("%d of %d blocks reach into a gap or past an end of the recording, and were left out", broken, len(onsets)))
	}
}

// prepare finds a person's trials, and keeps their responses and their filtered windows.
func (r *runner) prepare(ctx context.Context, p *person, rec *signal.Recording, events []signal.Event, room int) error {
	onsets, err := r.onsets(p, rec, events)
	if err != nil {
		return err
	} else if len(onsets) == 0 {
		p.warn("it has no markers, so it gives haemoglobin only; add a column named stim, or give --events")
		return nil
	}
	if r.settleWindow(p, onsets); p.at(r.blockS) < leastWindow {
		return fmt.Errorf("a block of %g s has under %d samples; give a longer --block", r.blockS, leastWindow)
	}
	var cleaned [2][][]float64
	for kind := range cleaned {
		scalp := r.scalpOf(p, kind)
		p.hasScalpOut, cleaned[kind] = scalp != nil, make([][]float64, len(p.long))
		if err := learn.Each(ctx, len(p.long), func(i int) error {
			if cleaned[kind][i] = r.corrected(p, p.long[i].raw[kind]); scalp != nil {
				scalp.remove(cleaned[kind][i], p.long[i], p.rateHz)
			}
			return nil
		}); err != nil {
			return err
		}
	}
	all := meanOf(slices.Concat(cleaned[:]...))
	r.cut(p, onsets, func(from, to int) bool { return from >= 0 && to <= len(all) && !floats.HasNaN(all[from:to]) })
	if len(p.trials) > room {
		return fmt.Errorf("with it the recordings pass the limit of %d trials; give fewer, or choose a marker with --task", maxTrials)
	} else if len(p.trials) == 0 {
		return nil
	}
	r.measureResponses(p, cleaned)
	return r.filterWindows(ctx, p, cleaned[hbo])
}

func (r *runner) filterWindows(ctx context.Context, p *person, cleaned [][]float64) error {
	p.excerptFrom = max(0, p.trials[0].onset-p.at(leadS))
	excerptOf := func(rows [][]float64) []float64 {
		return slices.Clone(meanOf(rows)[p.excerptFrom:min(p.samples, p.excerptFrom+p.at(excerptS))])
	}
	p.excerpt = [][]float64{excerptOf(cleaned)}
	for _, f := range filters {
		apply, filtered := f.design(p.rateHz), make([][]float64, len(cleaned))
		if err := learn.Each(ctx, len(cleaned), func(i int) error { filtered[i] = byStretch(cleaned[i], apply); return nil }); err != nil {
			return err
		}
		p.excerpt = append(p.excerpt, excerptOf(filtered))
		for _, t := range p.trials {
			for i, w := range t.windows {
				rows := learn.Matrix(len(filtered), p.at(r.blockS))
				for pair, row := range rows {
					copy(row, filtered[pair][w.from:])
				}
				t.windows[i].hbo = append(t.windows[i].hbo, rows)
			}
		}
	}
	return nil
}
