package activity

import (
	"fmt"
	"math"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/score/activity/timeline"
	"github.com/ambula-rehab/ambula/internal/stats"
)

var (
	useMetric      = analysis.Metric{Name: "use_ratio", Label: "Use ratio", Help: "the time in which the arm of FILE moves, over that of `--other-arm`", IsHeadline: true}
	armIndexMetric = analysis.Metric{Name: "arm_index_ratio", Label: "Index ratio", Help: "its mean index over the other arm's"}
	anovaFMetric   = analysis.Metric{Name: "anova_f", Label: "F between labels", Help: "of a one-way ANOVA of the labelled segments' mean indexes"}
	anovaPMetric   = analysis.Metric{Name: "anova_p", Label: "p between labels", Help: "its p value"}
)

// at returns the index at a time, and NaN outside the trace.
func (t trace) at(timeS float64) float64 {
	if step := math.Floor((timeS - t.StartS) / t.StepS); step >= 0 && step < float64(t.Steps) {
		return t.index[int(step)]
	}
	return math.NaN()
}

// compareLabels takes each labelled segment as one observation, as the seconds in it are not independent.
func compareLabels(result *analysis.Result, t trace, labelled timeline.Timeline) {
	segments, seconds := make([][]float64, len(labelled.Names)), make([][]float64, len(labelled.Names))
	for _, b := range labelled.Bouts() {
		if present := stats.Present(t.index[b.From:b.To]); len(present) > 0 {
			segments[b.State], seconds[b.State] = append(segments[b.State], stats.Mean(present)), append(seconds[b.State], present...)
		}
	}
	var groups [][]float64
	var names []string
	var boxes plot.Boxes
	for label, means := range segments {
		if len(means) > 0 {
			groups, names = append(groups, means), append(names, labelled.Names[label])
			boxes = append(boxes, plot.Box{Colour: plot.NthColour(label), Values: means, ShowAll: true})
			result.Add(indexMetric.Of(labelled.Names[label]), stats.Mean(seconds[label]))
		}
	}
	panel := plot.Panel{X: indexAxis, Y: plot.Axis{Categories: names}, Height: 8 + 28*float64(len(names)), Layers: []plot.Layer{boxes}}
	result.Figure("labels", plot.Figure{Title: "The index by label", Panels: []plot.Panel{panel}}, "Each dot is the mean of one labelled segment.")

	anova, err := stats.OneWayANOVA(groups...)
	if err != nil {
		result.Lack("it takes two labels, and several segments of one", anovaFMetric, anovaPMetric)
		return
	}
	result.Add(anovaFMetric, anova.F)
	result.Add(anovaPMetric, anova.P)
	table := result.Table("label-pairs", "Pairs of labels, by Tukey's test", analysis.Column{Name: "label", Label: "Label"}, analysis.Column{Name: "less", Label: "Less"},
		analysis.Column{Name: "difference_g", Label: "Difference", Unit: "g"}, analysis.Column{Name: "low_g", Label: "At least", Unit: "g"}, analysis.Column{Name: "high_g", Label: "At most", Unit: "g"}, analysis.Column{Name: "p", Label: "p"})
	for _, c := range anova.Tukey() {
		table.Row(append([]analysis.Cell{analysis.Words(names[c.A]), analysis.Words(names[c.B])}, analysis.Nums(c.Difference.Value, c.Difference.Low, c.Difference.High, c.P)...)...)
	}
}

// compareArms sorts the seconds in which both sensors were worn by which of them moves.
func (s *scoring) compareArms(path string, affected trace, result *analysis.Result) error {
	m, err := (&source{reading: s.reading, unit: s.unit}).read(path)
	if err != nil {
		return err
	}
	result.Warn(m.warnings...)
	spreads := m.spreads()
	noiseG := s.ownNoise(spreads)
	blankUnworn(spreads, noiseG, 60*s.unwornMin)
	other := newTrace(m, spreads, noiseG)
	if !other.Zero.IsZero() && !affected.Zero.IsZero() {
		other.StartS += other.Zero.Sub(affected.Zero).Seconds()
	}
	use := timeline.Timeline{Clock: affected.Clock, Names: []string{"neither arm", "affected arm only", "other arm only", "both arms"}, States: make([]int, affected.Steps)}
	var moving, sums [2]float64
	others := make([]float64, affected.Steps)
	for second, index := range affected.index {
		if others[second] = other.at(affected.TimeS(second) + 0.5); math.IsNaN(index + others[second]) {
			use.States[second] = timeline.None
			continue
		}
		for arm, index := range [2]float64{index, others[second]} {
			if sums[arm] += index; index > s.movingG {
				moving[arm]++
				use.States[second] += 1 << arm
			}
		}
	}
	if len(use.Bouts()) == 0 {
		return fmt.Errorf("%s: it was not worn at the same time as the affected arm's sensor; give both files times on one clock", path)
	}
	result.Add(useMetric, moving[0]/moving[1])
	result.Add(armIndexMetric, sums[0]/sums[1])
	lines := plot.Panel{Y: indexAxis, Layers: []plot.Layer{affected.Line("Other arm", plot.Green, others), affected.Line("Affected arm", plot.Vermillion, affected.index)}}
	result.Figure("arms", plot.Figure{Title: "Use of the arms", X: affected.Axis(), Panels: []plot.Panel{lines, use.Panel("Moving")}}, "Walking swings both arms, and counts as their use.")
	use.Report(result, "use of the arms", timeMetric)
	return nil
}
