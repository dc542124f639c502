package activity

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ambula-rehab/ambula/internal/score/activity/timeline"
	"github.com/ambula-rehab/ambula/internal/signal"
)

// span is a stretch of time in which a person did one thing.
type span struct {
	fromS, toS float64
	label      string
}

// findLabels takes them from a column of words or codes, or else from the events that last.
func (s *source) findLabels(rec *signal.Recording, axis *signal.Channel) ([]span, error) {
	names := []string{"activity", "label", "class"}
	if s.labels != "" {
		names = []string{s.labels}
	}
	var spans []span
	codes, err := rec.Find(names[0], names[1:]...)
	switch words, hasWords := rec.Text(names...); {
	case hasWords && len(words.Values) == axis.Len():
		spans = runs(axis.Timing, axis.Len(), func(i int) string { return words.Values[i] }, func(word string) string { return word })
	case err == nil:
		spans = runs(codes.Timing, codes.Len(), func(i int) uint64 { return math.Float64bits(codes.At(i)) }, codeName)
	case !errors.Is(err, signal.ErrNoChannel):
		return nil, errors.New("several columns could hold the labels; rename all but one")
	case s.labels != "":
		return nil, fmt.Errorf("there is no column %.40q for --labels; check its name", s.labels)
	default:
		for _, e := range rec.Events {
			if e.DurationS > 0 {
				spans = append(spans, span{e.TimeS, e.TimeS + e.DurationS, e.Label})
			}
		}
	}
	for i := range spans {
		spans[i].label = s.className(spans[i].label)
	}
	return joined(slices.DeleteFunc(spans, func(s span) bool { return s.label == "" })), nil
}

// joined makes one span of those that touch and differ only in how their label was typed.
func joined(spans []span) (whole []span) {
	const touchS = 1e-6
	for _, s := range spans {
		last := len(whole) - 1
		if last >= 0 && math.Abs(s.fromS-whole[last].toS) < touchS && timeline.Fold(s.label) == timeline.Fold(whole[last].label) {
			whole[last].toS = s.toS
		} else {
			whole = append(whole, s)
		}
	}
	return whole
}

func codeName(bits uint64) string {
	if code := math.Float64frombits(bits); !math.IsNaN(code) {
		return strconv.FormatFloat(code, 'g', -1, 64)
	}
	return ""
}

// runs makes a span of each run of samples with one value.
func runs[T comparable](t signal.Timing, count int, at func(int) T, name func(T) string) (spans []span) {
	for from, to := 0, 1; to <= count; to++ {
		if to == count || at(to) != at(from) {
			spans, from = append(spans, span{t.Time(from), t.Time(to-1) + 1/t.RateHz, name(at(from))}), to
		}
	}
	return spans
}

// className is what --class makes of a label: nothing, if it lists only others.
func (s *source) className(label string) string {
	if len(s.classes) == 0 {
		return label
	}
	for _, class := range s.classes {
		if code, name, _ := strings.Cut(class, "="); timeline.Fold(code) == timeline.Fold(label) {
			return cmp.Or(strings.TrimSpace(name), label)
		}
	}
	return ""
}

// labelSteps gives a step the label of a span that holds all of it, and so many seconds either side.
func labelSteps(c timeline.Clock, spans []span, marginS float64) []string {
	const slack = 1e-4 // of a step, for rounded times
	labels := make([]string, c.Steps)
	steps := func(timeS float64) float64 { return min(max((timeS-c.StartS)/c.StepS, 0), float64(c.Steps)) }
	for _, s := range spans {
		for step, end := int(math.Ceil(steps(s.fromS+marginS)-slack)), int(steps(s.toS-marginS)+slack); step < end; step++ {
			labels[step] = s.label
		}
	}
	return labels
}
