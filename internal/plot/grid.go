package plot

import (
	"reflect"
	"slices"
)

const (
	mostColumns   = 8
	cellGap       = 16
	tallestSquare = 420
)

func (p Panel) hasOwnX() bool { return !reflect.ValueOf(p.X).IsZero() }

func (f Figure) isGrid() bool {
	return f.Columns > 0 || slices.ContainsFunc(f.Panels, func(p Panel) bool {
		return p.Title != "" || p.EqualAspect || p.hasOwnX()
	})
}

// cell is a panel of a grid, with what its layers need of its axes.
type cell struct {
	Panel
	xData, yData reach
}

// grid returns the figure's height. All panels share one legend, and one colour
// bar if they can.
func (f Figure) grid(c *canvas) float64 {
	columns := min(max(f.Columns, 1), mostColumns)
	pitch := float64(rightEdge-margin+cellGap) / float64(columns)
	cells, indent := make([]cell, len(f.Panels)), 0.0
	var keys []key
	for i, p := range f.Panels {
		if !p.hasOwnX() {
			p.X = f.X
		}
		cells[i] = cell{p, emptyReach(), emptyReach()}
		for _, layer := range p.Layers {
			layer.extent(&cells[i].xData, &cells[i].yData)
		}
		_, y := cells[i].scales(pitch - cellGap)
		indent = max(indent, min(cells[i].titleRoom()+y.widestLabel()+8, pitch/2))
		keys = append(keys, p.newKeys(keys)...)
	}
	left, width := margin+indent, pitch-cellGap-indent
	top := c.heading(left, f.title(c, left), "", keys)
	shared := colourScales(f.Panels...)
	for row := range slices.Chunk(cells, columns) {
		if slices.ContainsFunc(row, func(p cell) bool { return p.Title != "" }) {
			top += rowHeight
		}
		bottom := top
		for i, p := range row {
			at := left + float64(i)*pitch
			end := p.place(c, at, top, width, indent)
			if len(shared) > 1 {
				end = c.colourBars(at, end, width, colourScales(p.Panel))
			}
			bottom = max(bottom, end)
		}
		top = bottom
	}
	if len(shared) == 1 {
		top = c.colourBars(left, top, rightEdge-left, shared)
	}
	return top
}

func (p cell) titleRoom() float64 {
	if p.Y.title() == "" {
		return 0
	}
	return rowHeight
}

// place returns the height at which the panel's horizontal axis ends.
func (p cell) place(c *canvas, left, top, width, indent float64) float64 {
	x, y := p.scales(width)
	if p.Title != "" {
		c.text(left, top-7, `font-weight="600"`, shorten(p.Title, (width+cellGap)/1.06))
	}
	if title := p.Y.title(); title != "" {
		c.uprightText(left-indent+11, top+y.length/2, `text-anchor="middle" font-weight="600"`, title)
	}
	p.draw(c, left, top, x, y, indent-p.titleRoom()-8)
	return c.bottomAxis(left, top+y.length, x, p.X.title())
}

// scales reaches an equal aspect by showing more of an axis that is fitted to
// its data, and otherwise by making the panel smaller.
func (p cell) scales(width float64) (x, y scale) {
	height := p.height()
	if p.EqualAspect && p.Height <= 0 {
		height = min(width, tallestSquare)
	}
	x, y = p.X.horizontal(p.xData, width), p.Y.vertical(p.yData, height)
	perPixel := max((x.Max-x.Min)/width, (y.Max-y.Min)/height)
	if !p.EqualAspect || x.log || y.log || !(perPixel > 0) {
		return x, y
	}
	xAxis, width := p.X.zoomed(x, p.xData, perPixel)
	yAxis, height := p.Y.zoomed(y, p.yData, perPixel)
	return xAxis.horizontal(p.xData, width), yAxis.vertical(p.yData, height)
}

func (a Axis) zoomed(s scale, data reach, perPixel float64) (zoomed Axis, length float64) {
	if a.Range.isSpan() || s.named || data.filled {
		a.Range = s.Range
		return a, max((s.Max-s.Min)/perPixel, 1)
	}
	middle, half := s.Min/2+s.Max/2, perPixel*s.length/2
	a.Range = Range{middle - half, middle + half}
	return a, s.length
}
