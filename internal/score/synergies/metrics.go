package synergies

import (
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/analysis"
)

var (
	countMetric       = analysis.Metric{Name: "synergies", Label: "Synergies", Help: "their number, by --rule or --synergies", IsHeadline: true}
	vafMetric         = analysis.Metric{Name: "vaf_percent", Label: "Variance accounted for", Unit: "%", Help: "1 less the squared error over the envelopes' sum of squares", IsHeadline: true}
	r2Metric          = analysis.Metric{Name: "r2", Label: "R²", Help: "the same, with the sum of squares taken around the grand mean", IsHeadline: true}
	firstVAFMetric    = analysis.Metric{Name: "one_synergy_vaf_percent", Label: "VAF of one synergy", Unit: "%", Help: "what a single synergy explains; the higher, the simpler the control", IsHeadline: true}
	worstMuscleMetric = analysis.Metric{Name: "least_muscle_vaf_percent", Label: "VAF of the worst muscle", Unit: "%", Help: "the VAF of the muscle that is explained least"}
	byVAFMetric       = analysis.Metric{Name: "synergies_by_vaf", Label: "Synergies by VAF", Help: "their number by the rule vaf"}
	byLineMetric      = analysis.Metric{Name: "synergies_by_linear_fit", Label: "Synergies by linear fit", Help: "their number by the rule linear-fit"}
	musclesMetric     = analysis.Metric{Name: "muscles", Label: "Muscles", Help: "the channels that were used"}
	cyclesMetric      = analysis.Metric{Name: "cycles", Label: "Cycles", Help: "with heel contacts: the cycles that were used"}

	referenceCountMetric = analysis.Metric{Name: "reference_synergies", Label: "Synergies of the reference", Help: "with --reference: its number, by the same rule"}
	similarityMetric     = analysis.Metric{Name: "similarity", Label: "Similarity to the reference", Help: "with --reference: the mean cosine of the paired synergies", IsHeadline: true}
	chanceMetric         = analysis.Metric{Name: "chance_similarity", Label: "Similarity by chance", Help: "with --reference: the 95th percentile of that with the muscles shuffled"}
	mergedMetric         = analysis.Metric{Name: "merged_synergies", Label: "Merged synergies", Help: "with --reference: those built from two or more of its synergies", IsHeadline: true}
	rebuiltMetric        = analysis.Metric{Name: "reconstruction_similarity", Label: "Similarity when rebuilt", Help: "with --reference: the mean cosine of each synergy with its best sum of the reference's"}
	crossVAFMetric       = analysis.Metric{Name: "reference_vaf_percent", Label: "VAF by the reference's synergies", Unit: "%", Help: "with --reference: what its weights explain of this file"}

	synergyColumn = analysis.Column{Name: "synergy", Label: "Synergy"}
	indexColumns  = []analysis.Column{{Name: "rms", Label: "RMS of activation"}, {Name: "share_percent", Label: "Share of activity", Unit: "%"}, {Name: "vaf_syn_percent", Label: "VAF-Syn as printed", Unit: "%"}}
)

func (o *options) addMetrics(result *analysis.Result, e envelopes, x extraction) {
	vafs := x.muscleVAFs(e)
	worst := floats.MinIdx(vafs)
	result.Add(countMetric, float64(len(x.Weights)))
	result.Add(vafMetric, 100*x.VAF)
	result.Add(r2Metric, x.R2)
	result.Add(firstVAFMetric, 100*x.vafs[0])
	result.Add(worstMuscleMetric, 100*vafs[worst])
	if x.byVAF > 0 {
		result.Add(byVAFMetric, float64(x.byVAF))
	} else {
		result.Lack(fmt.Sprintf("no number of synergies passes %g%%", o.vafPercent), byVAFMetric)
	}
	result.Add(byLineMetric, float64(x.byLine))
	result.Add(musclesMetric, float64(len(e.muscles)))
	if e.cycles > 0 {
		result.Add(cyclesMetric, float64(e.cycles))
	}
	if vafs[worst] < 0.75 {
		result.Warnf("the synergies explain only %.0f%% of %.40s; look at its signal, or take one more with --synergies", 100*vafs[worst], e.muscles[worst])
	}
	if o.rule == byLine && o.count == 0 && len(e.muscles) < 8 {
		result.Warn("with fewer than 8 muscles the R² curve is too short for the linear fit to mean much; use --rule vaf")
	}
}

func addTables(result *analysis.Result, e envelopes, x extraction) {
	columns := slices.Concat([]analysis.Column{synergyColumn, {Name: "muscles", Label: "Leading muscles"}}, indexColumns)
	if e.cycles > 0 {
		columns = append(columns, analysis.Column{Name: "peak_percent", Label: "Peak", Unit: "% of cycle"}, analysis.Column{Name: "width_percent", Label: "Width at half height", Unit: "% of cycle"})
	}
	summary := result.Table("synergies", "The synergies", columns...)
	var each []analysis.Column
	for k, m := range modulate(x.Factors, [][2]int{{0, len(e.at)}}) {
		cells := append([]analysis.Cell{analysis.Num(k + 1), analysis.Words(leaders(e.muscles, x.Weights[k]))}, m.cells()...)
		if e.cycles > 0 {
			shape := e.shape(x.Activations[k])
			half := (slices.Min(shape) + slices.Max(shape)) / 2
			above := floats.Count(func(v float64) bool { return v > half }, shape)
			cells = append(cells, analysis.Nums(100*float64(floats.MaxIdx(shape))/cyclePoints, 100*float64(above)/cyclePoints)...)
		}
		summary.Row(cells...)
		each = append(each, analysis.Column{Name: fmt.Sprintf("synergy_%d", k+1), Label: synergyName(k)})
	}
	addModulation(result, e, x)

	weights := result.Table("weights", "Weights of the muscles", slices.Concat([]analysis.Column{{Name: "muscle", Label: "Muscle"}}, each, []analysis.Column{vafMetric.Column()})...)
	for i, vaf := range x.muscleVAFs(e) {
		weights.Row(slices.Concat([]analysis.Cell{analysis.Words(e.muscles[i])}, across(x.Weights, i), analysis.Nums(100*vaf))...)
	}
	curve := result.Table("fit", "Fit by the number of synergies", countMetric.Column(), vafMetric.Column(), r2Metric.Column())
	for i, vaf := range x.vafs {
		curve.Row(analysis.Nums(float64(i+1), 100*vaf, x.r2s[i])...)
	}
	at := analysis.Column{Name: "point", Label: "Point"}
	if e.isTimed {
		at = analysis.Column{Name: "time_s", Label: "Time", Unit: "s"}
	}
	activations := result.Table("activations", "Activations", append([]analysis.Column{at}, each...)...)
	for t, time := range e.at {
		activations.Row(append(analysis.Nums(time), across(x.Activations, t)...)...)
	}
}

func across(rows [][]float64, i int) []analysis.Cell {
	cells := make([]analysis.Cell, len(rows))
	for k, row := range rows {
		cells[k] = analysis.Num(row[i])
	}
	return cells
}

func synergyName(k int) string { return fmt.Sprintf("Synergy %d", k+1) }

// leaders names the muscles with over half the greatest weight, the greatest first.
func leaders(muscles []string, weights []float64) string {
	sorted, order := slices.Clone(weights), make([]int, len(weights))
	floats.ArgsortStable(sorted, order)
	var names []string
	for _, i := range slices.Backward(order) {
		if weights[i] > sorted[len(sorted)-1]/2 && len(names) < 6 {
			names = append(names, muscles[i])
		}
	}
	return strings.Join(names, ", ")
}
