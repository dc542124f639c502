package eegclass

import (
	"path/filepath"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/stats"
)

// reportBlocks shows where the model fails, which the confusion of all windows hides.
func reportBlocks(result *analysis.Result, classes []string, blocks []block, votes [][2]int) {
	t := result.Table("blocks", "Each block, when it was held out", analysis.Column{Name: "person", Label: "Person"}, analysis.Column{Name: "file", Label: "File"},
		analysis.Column{Name: "class", Label: "Class"}, windowsMetric.Column(), analysis.Column{Name: "right_percent", Label: "Classed rightly", Unit: "%"})
	for i, b := range blocks {
		t.Row(analysis.Words(b.person), analysis.Words(filepath.Base(b.path)), analysis.Words(classes[b.class]),
			analysis.Num(len(b.windows)), analysis.Num(100*float64(votes[i][b.class])/float64(len(b.windows))))
	}
}

// drawFeatures shows how far each region's band differs between the classes.
func drawFeatures(result *analysis.Result, w weights, blocks []block) {
	var regions, bands []string
	for _, b := range w.Recipe.Bands {
		bands = append(bands, b.Name)
	}
	effects := learn.Matrix(len(w.Recipe.Regions), len(bands))
	for i, r := range w.Recipe.Regions {
		regions = append(regions, r.Name)
		for k := range bands {
			var values [2][]float64
			for _, b := range blocks {
				for _, window := range b.windows {
					values[b.class] = append(values[b.class], window[i*len(bands)+k])
				}
			}
			effects[i][k] = stats.HedgesG(values[1], values[0]).Value
		}
	}
	result.Figure("features", plot.Figure{Title: "Power in " + w.Classes[1] + " against " + w.Classes[0], X: plot.Axis{Label: "Band", Categories: bands}, Panels: []plot.Panel{{
		Y: plot.Axis{Label: "Region", Categories: regions}, Height: 32 * float64(max(len(regions), 3)),
		Layers: []plot.Layer{plot.Heat{Rows: effects, Labels: plot.NumberLabels(effects, 1), Scale: plot.ColourScale{Label: "Difference", Unit: "standard deviations", Diverging: true}}},
	}}}, "Hedges' g over all windows; it describes them, and is no test. A difference mostly in gamma, or at the temples, is more often muscle than brain.")
}
