package plot

import (
	"math"
	"slices"
)

// Bands shades stretches of the horizontal axis over a panel's whole height.
type Bands struct {
	Name   string
	Colour Colour
	// Spans are in rising order.
	Spans []Range
	// Strong bands are the panel's content, not a background to it.
	Strong bool
	// Label is written in each band that is wide enough, so that colour is not
	// the only way to tell them apart.
	Label string
}

func (b Bands) mark() mark {
	if b.Strong {
		return block
	}
	return tint
}

func (b Bands) keys() []key { return []key{{b.Name, b.Colour, b.mark()}} }

func (b Bands) extent(x, _ *reach) {
	for _, span := range b.Spans {
		x.include(span.Min, span.Max)
	}
}

func (b Bands) draw(c *canvas, x, y scale) {
	var shown []Range // in pixels; bands less than one apart are joined
	for _, span := range b.Spans {
		if !span.isSpan() || span.Max <= x.Min || span.Min >= x.Max {
			continue
		}
		from, to := max(x.at(span.Min), 0), min(x.at(span.Max), x.length)
		if n := len(shown); n > 0 && from >= shown[n-1].Min && from < shown[n-1].Max+1 {
			shown[n-1].include(to)
		} else {
			shown = append(shown, Range{from, to})
		}
	}
	c.printf(`<path fill="%v" fill-opacity="%v" d="`, b.Colour, b.mark().opacity())
	for _, s := range shown {
		c.printf("M%v 0H%vV%vH%vz", px(s.Min), px(s.Max), px(y.length), px(s.Min))
	}
	c.printf(`"/>`)
	for _, s := range shown {
		if b.Label != "" && s.Max-s.Min > textWidth(b.Label) {
			c.text((s.Min+s.Max)/2, y.length/2+4, `text-anchor="middle" font-size="11"`, b.Label)
		}
	}
}

// Rule is an upright line at X.
type Rule struct {
	Name   string
	Colour Colour
	X      float64
	Dashed bool
}

func (r Rule) keys() []key        { return []key{{r.Name, r.Colour, lineMark(r.Dashed)}} }
func (r Rule) extent(x, _ *reach) { x.include(r.X) }

func (r Rule) draw(c *canvas, x, y scale) {
	if x.holds(r.X) {
		c.printf(`<path d="M%v 0V%v" stroke="%v" stroke-width="1.5"%s/>`, px(x.at(r.X)), px(y.length), r.Colour, lineMark(r.Dashed).dashes())
	}
}

// Level is a level line at Y, such as a threshold.
type Level struct {
	Name   string
	Colour Colour
	Y      float64
	Dashed bool
}

func (l Level) keys() []key        { return []key{{l.Name, l.Colour, lineMark(l.Dashed)}} }
func (l Level) extent(_, y *reach) { y.include(l.Y) }

func (l Level) draw(c *canvas, x, y scale) {
	if y.holds(l.Y) {
		c.printf(`<path d="M0 %vH%v" stroke="%v" stroke-width="1.5"%s/>`, px(y.at(l.Y)), px(x.length), l.Colour, lineMark(l.Dashed).dashes())
	}
}

// Marks are dots with a label beside each. A label that finds no free place is
// left out.
type Marks struct {
	Series
	Labels []string
}

func (m Marks) keys() []key { return Points(m.Series).keys() }

func (m Marks) draw(c *canvas, x, y scale) {
	Points(m.Series).draw(c, x, y)
	type box struct{ left, right, base float64 }
	var taken []box
	for i, label := range m.Labels[:min(len(m.Labels), len(m.X), len(m.Y))] {
		if !x.holds(m.X[i]) || !y.holds(m.Y[i]) {
			continue
		}
		width, at := textWidth(label), point{x.at(m.X[i]), y.at(m.Y[i])}
		for _, offset := range [...]point{{5, -6}, {-5 - width, -6}, {5, 15}, {-5 - width, 15}} {
			b := box{at.x + offset.x, at.x + offset.x + width, at.y + offset.y}
			inside := b.left >= 0 && b.right <= x.length && b.base >= fontSize-2 && b.base <= y.length-2
			if inside && !slices.ContainsFunc(taken, func(t box) bool {
				return t.left <= b.right && b.left <= t.right && math.Abs(t.base-b.base) < fontSize
			}) {
				taken = append(taken, b)
				c.text(b.left, b.base, `stroke="#fff" stroke-width="3" stroke-linejoin="round" paint-order="stroke"`, label)
				break
			}
		}
	}
}
