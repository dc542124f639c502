package virtualgait

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/score/footforce"
)

const (
	shownRecords = 20
	excerptS     = 6
)

// gaitFunction is the left foot's force less the right's, over the mean stride.
func gaitFunction(r *footforce.Record, name string, colour plot.Colour) plot.Series {
	s := r.Mean.Series(footforce.Left, name, colour)
	floats.Sub(s.Y, r.Mean.Series(footforce.Right, "", "").Y)
	return s
}

// addDisturbance draws how the source differs from the controls, and returns its RMS.
func addDisturbance(result *analysis.Result, source *footforce.Record, controls []footforce.Record) float64 {
	own := gaitFunction(source, "This walk", plot.Vermillion)
	mean := plot.Series{Name: "Mean of the controls", Colour: plot.Blue, X: own.X, Y: make([]float64, len(own.Y))}
	for i := range controls {
		floats.AddScaled(mean.Y, 1/float64(len(controls)), gaitFunction(&controls[i], "", "").Y)
	}
	disturbance := plot.Series{Colour: plot.Black, X: own.X, Y: floats.SubTo(make([]float64, len(own.Y)), own.Y, mean.Y)}
	result.Figure("disturbance", plot.Figure{Title: "The disturbance", X: footforce.CycleAxis, Panels: []plot.Panel{
		{Y: plot.Axis{Label: "Left force less right", Unit: "body weights"}, Layers: []plot.Layer{plot.Line{Series: mean, Dashed: true}, plot.Line{Series: own}}},
		{Y: plot.Axis{Label: "This walk less the controls", Unit: "body weights", FromZero: true}, Height: 110, Layers: []plot.Layer{plot.Line{Series: disturbance}}},
	}}, "Above zero, the left foot bears more. The lower curve is what the virtual records carry over.")
	return floats.Norm(disturbance.Y, 2) / math.Sqrt(float64(len(own.Y)))
}

func addFigures(result *analysis.Result, source *footforce.Record, made []virtual) {
	strides := plot.Figure{Title: "Mean stride of each record", X: footforce.CycleAxis, Columns: 2}
	excerpt := plot.Panel{Y: footforce.ForceAxis}
	for f := range footforce.Foot(2) {
		panel := plot.Panel{Title: f.Title(), Y: footforce.ForceAxis, Height: 200}
		name := "Virtual"
		for _, v := range made[:min(len(made), shownRecords)] {
			if v.record.Cycles != nil {
				panel.Layers, name = append(panel.Layers, plot.Line{Series: v.record.Mean.Series(f, name, plot.Blue), Faint: true}), ""
			}
		}
		panel.Layers = append(panel.Layers, plot.Line{Series: source.Mean.Series(f, "Real", plot.Vermillion)})
		strides.Panels = append(strides.Panels, panel)

		times := floats.Span(make([]float64, excerptS*footforce.RateHz+1), 0, excerptS)
		excerpt.Layers = append(excerpt.Layers, plot.Line{Series: plot.Series{Name: f.Title(), Colour: plot.NthColour(int(f)), X: times, Y: made[0].forces.Feet[f]}, Dashed: f == footforce.Right})
	}
	result.Figure("strides", strides, "The virtual strides scatter around the real one as healthy people differ from each other.")
	result.Figure("excerpt", plot.Figure{Title: "The start of " + fileName(0), X: plot.Axis{Label: "Time", Unit: "s"}, Panels: []plot.Panel{excerpt}}, "Nobody walked this.")
}

// shownFeatures are those by which a reader can tell whether a record keeps its source's character.
var shownFeatures = slices.DeleteFunc(slices.Clone(footforce.Features), func(f footforce.Feature) bool {
	return !slices.Contains([]string{"stride_time_s", "double_support_percent", "stride_time_variation_percent", "swing_difference_percent"}, f.Name)
})

func addTable(result *analysis.Result, job *analysis.Job, source *footforce.Record, made []virtual) {
	columns := []analysis.Column{{Name: "file", Label: "File"}, {Name: "reference", Label: "Control taken off"}, {Name: "base", Label: "Control added"}, {Name: "strides", Label: "Steady strides"}}
	for _, f := range shownFeatures {
		columns = append(columns, analysis.Column{Name: f.Name, Label: f.Label, Unit: f.Unit})
	}
	table, controls := result.Table("records", "The real walk, and each virtual record", columns...), job.Files("control")
	row := func(r *footforce.Record, file, reference, base string) {
		cells := []analysis.Cell{analysis.Words(file), analysis.Words(reference), analysis.Words(base), analysis.Num(len(r.Cycles))}
		for _, f := range shownFeatures {
			if cells = append(cells, analysis.Num(math.NaN())); r.Cycles != nil {
				cells[len(cells)-1] = analysis.Num(f.Of(r))
			}
		}
		table.Row(cells...)
	}
	row(source, job.File("walk").Name(), "", "")
	for i := range made {
		row(&made[i].record, fileName(i), controls[made[i].Reference].Name(), controls[made[i].Base].Name())
	}
}
