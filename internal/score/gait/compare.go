package gait

import (
	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/stats"
)

var (
	cadenceChange = analysis.Metric{Name: "cadence_change_spm", Label: "Cadence, less the baseline's", Unit: "steps/min", IsHeadline: true, Help: "with --baseline: this walk's cadence less the other's"}
	strideTimeP   = analysis.Metric{Name: "stride_time_change_p", Label: "p of the change in stride time", Help: "with --baseline: Mann-Whitney test of the stride times, after Holm's correction"}
)

// compare tests each measure of one walk's strides against another's, as the paper does.
func compare(result *analysis.Result, walk, baseline leg) {
	result.Add(cadenceChange, walk.cadence()-baseline.cadence())
	var (
		tested []measure
		tests  []stats.RankTest
		p      []float64
	)
	for _, m := range measures {
		if test, err := stats.MannWhitney(walk.each(m.of), baseline.each(m.of)); err == nil {
			tested, tests, p = append(tested, m), append(tests, test), append(p, test.P)
		}
	}
	if len(tested) == 0 {
		result.Lack("one of the walks has too few strides", strideTimeP)
		return
	}
	p = stats.Holm(p)
	result.Add(strideTimeP, p[0])

	figure := plot.Figure{Title: "This walk and the baseline", Columns: 2}
	table := result.Table("comparison", "This walk against the baseline, stride by stride",
		analysis.Column{Name: "measure", Label: "Measure"}, analysis.Column{Name: "unit", Label: "Unit"},
		analysis.Column{Name: "walk", Label: "This walk"}, analysis.Column{Name: "baseline", Label: "Baseline"},
		analysis.Column{Name: "shift", Label: "Shift"}, analysis.Column{Name: "shift_low", Label: "95% from"}, analysis.Column{Name: "shift_high", Label: "to"},
		analysis.Column{Name: "rank_biserial", Label: "Effect size r"}, analysis.Column{Name: "p_holm", Label: "p (Holm)"})
	for i, m := range tested {
		shift := tests[i].Shift
		table.Row(append([]analysis.Cell{analysis.Words(m.Label), analysis.Words(m.Unit)},
			analysis.Nums(walk.median(m), baseline.median(m), shift.Value, shift.Low, shift.High, tests[i].RankBiserial, p[i])...)...)
		if m.IsHeadline || m.needs != "" {
			figure.Panels = append(figure.Panels, plot.Panel{
				Title: m.Label, Height: 90, X: plot.Axis{Label: "Each stride", Unit: m.Unit}, Y: plot.Axis{Categories: []string{"This walk", "Baseline"}},
				Layers: []plot.Layer{plot.Boxes{{Colour: plot.Blue, Values: walk.each(m.of)}, {Colour: plot.Grey, Values: baseline.each(m.of)}}},
			})
		}
	}
	result.Figure("comparison", figure, "Boxes that do not overlap show a change between these two walks. They do not show that it will hold on another day.")
}
