package pendulum

import (
	"fmt"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/stats"
)

var (
	dayCount = analysis.Metric{Name: "days", Label: "Days", Help: "with --day: the files, FILE included"}
	ptMean   = analysis.Metric{Name: "pt_score_days_mean", Label: "PT score, mean of days", IsHeadline: true, Help: "with --day: the mean of the days' scores"}
	ptSD     = analysis.Metric{Name: "pt_score_days_sd", Label: "PT score, SD over days", IsHeadline: true, Help: "with --day: the standard deviation of the days' scores"}
	spasMean = analysis.Metric{Name: "spas_days_mean", Label: "SPAS, mean of days", Help: "with --day: the mean of the days' SPAS"}
	spasSD   = analysis.Metric{Name: "spas_days_sd", Label: "SPAS, SD over days", Help: "with --day: the standard deviation of the days' SPAS"}
)

func addDays(result *analysis.Result, visits []visit) {
	result.Add(dayCount, float64(len(visits)))
	figure := plot.Figure{Title: "From day to day", Columns: 2}
	for _, s := range []struct {
		measure
		score    func(...*trial) float64
		mean, sd analysis.Metric
	}{{pt, ptScore, ptMean, ptSD}, {spas, spasScore, spasMean, spasSD}} {
		days, bars := plot.Axis{Label: "Day"}, plot.BarSet{Colour: plot.SkyBlue}
		for i, v := range visits {
			days.Categories = append(days.Categories, fmt.Sprint(i+1))
			bars.Heights, bars.Points = append(bars.Heights, s.score(v.scored...)), append(bars.Points, s.each(v.scored))
		}
		result.Add(s.mean, stats.Mean(bars.Heights))
		result.Add(s.sd, stats.SD(bars.Heights))
		figure.Panels = append(figure.Panels, plot.Panel{Title: s.Label, X: days, Y: plot.Axis{Label: s.Label, FromZero: true}, Layers: []plot.Layer{
			plot.CategoryBars{bars}, plot.Level{Name: "Mean of days", Colour: plot.Black, Y: stats.Mean(bars.Heights), Dashed: true},
		}})
	}
	result.Figure("days", figure, "A bar is a day, and a dot a trial. A change after treatment means little unless it is well beyond the spread of these bars.")

	columns := []analysis.Column{{Name: "day", Label: "Day"}, {Name: "file", Label: "File"}, scoredCount.Column(), pt.Column(), trialsSD.Column(), spas.Column(), firstSwing.Column()}
	table := result.Table("days", "Each day", columns...)
	for i, v := range visits {
		table.Row(append([]analysis.Cell{analysis.Num(i + 1), analysis.Words(v.file.Name())},
			analysis.Nums(float64(len(v.scored)), ptScore(v.scored...), stats.SD(pt.each(v.scored)), spasScore(v.scored...), firstSwing.mean(v.scored))...)...)
	}
}
