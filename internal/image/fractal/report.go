package fractal

import (
	"cmp"
	"math"
	"slices"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/image/picture"
	"github.com/ambula-rehab/ambula/internal/plot"
)

var (
	boxDimension         = analysis.Metric{Name: "box_dimension", Label: "Box dimension", IsHeadline: true, Help: "D₀ of a shape: 1 for a line, 2 for a filled area"}
	boxFit               = analysis.Metric{Name: "box_r2", Label: "Fit of the box dimension, R²", Help: "how straight the counts of boxes lie on logarithmic axes"}
	informationDimension = analysis.Metric{Name: "information_dimension", Label: "Information dimension", Help: "D₁, which weighs each box by its mass"}
	correlationDimension = analysis.Metric{Name: "correlation_dimension", Label: "Correlation dimension", Help: "D₂, which weighs each box by the square of its mass"}
	spectrumWidth        = analysis.Metric{Name: "spectrum_width", Label: "Width of the spectrum", IsHeadline: true, Help: "the greatest α less the least; near 0 where all parts scale alike"}
	alphaMin             = analysis.Metric{Name: "alpha_min", Label: "Least α", Help: "the exponent of the densest parts"}
	alphaPeak            = analysis.Metric{Name: "alpha_peak", Label: "α at the peak", Help: "the exponent with the greatest f"}
	alphaMax             = analysis.Metric{Name: "alpha_max", Label: "Greatest α", Help: "the exponent of the sparsest parts"}
	blanketDimension     = analysis.Metric{Name: "blanket_dimension", Label: "Blanket dimension", IsHeadline: true, Help: "of the grey-level surface: 2 if smooth, near 3 if rough"}
	blanketFit           = analysis.Metric{Name: "blanket_r2", Label: "Fit of the blanket dimension, R²", Help: "how straight the areas lie on logarithmic axes"}
	surfaceArea          = analysis.Metric{Name: "surface_area_ratio", Label: "Surface area over the picture's", Help: "under the thinnest blanket; 1 for a flat picture"}
)

// poorFit is the R² below which the boxes follow no power law.
const poorFit = 0.98

// maxRise is how far the misplaced boxes of a true fractal may lift its highest dimension above D₀.
const maxRise = 0.1

func dotted(s plot.Series) []plot.Layer { return []plot.Layer{plot.Path{Series: s}, plot.Points(s)} }

func addInput(result *analysis.Result, in input) {
	caption := "The whole picture is measured, with any border or lettering."
	if in.measure.isShape {
		caption = "The shape is white. If that is the background, choose the other tone with --foreground."
	}
	result.Figure("picture", plot.Figure{Title: "What was measured", Panels: []plot.Panel{picture.Panel("", plot.Picture{Image: in.drawing})}}, caption)
}

func order(moments []moment, q float64) moment {
	return moments[slices.IndexFunc(moments, func(m moment) bool { return m.q == q })]
}

func addMoments(result *analysis.Result, m measure, moments []moment, logSizes []float64) {
	if counted := order(moments, 0); m.isShape {
		result.Add(boxDimension, counted.dimension)
		result.Add(boxFit, counted.r2)
		addBoxCounts(result, m.sizes(), logSizes, counted)
	} else {
		result.Lack("only a shape has them, and --threshold cuts one from a picture", boxDimension, boxFit)
	}
	result.Add(informationDimension, order(moments, 1).dimension)
	result.Add(correlationDimension, order(moments, 2).dimension)
	if worst := slices.MinFunc(moments, func(a, b moment) int { return cmp.Compare(a.r2, b.r2) }); worst.r2 < poorFit {
		result.Warnf("the boxes follow a power law poorly at order %v (R² %.2f), so the dimensions depend on the sizes of box; see the table of moments", worst.q, worst.r2)
	}
	if order(moments, maxOrder).dimension > order(moments, 0).dimension+maxRise {
		result.Warn("the dimensions rise with their order, which a fractal's cannot, so the spectrum is not to be trusted; if the shape has thick strokes, set --min-box to their width")
	}
	table := result.Table("moments", "Each order of moment",
		analysis.Column{Name: "q", Label: "Order q"}, analysis.Column{Name: "dimension", Label: "Generalised dimension"},
		analysis.Column{Name: "r2", Label: "R²"}, analysis.Column{Name: "alpha", Label: "α"}, analysis.Column{Name: "f", Label: "f(α)"})
	for _, at := range moments {
		table.Row(analysis.Nums(at.q, at.dimension, at.r2, at.alpha, at.f)...)
	}
}

func addBoxCounts(result *analysis.Result, sizes []int, logSizes []float64, counted moment) {
	table := result.Table("boxes", "Boxes that the shape meets", analysis.Column{Name: "box_px", Label: "Side", Unit: "px"}, analysis.Column{Name: "boxes", Label: "Boxes"})
	counts, line := plot.Series{Name: "counted"}, plot.Series{Name: "fitted", Colour: plot.Grey}
	var intercept float64
	for i, logCount := range counted.logSums {
		counts.X, counts.Y = append(counts.X, math.Exp(logSizes[i])), append(counts.Y, math.Round(math.Exp(logCount)))
		table.Row(analysis.Num(sizes[i]), analysis.Num(counts.Y[i]))
		intercept += (logCount + counted.dimension*logSizes[i]) / float64(len(sizes))
	}
	for i, logSize := range logSizes {
		line.X, line.Y = append(line.X, counts.X[i]), append(line.Y, math.Exp(intercept-counted.dimension*logSize))
	}
	result.Figure("boxes", plot.Figure{
		Title: "Box counting", X: plot.Axis{Label: "Side of the box", Unit: "px", Log: true},
		Panels: []plot.Panel{{Height: 220, Y: plot.Axis{Label: "Boxes", Log: true}, Layers: []plot.Layer{plot.Line{Series: line, Dashed: true}, plot.Points(counts)}}},
	}, "The box dimension is how steeply the line falls. Dots that bend away from it show that no one dimension holds at all sizes.")
}

// addSpectrum takes the points in the order of their α.
func addSpectrum(result *analysis.Result, spectrum []point, moments []moment) {
	if len(spectrum) == 0 {
		result.Lack("no level set has enough pixels; raise --alpha-step", spectrumWidth, alphaMin, alphaPeak, alphaMax)
		return
	}
	var curve, dimensions plot.Series
	table := result.Table("spectrum", "The multifractal spectrum", analysis.Column{Name: "alpha", Label: "α"}, analysis.Column{Name: "f", Label: "f(α)"})
	for _, p := range spectrum {
		curve.X, curve.Y = append(curve.X, p.alpha), append(curve.Y, p.f)
		table.Row(analysis.Nums(p.alpha, p.f)...)
	}
	for _, at := range moments {
		dimensions.X, dimensions.Y = append(dimensions.X, at.q), append(dimensions.Y, at.dimension)
	}
	least, most := slices.Min(curve.X), slices.Max(curve.X)
	result.Add(spectrumWidth, most-least)
	result.Add(alphaMin, least)
	result.Add(alphaPeak, curve.X[slices.Index(curve.Y, slices.Max(curve.Y))])
	result.Add(alphaMax, most)
	result.Figure("spectrum", plot.Figure{Title: "Multifractal spectrum", Columns: 2, Panels: []plot.Panel{
		{Height: 240, X: around("Exponent α", curve.X), Y: around("Dimension f(α)", curve.Y), Layers: dotted(curve)},
		{Height: 240, X: plot.Axis{Label: "Order q"}, Y: around("Generalised dimension", dimensions.Y), Layers: dotted(dimensions)},
	}}, "Where all parts scale alike, the spectrum shrinks to a point and the generalised dimensions lie level.")
}

// around is an axis with a margin, so that rounding errors do not look like a curve.
func around(label string, values []float64) plot.Axis {
	const margin = 0.1
	return plot.Axis{Label: label, Range: plot.Range{Min: slices.Min(values) - margin, Max: slices.Max(values) + margin}}
}

func addSignature(result *analysis.Result, found signature, pixels int) {
	dimension, r2 := found.dimension(1, len(found.areas))
	result.Add(blanketDimension, dimension)
	result.Add(blanketFit, r2)
	result.Add(surfaceArea, found.areas[0])
	table := result.Table("signature", "The blanket signature",
		analysis.Column{Name: "thickness", Label: "Thickness δ"}, analysis.Column{Name: "area_px2", Label: "Area A", Unit: "px²"},
		analysis.Column{Name: "signature", Label: "log A / log δ"}, analysis.Column{Name: "dimension", Label: "Dimension near δ"})
	var areas, local plot.Series
	for i, area := range found.areas {
		thickness, ratio := i+1, math.NaN()
		if thickness > 1 {
			ratio = math.Log(area*float64(pixels)) / math.Log(float64(thickness))
		}
		near, _ := found.dimension(max(thickness-1, 1), min(thickness+1, len(found.areas)))
		areas.X, local.Y = append(areas.X, float64(thickness)), append(local.Y, near)
		table.Row(analysis.Nums(float64(thickness), area*float64(pixels), ratio, near)...)
	}
	areas.Y, local.X = found.areas, areas.X
	table = result.Table("cells", "The area, summed over cells", analysis.Column{Name: "cell_px", Label: "Side of a cell", Unit: "px"}, analysis.Column{Name: "area_px2", Label: "Area", Unit: "px²"})
	for i, cell := range found.cells {
		table.Row(analysis.Nums(cell, found.cellAreas[i]*float64(pixels))...)
	}
	const perPixel = "Area per pixel"
	result.Figure("signature", plot.Figure{Title: "Blanket signature", Columns: 3, Panels: []plot.Panel{
		{Height: 200, X: plot.Axis{Label: "Thickness δ", Log: true}, Y: plot.Axis{Label: perPixel, Log: true}, Layers: dotted(areas)},
		{Height: 200, X: plot.Axis{Label: "Thickness δ", Whole: true}, Y: around("Dimension near δ", local.Y), Layers: dotted(local)},
		{Height: 200, X: plot.Axis{Label: "Side of a cell", Unit: "px", Log: true}, Y: plot.Axis{Label: perPixel, FromZero: true}, Layers: dotted(plot.Series{X: found.cells, Y: found.cellAreas})},
	}}, "A thicker blanket smooths over finer detail. The area falls fastest, and the dimension is highest, at the sizes where the picture has most.")
}
