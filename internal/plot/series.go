package plot

import (
	"iter"
	"math"
)

// Series is values Y at positions X. If one is longer, its rest is ignored.
type Series struct {
	// Name stands in the legend. A series without one is left out of it.
	Name   string
	Colour Colour
	X, Y   []float64
}

func (s Series) pairs() iter.Seq2[float64, float64] {
	return func(yield func(x, y float64) bool) {
		for i := range min(len(s.X), len(s.Y)) {
			if !yield(s.X[i], s.Y[i]) {
				return
			}
		}
	}
}

func (s Series) extent(x, y *reach) {
	for vx, vy := range s.pairs() {
		if drawable(vx) && drawable(vy) {
			x.include(vx)
			y.include(vy)
		}
	}
}

// Line joins a series' values, and breaks at each NaN. Where X rises, many
// values in one pixel column are drawn as their range, so no peak is lost.
type Line struct {
	Series
	Dashed bool
	// Faint suits one of many lines behind their mean.
	Faint bool
}

func (l Line) begin(c *canvas) {
	weight := `stroke-width="1.5"`
	if l.Faint {
		weight = `stroke-opacity="0.35"`
	}
	c.printf(`<path fill="none" stroke="%v" %s stroke-linejoin="round" stroke-linecap="round"%s d="`, l.Colour, weight, lineMark(l.Dashed).dashes())
}

func (l Line) keys() []key { return []key{{l.Name, l.Colour, lineMark(l.Dashed)}} }

type point struct{ x, y float64 }

// column is the part of a line that lies in one pixel column.
type column struct {
	index                  float64
	first, low, high, last point
	afterGap               bool
}

// columns gathers all that lies beyond an end of the axis in one column.
func (l Line) columns(x, y scale) []column {
	var columns []column
	afterGap := true
	for vx, vy := range l.pairs() {
		if !x.places(vx) || !y.places(vy) {
			afterGap = true
			continue
		}
		p := point{x.at(vx), y.at(vy)}
		index := min(max(math.Floor(p.x), -2), x.length+2)
		if len(columns) == 0 || columns[len(columns)-1].index != index {
			columns = append(columns, column{index, p, p, p, p, afterGap})
		}
		c := &columns[len(columns)-1]
		if p.y < c.low.y {
			c.low = p
		}
		if p.y > c.high.y {
			c.high = p
		}
		c.last, afterGap = p, false
	}
	return columns
}

func (l Line) draw(c *canvas, x, y scale) {
	l.begin(c)
	var pen point
	for _, col := range l.columns(x, y) {
		if col.afterGap {
			pen = col.first
			c.printf("M%v %vh0", px(pen.x), px(pen.y)) // h0 shows a lone value as a dot
		}
		if col.high.x < col.low.x {
			col.low, col.high = col.high, col.low
		}
		for _, p := range [...]point{col.first, col.low, col.high, col.last} {
			if p != pen {
				c.printf("L%v %v", px(p.x), px(p.y))
				pen = p
			}
		}
	}
	c.printf(`"/>`)
}

// Points marks each value with a dot.
type Points Series

func (p Points) extent(x, y *reach) { Series(p).extent(x, y) }
func (p Points) keys() []key        { return []key{{p.Name, p.Colour, dot}} }

func (p Points) draw(c *canvas, x, y scale) {
	c.printf(`<path stroke="%v" stroke-width="6" stroke-linecap="round" d="`, p.Colour)
	covered := map[point]bool{}
	for vx, vy := range Series(p).pairs() {
		if !x.holds(vx) || !y.holds(vy) {
			continue
		}
		at := point{x.at(vx), y.at(vy)}
		if cell := (point{math.Floor(at.x / 2), math.Floor(at.y / 2)}); !covered[cell] {
			covered[cell] = true
			c.printf("M%v %vh0", px(at.x), px(at.y))
		}
	}
	c.printf(`"/>`)
}

// Stems draws an upright line from zero to each value. Those that share a pixel
// column are drawn as one, as tall as the tallest.
type Stems Series

func (s Stems) keys() []key { return []key{{s.Name, s.Colour, block}} }

func (s Stems) extent(x, y *reach) {
	Series(s).extent(x, y)
	y.include(0)
}

func (s Stems) draw(c *canvas, x, y scale) {
	type stem struct {
		at    float64
		reach Range
	}
	stems := make([]stem, int(x.length)+1)
	for vx, vy := range Series(s).pairs() {
		if x.holds(vx) {
			at := x.at(vx)
			stems[int(at)].at = at
			stems[int(at)].reach.include(vy)
		}
	}
	c.printf(`<path stroke="%v" stroke-width="1.5" d="`, s.Colour)
	for _, stem := range stems {
		if stem.reach.isSpan() {
			c.printf("M%v %vV%v", px(stem.at), px(y.at(stem.reach.Min)), px(y.at(stem.reach.Max)))
		}
	}
	c.printf(`"/>`)
}
