package plot

import (
	"math"
	"slices"
)

// Path joins a series' values in their order, wherever they lead: a loop of one
// angle against another, say. It breaks at each NaN.
type Path Line

// mostSegments bounds a path's size. A longer one is drawn more coarsely.
const mostSegments = 6000

func (p Path) keys() []key { return Line(p).keys() }

func (p Path) draw(c *canvas, x, y scale) {
	segments, complete := p.segments(x, y, 1)
	for grain := 2.0; !complete; grain *= 2 {
		segments, complete = p.segments(x, y, grain)
	}
	Line(p).begin(c)
	for i, s := range segments {
		if i == 0 || s[0] != segments[i-1][1] {
			c.printf("M%v %v", px(s[0].x), px(s[0].y))
		}
		c.printf("L%v %v", px(s[1].x), px(s[1].y))
	}
	c.printf(`"/>`)
}

// segments divides the panel into squares of so many pixels, and keeps one
// segment between any two of them.
func (p Path) segments(x, y scale, grain float64) (segments [][2]point, complete bool) {
	square := func(p point) point { return point{math.Floor(p.x / grain), math.Floor(p.y / grain)} }
	drawn, afterGap := map[[2]point]bool{}, true
	var pen point
	for vx, vy := range p.pairs() {
		if !x.places(vx) || !y.places(vy) {
			afterGap = true
			continue
		}
		at := point{x.at(vx), y.at(vy)}
		if between := [2]point{square(pen), square(at)}; !afterGap {
			if between[0] == between[1] {
				continue
			}
			if !drawn[between] {
				drawn[between] = true
				if segments = append(segments, [2]point{pen, at}); len(segments) > mostSegments {
					return nil, false
				}
			}
		}
		pen, afterGap = at, false
	}
	return segments, true
}

// Ribbon shades from Low to High along a rising X, such as an interval around a
// Line. It breaks at each NaN.
type Ribbon struct {
	Name         string
	Colour       Colour
	X, Low, High []float64
}

func (r Ribbon) keys() []key { return []key{{r.Name, r.Colour, tint}} }

func (r Ribbon) extent(x, y *reach) {
	Series{X: r.X, Y: r.Low}.extent(x, y)
	Series{X: r.X, Y: r.High}.extent(x, y)
}

// ribbonColumn is the part of a ribbon that lies in one pixel column.
type ribbonColumn struct {
	index, x float64
	y        Range
}

func (r Ribbon) stretches(x, y scale) (stretches [][]ribbonColumn) {
	var last *ribbonColumn
	afterGap := true
	for i := range min(len(r.X), len(r.Low), len(r.High)) {
		if !x.places(r.X[i]) || !drawable(r.Low[i]) || !y.places(r.High[i]) {
			afterGap = true
			continue
		}
		at := x.at(r.X[i])
		if index := min(max(math.Floor(at), -2), x.length+2); last == nil || last.index != index {
			if afterGap {
				stretches = append(stretches, nil)
			}
			stretch := &stretches[len(stretches)-1]
			*stretch = append(*stretch, ribbonColumn{index, at, emptyRange()})
			last = &(*stretch)[len(*stretch)-1]
		}
		last.y.include(y.at(r.Low[i]), y.at(r.High[i]))
		afterGap = false
	}
	return stretches
}

func (r Ribbon) draw(c *canvas, x, y scale) {
	c.printf(`<path fill="%v" fill-opacity="%v" d="`, r.Colour, tint.opacity())
	for _, stretch := range r.stretches(x, y) {
		c.printf("M")
		for _, col := range stretch {
			c.printf("%v %v ", px(col.x), px(col.y.Min))
		}
		for _, col := range slices.Backward(stretch) {
			c.printf("%v %v ", px(col.x), px(col.y.Max))
		}
		c.printf("z")
	}
	c.printf(`"/>`)
}
