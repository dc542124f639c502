package braintumour

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/stats"
	"github.com/ambula-rehab/ambula/internal/volume"
)

// shownCases is how many held-out images the report draws.
const shownCases = 6

var (
	meanDiceMetric    = analysis.Metric{Name: "dice", Label: "Mean Dice", Help: "Of the whole tumour, over the held-out images that have one. A volume is one image.", IsHeadline: true}
	medianDiceMetric  = analysis.Metric{Name: "median_dice", Label: "Median Dice", Help: "Over the same images.", IsHeadline: true}
	patientDiceMetric = analysis.Metric{Name: "patient_dice", Label: "Mean Dice of a patient", Help: "With all of a patient's images taken together, those without a tumour too."}
	patientLowMetric  = analysis.Metric{Name: "patient_dice_low", Label: "Its 95% interval, from", Help: "By Student's t over patients."}
	patientHighMetric = analysis.Metric{Name: "patient_dice_high", Label: "Its 95% interval, to", Help: "By Student's t over patients."}
	labelDiceMetric   = analysis.Metric{Name: "dice", Label: "Mean Dice", Each: "label", Help: "Over the held-out images that have the label, where there are several labels"}
	missedMetric      = analysis.Metric{Name: "missed_percent", Label: "Tumour slices missed", Unit: "%", Help: "Held-out slices with a tumour of which no pixel was found."}
	falseAlarmMetric  = analysis.Metric{Name: "false_alarm_percent", Label: "Clear slices marked", Unit: "%", Help: "Held-out slices without a tumour in which any pixel was marked."}
)

// overlap counts the voxels of a true mask, of a found one, and of both.
type overlap struct{ marked, found, shared int }

func (o *overlap) count(isMarked, isFound bool) {
	if isMarked {
		o.marked++
	}
	if isFound {
		o.found++
	}
	if isMarked && isFound {
		o.shared++
	}
}

func (o *overlap) add(other overlap) {
	*o = overlap{o.marked + other.marked, o.found + other.found, o.shared + other.shared}
}

// dice is NaN where there is nothing to find.
func (o *overlap) dice() float64 {
	if o.marked == 0 {
		return math.NaN()
	}
	return 2 * float64(o.shared) / float64(o.marked+o.found)
}

// comparison is a found mask against a true one.
type comparison struct {
	whole   overlap
	bySlice []overlap
	byLabel map[int]*overlap
}

func compare(s *scan, truth, found *volume.Mask, labels []int) comparison {
	c := comparison{bySlice: make([]overlap, s.slices()), byLabel: map[int]*overlap{}}
	for _, label := range labels {
		c.byLabel[label] = &overlap{}
	}
	for i, marked := range truth.Labels {
		if marked == 0 && found.Labels[i] == 0 {
			continue
		}
		c.whole.count(marked > 0, found.Labels[i] > 0)
		c.bySlice[s.sliceOf(i)].count(marked > 0, found.Labels[i] > 0)
		for _, label := range labels {
			c.byLabel[label].count(int(marked) == label, int(found.Labels[i]) == label)
		}
	}
	return c
}

func (s *scan) sliceOf(index int) int {
	x, y, z := s.Voxel(index)
	return [3]int{x, y, z}[s.axis]
}

func (e entry) test(ctx context.Context, g *segmenter) (s *scan, truth, found *volume.Mask, err error) {
	if s, truth, err = e.read(); err == nil {
		found, err = g.segment(ctx, s, defaultThreshold, func() {})
	}
	return s, truth, found, err
}

// evaluate runs the held-out images as `ambula image` would, on their own grids.
func evaluate(ctx context.Context, job *analysis.Job, result *analysis.Result, g *segmenter, entries []entry) error {
	comparisons := make([]comparison, len(entries))
	var scored []int
	for i, e := range entries {
		job.Progress(1-testingShare*float64(len(entries)-i)/float64(len(entries)), "testing on the patients held out")
		s, truth, found, err := e.test(ctx, g)
		if err != nil {
			return err
		}
		if comparisons[i] = compare(s, truth, found, g.Labels[1:]); comparisons[i].whole.marked > 0 {
			scored = append(scored, i)
		}
	}
	if len(scored) == 0 {
		result.Lack("no patient with a tumour was held out, so the model is untested", meanDiceMetric, medianDiceMetric, patientDiceMetric)
		return nil
	}
	reportImages(result, comparisons, g.Labels[1:])
	reportPatients(result, comparisons, entries)
	reportSlices(result, comparisons)

	slices.SortStableFunc(scored, func(a, b int) int { return cmp.Compare(comparisons[a].whole.dice(), comparisons[b].whole.dice()) })
	figure := plot.Figure{Title: "Held-out images, from the worst to the best", Description: "Slices with the true and the found outline", Columns: 3}
	for _, rank := range spread(len(scored), shownCases) {
		c := comparisons[scored[rank]]
		s, truth, found, err := entries[scored[rank]].test(ctx, g)
		if err != nil {
			return err
		}
		fullest := slices.Index(c.bySlice, slices.MaxFunc(c.bySlice, func(a, b overlap) int { return a.marked - b.marked }))
		figure.Panels = append(figure.Panels, s.panel(fmt.Sprintf("Dice %.2f", c.whole.dice()), fullest,
			s.outline("True", plot.SkyBlue, truth, fullest, anyLabel), s.outline("Found", plot.Orange, found, fullest, anyLabel)))
	}
	result.Figure("held-out", figure, "Evenly spaced by rank. Of a volume, the slice with the most tumour is shown.")
	return nil
}

func reportImages(result *analysis.Result, comparisons []comparison, labels []int) {
	dices := func(of func(comparison) *overlap) (values []float64) {
		for _, c := range comparisons {
			values = append(values, of(c).dice())
		}
		return stats.Present(values)
	}
	whole := dices(func(c comparison) *overlap { return &c.whole })
	result.Add(meanDiceMetric, stats.Mean(whole))
	result.Add(medianDiceMetric, stats.Median(whole))
	if len(labels) == 1 {
		return
	}
	for _, label := range labels {
		if values := dices(func(c comparison) *overlap { return c.byLabel[label] }); len(values) > 0 {
			result.Add(labelDiceMetric.Of(labelName(label)), stats.Mean(values))
		} else {
			result.Lack("no held-out image has this label", labelDiceMetric.Of(labelName(label)))
		}
	}
}

func reportPatients(result *analysis.Result, comparisons []comparison, entries []entry) {
	names := patients(entries)
	totals, dices := make([]overlap, len(names)), make([]float64, len(names))
	for i, e := range entries {
		at, _ := slices.BinarySearch(names, e.patient)
		totals[at].add(comparisons[i].whole)
	}
	table := result.Table("patients", "The patients held out", analysis.Column{Name: "patient", Label: "Patient"}, analysis.Column{Name: "dice", Label: "Dice"},
		analysis.Column{Name: "true_voxels", Label: "True voxels"}, analysis.Column{Name: "found_voxels", Label: "Found voxels"})
	for i, total := range totals {
		dices[i] = total.dice()
		table.Row(analysis.Words(names[i]), analysis.Num(dices[i]), analysis.Num(total.marked), analysis.Num(total.found))
	}
	dices = stats.Present(dices)
	result.Add(patientDiceMetric, stats.Mean(dices))
	if len(dices) < 2 {
		result.Lack("only one patient with a tumour was held out", patientLowMetric, patientHighMetric)
		return
	}
	interval := stats.MeanInterval(dices)
	result.Add(patientLowMetric, max(0, interval.Low))
	result.Add(patientHighMetric, min(1, interval.High))
}

func reportSlices(result *analysis.Result, comparisons []comparison) {
	var misses, alarms overlap
	for _, c := range comparisons {
		for _, o := range c.bySlice {
			misses.count(o.marked > 0, o.shared == 0)
			alarms.count(o.marked == 0, o.found > 0)
		}
	}
	result.Add(missedMetric, 100*float64(misses.shared)/float64(misses.marked))
	if alarms.marked == 0 {
		result.Lack("every held-out slice has a tumour", falseAlarmMetric)
		return
	}
	result.Add(falseAlarmMetric, 100*float64(alarms.shared)/float64(alarms.marked))
}
