package braintumour

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync/atomic"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/learn/nn"
)

const (
	// maxLessonBytes bounds the cutouts in memory. Past it, volumes give only some of their slices.
	maxLessonBytes = 2 << 30
	// tumourShare of the examples show a tumour, however few of a volume's slices do.
	tumourShare = 0.8
	// maxWarnings keeps a remark on every file from filling the report.
	maxWarnings = 10
)

// lessons is the slices that are trained on. Their labels are the network's classes.
type lessons struct {
	layout
	withTumour, without []cutout
}

// loaded is what one entry gives.
type loaded struct {
	cutouts             []cutout
	sequences           int
	isColour, isThinned bool
	warnings            []string
}

// readLessons reads the held-out entries too, so that a bad file shows before the training and not after.
func readLessons(ctx context.Context, job *analysis.Job, result *analysis.Result, c cohort, l layout) (*lessons, error) {
	entries := slices.Concat(c.trained, c.heldOut)
	all := make([]loaded, len(entries))
	var done atomic.Int64
	if err := learn.Each(ctx, len(entries), func(i int) (err error) {
		all[i], err = load(entries[i], cutoutSide(l.Side), maxLessonBytes/len(c.trained), i < len(c.trained))
		job.Progress(readingShare*float64(done.Add(1))/float64(len(entries)), "reading the images")
		return err
	}); err != nil {
		return nil, err
	}
	s := &lessons{layout: l}
	s.Sequences, s.IsColour = all[0].sequences, false
	if s.Sequences == 1 || all[0].isColour {
		if s.IsColour = slices.ContainsFunc(all, func(one loaded) bool { return one.isColour }); s.IsColour {
			s.Sequences = colours
		}
	}
	var warnings []string
	for i, one := range all {
		if !s.takes(one.sequences) {
			return nil, entries[i].row.Errorf("there are %d sequences here, and %d in other rows; give every row the same", one.sequences, s.Sequences)
		}
		warnings = append(warnings, one.warnings...)
		for _, c := range one.cutouts {
			if c = c.repeated(s.Sequences); slices.Max(c.labels) > 0 {
				s.withTumour = append(s.withTumour, c)
			} else {
				s.without = append(s.without, c)
			}
		}
	}
	result.Warn(warnings[:min(len(warnings), maxWarnings)]...)
	if len(warnings) > maxWarnings {
		result.Warnf("%d more warnings on the images are not shown", len(warnings)-maxWarnings)
	}
	if slices.ContainsFunc(all, func(one loaded) bool { return one.isThinned }) {
		result.Warnf("the slices would take more than %d GiB, so evenly spaced ones of each volume are trained on", maxLessonBytes>>30)
	}
	if err := s.numberClasses(); err != nil {
		return nil, fmt.Errorf("%s: %w", c.path, err)
	}
	return s, nil
}

func load(e entry, side, budgetBytes int, isTrainedOn bool) (loaded, error) {
	s, mask, err := e.read()
	if err != nil {
		return loaded{}, err
	}
	one := loaded{sequences: len(s.Channels), isColour: s.IsColour, warnings: s.Warnings}
	if !isTrainedOn {
		return one, nil
	}
	count := min(s.slices(), budgetBytes/(side*side*(one.sequences+1)))
	if count == 0 {
		return one, e.row.Errorf("so many rows would take more than %d GiB; list fewer, or lower --size", maxLessonBytes>>30)
	}
	one.isThinned = count < s.slices()
	for i := range count {
		if c := s.cut((2*i+1)*s.slices()/(2*count), side, mask); !c.isBlank() {
			one.cutouts = append(one.cutouts, c)
		}
	}
	return one, nil
}

// numberClasses turns labels, which may have gaps, into classes, which have none.
func (s *lessons) numberClasses() error {
	isUsed := [256]bool{true}
	for _, c := range s.withTumour {
		for _, label := range c.labels {
			isUsed[label] = true
		}
	}
	var classOf [256]uint8
	for label := range isUsed {
		if isUsed[label] {
			classOf[label], s.Labels = uint8(len(s.Labels)), append(s.Labels, label)
		}
	}
	if n := len(s.Labels) - 1; n == 0 || n >= nn.MaxClasses {
		return fmt.Errorf("the masks to train on have %d labels besides 0; give 1 to %d, in files that are neither smoothed nor JPEG", n, nn.MaxClasses-1)
	}
	for _, c := range s.withTumour {
		for i, label := range c.labels {
			c.labels[i] = classOf[label]
		}
	}
	return nil
}

func (s *lessons) draw(e nn.Example, random *rand.Rand, isAugmented bool) {
	from := s.withTumour
	if len(s.without) > 0 && random.Float64() > tumourShare {
		from = s.without
	}
	v := plainView(s.Sequences, false)
	if isAugmented {
		v = randomView(s.Sequences, random)
	}
	v.draw(e, s.Side, from[random.IntN(len(from))])
}
