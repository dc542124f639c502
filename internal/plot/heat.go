package plot

import (
	"image"
	"image/color"
	"math"
	"strconv"
	"strings"
)

// Heat colours a grid of values, and leaves each NaN blank. Where there are more
// cells than pixels, a pixel shows the mean of its cells. Its axes must be linear.
type Heat struct {
	// Rows[0][0] lies at the least X and Y.
	Rows [][]float64
	// X and Y are the grid's outer edges. If empty, cells are centred on 0, 1, 2
	// and so on, as categories are.
	X, Y  Range
	Scale ColourScale
	// Labels are written in the cells, if all fit.
	Labels [][]string
}

func (h Heat) keys() []key { return nil }

func (h Heat) size() (columns, rows int) {
	for _, row := range h.Rows {
		columns = max(columns, len(row))
	}
	return columns, len(h.Rows)
}

func (h Heat) extent(x, y *reach) {
	columns, rows := h.size()
	x.fill(h.X.orCells(columns))
	y.fill(h.Y.orCells(rows))
}

func (h Heat) draw(c *canvas, x, y scale) {
	columns, rows := h.size()
	if columns == 0 {
		return
	}
	colours, across, down := h.Scale.fitted(h.Rows), x.pixels(h.X.orCells(columns)), y.pixels(h.Y.orCells(rows))
	width, height := across.resolution(columns), down.resolution(rows)
	sums, counts := make([]float64, width*height), make([]float64, width*height)
	for i, row := range h.Rows {
		for j, v := range row {
			if at := i*height/rows*width + j*width/columns; drawable(v) {
				sums[at] += v
				counts[at]++
			}
		}
	}
	picture := image.NewPaletted(image.Rect(0, 0, width, height), colours.palette())
	for i := range picture.Pix {
		picture.Pix[i] = colours.shade(sums[i] / counts[i])
	}
	c.image(picture, across, down, true)
	if width == columns && height == rows {
		h.label(c, picture, across, down)
	}
}

func (h Heat) label(c *canvas, cells *image.Paletted, across, down Range) {
	width, height := (across.Max-across.Min)/float64(cells.Rect.Dx()), (down.Max-down.Min)/float64(cells.Rect.Dy())
	var labels canvas
	for i, row := range h.Labels {
		for j, label := range row {
			if textWidth(label)+2 > math.Abs(width) || fontSize > math.Abs(height) {
				return
			}
			attributes := `text-anchor="middle" fill="#000"`
			if _, _, _, opacity := cells.At(j, i).RGBA(); opacity > 0 && color.GrayModel.Convert(cells.At(j, i)).(color.Gray).Y < 115 {
				attributes = `text-anchor="middle" fill="#fff"`
			}
			labels.text(across.Min+(float64(j)+0.5)*width, down.Min+(float64(i)+0.5)*height+4.5, attributes, label)
		}
	}
	c.Write(labels.Bytes())
}

// NumberLabels writes out the values for Heat.Labels, with so many decimals.
func NumberLabels(rows [][]float64, decimals int) [][]string {
	labels := make([][]string, len(rows))
	for i, row := range rows {
		labels[i] = make([]string, len(row))
		for j, v := range row {
			if drawable(v) {
				labels[i][j] = strings.Replace(strconv.FormatFloat(v, 'f', decimals, 64), "-", "−", 1)
			}
		}
	}
	return labels
}

// Confusion returns a panel of how often each true class, in a row of counts,
// was taken for each class. Colours show the shares of a row.
func Confusion(classes []string, counts [][]int) Panel {
	heat := Heat{Scale: ColourScale{Label: "Share of the true class", Unit: "%", Range: Range{0, 100}}}
	for _, row := range counts {
		total := 0
		for _, n := range row {
			total += n
		}
		shares, labels := make([]float64, len(row)), make([]string, len(row))
		for j, n := range row {
			shares[j], labels[j] = 100*float64(n)/float64(total), strconv.Itoa(n)
		}
		heat.Rows, heat.Labels = append(heat.Rows, shares), append(heat.Labels, labels)
	}
	return Panel{
		X: Axis{Label: "Predicted", Categories: classes}, Y: Axis{Label: "True", Categories: classes},
		EqualAspect: true, Height: min(120+40*float64(len(classes)), tallestSquare), Layers: []Layer{heat},
	}
}
