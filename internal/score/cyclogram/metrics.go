package cyclogram

import (
	"math"
	"slices"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/stats"
)

// measure is a metric of each leg. One that does not apply to a leg is left out in silence.
type measure struct {
	analysis.Metric
	of      func(*leg) float64
	applies func(*leg) bool
}

func always(*leg) bool         { return true }
func hasReference(l *leg) bool { return l.reference != nil }

func stanceAspect(l loop) float64 { return l.stance }
func swingAspect(l loop) float64  { return l.swing }

// jointPair is two neighbours among jointNames, by the upper one's index.
type jointPair int

var jointPairs = []jointPair{0, 1}

func (p jointPair) isIn(l *leg) bool { return l != nil && l.joints[p] != nil && l.joints[p+1] != nil }

func (p jointPair) loops(l *leg) loops { return newLoops(l.joints[p], l.joints[p+1], l.strides) }

func (p jointPair) measures() []measure {
	name, label := jointNames[p]+"_"+jointNames[p+1], capital(jointNames[p])+"–"+jointNames[p+1]
	return []measure{
		{analysis.Metric{Name: name + "_area_deg2", Label: label + " area", Unit: "°²", Help: "with both angles: the mean area of their loop"},
			func(l *leg) float64 { return stats.Mean(p.loops(l).each(loop.area)) }, p.isIn},
		{analysis.Metric{Name: name + "_consistency", Label: label + " consistency", Help: "with both angles: from 0 to 1, how alike the strides' directions are"},
			func(l *leg) float64 { return p.loops(l).consistency() }, p.isIn},
	}
}

var measures = slices.Concat([]measure{
	{analysis.Metric{Name: "d", Label: "Shape d", IsHeadline: true, Help: "the mean over strides of the stance aspect over the swing aspect"},
		func(l *leg) float64 { return stats.Mean(l.loops.each(loop.d)) }, always},
	{analysis.Metric{Name: "d_sd", Label: "SD of d", IsHeadline: true, Help: "the standard deviation of d over strides"},
		func(l *leg) float64 { return stats.SD(l.loops.each(loop.d)) }, always},
	{analysis.Metric{Name: "d_median", Label: "Median d", Help: "the median of d, which one odd stride does not move"},
		func(l *leg) float64 { return stats.Median(l.loops.each(loop.d)) }, always},
	{analysis.Metric{Name: "strides", Label: "Strides", IsHeadline: true, Help: "the strides that were measured"},
		func(l *leg) float64 { return float64(len(l.strides)) }, always},
	{analysis.Metric{Name: "stance_aspect", Label: "Stance aspect", Help: "the mean of the first component's range over the second's, in stance"},
		func(l *leg) float64 { return stats.Mean(l.loops.each(stanceAspect)) }, always},
	{analysis.Metric{Name: "swing_aspect", Label: "Swing aspect", Help: "the same in swing"},
		func(l *leg) float64 { return stats.Mean(l.loops.each(swingAspect)) }, always},
	{analysis.Metric{Name: "loop_spread", Label: "Spread of the loops", IsHeadline: true, Help: "the strides' mean distance from their mean loop, in SDs of a component"},
		func(l *leg) float64 { return l.loops.spread() }, always},
	{analysis.Metric{Name: "components", Label: "Components rotated", Help: "those with an eigenvalue above 1, and at least two"},
		func(l *leg) float64 { return float64(l.axes.kept) }, always},
	{analysis.Metric{Name: "explained_percent", Label: "Variance in the two axes", Unit: "%", Help: "the share of the signals' variance, in the walk that gave the axes"},
		func(l *leg) float64 { return l.axes.percent(0) + l.axes.percent(1) }, always},
	{analysis.Metric{Name: "reference_d", Label: "Shape d of the reference", IsHeadline: true, Help: "with --reference: its mean d"},
		func(l *leg) float64 { return stats.Mean(l.reference.loops.each(loop.d)) }, hasReference},
	{analysis.Metric{Name: "reference_distance", Label: "Distance from the reference", IsHeadline: true, Help: "with --reference: the distance between the two mean loops, in SDs of a component"},
		func(l *leg) float64 { return l.loops.mean().distance(l.reference.loops.mean()) }, hasReference},
	{analysis.Metric{Name: "d_change_p", Label: "p of the difference in d", Help: "with --reference: Mann-Whitney test of the two walks' strides"},
		changeP, hasReference},
}, jointPairs[0].measures(), jointPairs[1].measures())

func changeP(l *leg) float64 {
	test, err := stats.MannWhitney(l.loops.each(loop.d), l.reference.loops.each(loop.d))
	if err != nil {
		return math.NaN()
	}
	return test.P
}

func (m measure) perLeg() analysis.Metric {
	m.Each = "leg"
	return m.Metric
}

func allMetrics() (all []analysis.Metric) {
	for _, m := range measures {
		all = append(all, m.perLeg())
	}
	return all
}

func addMetrics(result *analysis.Result, scored *leg, legs []*leg) {
	if scored.side != gait.Unstated {
		result.Find("leg", "Leg scored", scored.side.String())
	}
	for _, m := range measures {
		if m.applies(scored) {
			result.Add(m.perLeg(), m.of(scored))
		}
	}
	for _, l := range legs {
		for _, m := range measures {
			if len(legs) > 1 && m.applies(l) {
				result.Add(m.perLeg().Of(l.side.String()), m.of(l))
			}
		}
	}
}

func addTables(result *analysis.Result, legs []*leg) {
	side := analysis.Column{Name: "side", Label: "Leg"}
	loadings := result.Table("loadings", "What the axes mean: each signal's correlation with them, in the walk that gave them", side,
		analysis.Column{Name: "signal", Label: "Signal"}, analysis.Column{Name: "component_1", Label: "Component 1"}, analysis.Column{Name: "component_2", Label: "Component 2"})
	strides := result.Table("strides", "Each stride", side, analysis.Column{Name: "start_s", Label: "Start", Unit: "s"},
		analysis.Column{Name: "stance_aspect", Label: "Stance aspect"}, analysis.Column{Name: "swing_aspect", Label: "Swing aspect"}, analysis.Column{Name: "d", Label: "d"})
	for _, l := range legs {
		name := analysis.Words(l.side.String())
		for i, c := range l.channels {
			loadings.Row(name, analysis.Words(c.Name), analysis.Num(l.axes.loadings[0][i]), analysis.Num(l.axes.loadings[1][i]))
		}
		for i, s := range l.loops {
			strides.Row(append([]analysis.Cell{name}, analysis.Nums(l.strides[i].startS, s.stance, s.swing, s.d())...)...)
		}
	}
}
