// Package plot draws figures, described by plain values, as standalone SVG.
//
// A figure has no script, style sheet or id, so any number can stand in one
// page. Its size is bounded by its width in pixels, however long its series.
// Values that are NaN or infinite are not drawn. Heat maps and pictures are
// embedded PNGs, so a page's Content-Security-Policy must have "img-src data:".
// Drawing changes nothing, and is safe for concurrent use.
package plot

import (
	"io"
	"slices"
)

// Figure is a stack of panels over one horizontal axis, or a grid of panels
// with axes of their own.
type Figure struct {
	Title string
	// Description is read out by screen readers in place of the picture.
	Description string
	// X is the horizontal axis of every panel that has none of its own.
	X Axis
	// Columns makes the figure a grid, filled row by row, of at most 8 columns.
	// A panel with a Title, an X or EqualAspect makes it a grid too.
	Columns int
	Panels  []Panel
}

// Panel is one set of axes. Its layers' names are its legend. In a stack, its
// vertical axis's label and unit are its heading.
type Panel struct {
	Title string
	X, Y  Axis
	// EqualAspect gives a unit the same length on both axes.
	EqualAspect bool
	// Height is in pixels, at a figure width of 880. Zero means 160 or, with
	// EqualAspect, the panel's width up to 420.
	Height float64
	// Layers are drawn in order, the last on top.
	Layers []Layer
}

// Layer is something drawn in a panel: a Line, Path, Ribbon, Points, Marks,
// Stems, Bands, a Rule, a Level, Bars, CategoryBars, Boxes, a Heat map, a
// Picture or an Outline.
type Layer interface {
	// extent widens x and y to hold the layer's data.
	extent(x, y *reach)
	draw(c *canvas, x, y scale)
	keys() []key
}

// The layout, in pixels.
const (
	figureWidth   = 880
	margin        = 12
	rightEdge     = figureWidth - 22
	rowHeight     = 22
	panelGap      = 8
	defaultHeight = 160
)

// WriteSVG writes the figure as an SVG document that can also stand inside HTML.
func (f Figure) WriteSVG(w io.Writer) error {
	var body canvas
	layOut := f.stack
	if f.isGrid() {
		layOut = f.grid
	}
	top := layOut(&body)

	var svg canvas
	svg.printf(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %d %v" role="img" font-family="%s" font-size="%d" fill="%s">`,
		figureWidth, px(top), fontFamily, fontSize, ink)
	svg.printf("<title>%s</title><desc>%s</desc>\n", escape(f.Title), escape(f.Description))
	svg.printf(`<rect width="100%%" height="100%%" fill="#fff"/>%s</svg>`+"\n", body.Bytes())
	_, err := svg.WriteTo(w)
	return err
}

// title returns the height at which it ends.
func (f Figure) title(c *canvas, left float64) float64 {
	if f.Title == "" {
		return margin
	}
	c.text(left, margin+14, `font-size="16" font-weight="600"`, f.Title)
	return margin + rowHeight + panelGap
}

// stack returns the figure's height.
func (f Figure) stack(c *canvas) float64 {
	xData, yScales, left := emptyReach(), make([]scale, len(f.Panels)), 56.0
	for i, p := range f.Panels {
		yData := emptyReach()
		for _, layer := range p.Layers {
			layer.extent(&xData, &yData)
		}
		yScales[i] = p.Y.vertical(yData, p.height())
		left = max(left, min(margin+yScales[i].widestLabel()+8, figureWidth/3))
	}
	x := f.X.horizontal(xData, rightEdge-left)

	top := f.title(c, left)
	var explained []key
	for i, p := range f.Panels {
		keys := p.newKeys(explained)
		explained = append(explained, keys...)
		top = c.heading(left, top, p.Y.title(), keys)
		p.draw(c, left, top, x, yScales[i], left-margin-8)
		top += p.height() + panelGap
	}
	if len(f.Panels) > 0 {
		top = c.bottomAxis(left, top-panelGap, x, f.X.title())
	}
	return c.colourBars(left, top, x.length, colourScales(f.Panels...))
}

func (p Panel) height() float64 {
	if p.Height > 0 {
		return max(p.Height, 1)
	}
	return defaultHeight
}

// newKeys leaves out what a panel above has explained already.
func (p Panel) newKeys(explained []key) []key {
	var keys []key
	for _, layer := range p.Layers {
		for _, k := range layer.keys() {
			if k.name != "" && !slices.Contains(explained, k) && !slices.Contains(keys, k) {
				keys = append(keys, k)
			}
		}
	}
	return keys
}

func (p Panel) draw(c *canvas, left, top float64, x, y scale, labelRoom float64) {
	c.printf(`<g transform="translate(%v %v)">`, px(left), px(top))
	c.grid(x, y, labelRoom)
	// An inner svg clips its content, and needs no id as a clipPath would.
	c.printf(`<svg width="%v" height="%v">`, px(x.length), px(y.length))
	for _, layer := range p.Layers {
		layer.draw(c, x, y)
	}
	c.printf(`</svg><path d="M0 0V%vH%v" fill="none" stroke="%v"/></g>`+"\n", px(y.length), px(x.length), Grey)
}
