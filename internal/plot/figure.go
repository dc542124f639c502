// Package plot draws figures, described by plain values, as standalone SVG.
//
// A figure has no script, style sheet or id, so any number can stand in one
// page. Its size is bounded by its width in pixels, however long its series.
// Values that are NaN or infinite are not drawn.
package plot

import (
	"io"
	"slices"
)

// Figure is a stack of panels over one horizontal axis.
type Figure struct {
	Title string
	// Description is read out by screen readers in place of the picture.
	Description string
	X           Axis
	Panels      []Panel
}

// Panel is one set of axes. Its vertical axis's label and unit are its heading,
// and its layers' names are its legend.
type Panel struct {
	Y Axis
	// Height is in pixels, at a figure width of 880. Zero means 160.
	Height float64
	// Layers are drawn in order, the last on top.
	Layers []Layer
}

// Layer is something drawn in a panel: a Line, Points, Stems, Bands, a Rule,
// Bars or Boxes.
type Layer interface {
	// extent widens x and y to hold the layer's data.
	extent(x, y *Range)
	draw(c *canvas, x, y scale)
	keys() []key
}

// Colour is a colour as SVG writes it.
type Colour string

// The palette of Okabe and Ito, which people with any common colour blindness
// can tell apart, and a neutral grey.
const (
	Black      Colour = "#000000"
	Orange     Colour = "#e69f00"
	SkyBlue    Colour = "#56b4e9"
	Green      Colour = "#009e73"
	Yellow     Colour = "#f0e442"
	Blue       Colour = "#0072b2"
	Vermillion Colour = "#d55e00"
	Purple     Colour = "#cc79a7"
	Grey       Colour = "#8a94a0"
)

// String returns the colour escaped for an attribute. The zero Colour is Blue.
func (c Colour) String() string {
	if c == "" {
		c = Blue
	}
	return escape(string(c))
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
	xData, yScales, left := emptyRange(), make([]scale, len(f.Panels)), 56.0
	for i, p := range f.Panels {
		yData := emptyRange()
		for _, layer := range p.Layers {
			layer.extent(&xData, &yData)
		}
		yScales[i] = p.Y.vertical(yData, p.height())
		for _, t := range yScales[i].ticks {
			left = max(left, min(margin+textWidth(t.label)+8, figureWidth/3))
		}
	}
	x := f.X.horizontal(xData, rightEdge-left)

	var body canvas
	top := float64(margin)
	if f.Title != "" {
		body.text(left, top+14, `font-size="16" font-weight="600"`, f.Title)
		top += rowHeight + panelGap
	}
	var explained []key
	for i, p := range f.Panels {
		keys := p.newKeys(explained)
		explained = append(explained, keys...)
		top = body.heading(left, top, p.Y.title(), keys)
		p.draw(&body, left, top, x, yScales[i])
		top += p.height() + panelGap
	}
	if len(f.Panels) > 0 {
		top = body.bottomAxis(left, top-panelGap, x, f.X.title())
	}

	var svg canvas
	svg.printf(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %d %v" role="img" font-family="%s" font-size="%d" fill="%s">`,
		figureWidth, px(top), fontFamily, fontSize, ink)
	svg.printf("<title>%s</title><desc>%s</desc>\n", escape(f.Title), escape(f.Description))
	svg.printf(`<rect width="100%%" height="100%%" fill="#fff"/>%s</svg>`+"\n", body.Bytes())
	_, err := svg.WriteTo(w)
	return err
}

func (p Panel) height() float64 {
	if p.Height > 0 {
		return p.Height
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

func (p Panel) draw(c *canvas, left, top float64, x, y scale) {
	c.printf(`<g transform="translate(%v %v)">`, px(left), px(top))
	c.grid(x, y)
	// An inner svg clips its content, and needs no id as a clipPath would.
	c.printf(`<svg width="%v" height="%v">`, px(x.length), px(y.length))
	for _, layer := range p.Layers {
		layer.draw(c, x, y)
	}
	c.printf(`</svg><path d="M0 0V%vH%v" fill="none" stroke="%v"/></g>`+"\n", px(y.length), px(x.length), Grey)
}
