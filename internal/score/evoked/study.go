package evoked

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/score/eeg"
)

// study gathers the epochs of all files, as running sums.
type study struct {
	preset
	layout                    layout
	response                  response
	channels                  []string
	rateHz, blankMS, rejectUV float64
	filter                    dsp.Filter
	// An epoch has length samples, of which so many come before the stimulus and
	// form the baseline. The means of the windows' slices follow, up to size.
	length, before, baseline, size int
	// offsetMS is the time of the sample nearest to the stimulus.
	offsetMS float64
	windows  []window

	conditions        []*condition
	offered, rejected int
	// blame counts the rejected epochs by channel.
	blame map[string]int
}

// condition is the epochs of one marker.
type condition struct {
	label             string
	offered, accepted int
	// halves has the odd and the even epochs of each channel.
	halves [][2]moments
}

func (s *study) index(ms float64) int {
	return s.before + int(math.Round((ms-s.offsetMS)*s.rateHz/1000))
}

func (s *study) ms(index int) float64 { return s.offsetMS + 1000*float64(index-s.before)/s.rateHz }

func (s *study) condition(label string) (*condition, error) {
	key := labelKey(label)
	for _, c := range s.conditions {
		if c.label == label || labelKey(c.label) == key {
			return c, nil
		}
	}
	if len(s.conditions) == maxConditions {
		return nil, fmt.Errorf("there are more than %d kinds of marker; choose the stimuli with --marker", maxConditions)
	}
	s.conditions = append(s.conditions, &condition{label: label, halves: make([][2]moments, len(s.channels))})
	return s.conditions[len(s.conditions)-1], nil
}

// add filters a run, and sums its clean epochs.
func (s *study) add(ctx context.Context, r *run) error {
	grid := r.series[0]
	if r.layout != s.layout || math.Abs(grid.RateHz/s.rateHz-1) > 0.005 {
		return fmt.Errorf("its layout is %s at %.5g Hz, and the first file's is %s at %.5g Hz; score them apart", r.layout, grid.RateHz, s.layout, s.rateHz)
	} else if s.layout == average && s.offered > 0 {
		return errors.New("averages cannot be pooled, since their weights are unknown; score each alone")
	}
	onsets := []int{indexAt(grid, 0)}
	if s.layout == continuous {
		onsets = make([]int, len(r.markers))
		for i, m := range r.markers {
			onsets[i] = indexAt(grid, m.TimeS)
		}
	}
	if !slices.ContainsFunc(onsets, func(onset int) bool { return s.cut(grid.Values, onset) != nil }) {
		return fmt.Errorf("no epoch lies within the EEG, which runs from %.3f to %.3f s; put the markers on that clock", grid.StartS, grid.Time(len(grid.Values)-1))
	}
	err := learn.Each(ctx, len(r.series), func(i int) error {
		s.blank(r.series[i].Values, onsets)
		r.series[i].Values = s.filter.ZeroPhaseMirrored(r.series[i].Values)
		return nil
	})
	if err != nil {
		return err
	}
	epochs, scratch := make([][]float64, len(r.series)), make([]float64, s.size)
	for i, onset := range onsets {
		for k, series := range r.series {
			epochs[k] = s.cut(series.Values, onset)
		}
		switch s.layout {
		case continuous:
			err = s.offer(r.markers[i].Label, epochs, r.eye, scratch)
		case trials:
			for k := range epochs {
				err = cmp.Or(err, s.offer("stimulus", epochs[k:k+1], "", scratch))
			}
		default:
			err = s.offer("stimulus", epochs, "", scratch)
		}
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
	}
	return nil
}

// blank draws a line across each pulse's artefact, which a filter would smear over the response.
// Hum goes on across it: a hole in strong hum would pass a low-pass filter as a wave.
func (s *study) blank(x []float64, onsets []int) {
	if s.blankMS == 0 {
		return
	}
	lead, lag := int(leadMS*s.rateHz/1000)+1, int(s.blankMS*s.rateHz/1000)+1
	for _, onset := range onsets {
		if from, to := onset-lead, onset+lag; from >= 0 && to < len(x) {
			hum := dsp.HumAfter(x[:from], s.rateHz, to+1-from)
			floats.Add(floats.Span(x[from:to+1], x[from]-hum[0], x[to]-hum[to-from]), hum)
		}
	}
}

func (s *study) cut(x []float64, onset int) []float64 {
	if from := onset - s.before; from >= 0 && from+s.length <= len(x) {
		return x[from : from+s.length]
	}
	return nil
}

// offer takes one stimulus's epoch on every channel, or on none.
func (s *study) offer(label string, epochs [][]float64, eye string, scratch []float64) error {
	c, err := s.condition(label)
	if err != nil || epochs[0] == nil {
		return err
	}
	s.offered, c.offered = s.offered+1, c.offered+1
	isClean := true
	for k, epoch := range epochs {
		if !eeg.IsClean(epoch, s.rejectUV) {
			name := eye
			if k < len(s.channels) {
				name = s.channels[k]
			}
			s.blame[name]++
			isClean = false
		}
	}
	if !isClean {
		s.rejected++
		return nil
	}
	for k := range s.channels {
		copy(scratch, epochs[k])
		floats.AddConst(-floats.Sum(scratch[:s.baseline])/float64(s.baseline), scratch[:s.length])
		for _, w := range s.windows {
			for i := range w.slices() {
				part := scratch[w.from+i*w.width : min(w.from+(i+1)*w.width, w.to)]
				scratch[w.first+i] = floats.Sum(part) / float64(len(part))
			}
		}
		c.halves[k][c.accepted%2].add(scratch)
	}
	c.accepted++
	return nil
}

// settle drops the conditions that have too few epochs, and says where the rest went.
func (s *study) settle(result *analysis.Result) error {
	cure := "record more stimuli"
	if s.rejected > 0 {
		worst := slices.MaxFunc(slices.Sorted(maps.Keys(s.blame)), func(a, b string) int { return s.blame[a] - s.blame[b] })
		cure = fmt.Sprintf("%d of %d epochs have a gap, are flat or pass --reject, %d of them on %.40q; check that electrode and the unit, choose others with --channel, or raise --reject", s.rejected, s.offered, s.blame[worst], worst)
	}
	least := minEpochs
	if s.layout == average {
		least = 1
	}
	s.conditions = slices.DeleteFunc(s.conditions, func(c *condition) bool {
		if c.accepted < least {
			result.Warnf("marker %.40q has only %d clean epochs, and was left out", c.label, c.accepted)
		}
		return c.accepted < least
	})
	if len(s.conditions) == 0 {
		return fmt.Errorf("no marker has %d clean epochs: %s", least, cure)
	} else if 4*s.rejected > s.offered {
		result.Warn(cure)
	}
	slices.SortFunc(s.conditions, func(a, b *condition) int { return cmp.Compare(a.label, b.label) })
	return nil
}
