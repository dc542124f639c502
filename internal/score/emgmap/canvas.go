package emgmap

import (
	"cmp"
	"math"
	"slices"

	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/stats"
)

const (
	pixelsPerSpacing = 10
	// longestSide bounds the pixels along a large or uneven array.
	longestSide = 200
)

func (p point) distance(q point) float64 { return math.Hypot(p.x-q.x, p.y-q.y) }

// turn is positive if going from a to b to c bends one way, and negative if the other.
func turn(a, b, c point) float64 { return (b.x-a.x)*(c.y-a.y) - (b.y-a.y)*(c.x-a.x) }

// canvas is the pixels that an array covers.
type canvas struct {
	corner        point
	step, spacing float64
	rows, columns int
	// inside lists the pixels within the outermost electrodes, counted row by row.
	inside []int
	// aside is half the width that a single line of electrodes is given.
	aside point
}

func newCanvas(pads []pad) canvas {
	var places []point
	var nearest []float64
	for i, p := range pads {
		places, nearest = append(places, p.point), append(nearest, math.Inf(1))
		for j, q := range pads {
			if j != i {
				nearest[i] = min(nearest[i], p.distance(q.point))
			}
		}
	}
	c := canvas{spacing: stats.Median(nearest)}
	a := places[0]
	b := slices.MaxFunc(places, func(p, q point) int { return cmp.Compare(a.distance(p), a.distance(q)) })
	if length := a.distance(b); !slices.ContainsFunc(places, func(p point) bool { return math.Abs(turn(a, b, p)) > 0.1*c.spacing*length }) {
		c.aside = point{(a.y - b.y) / length * c.spacing / 2, (b.x - a.x) / length * c.spacing / 2}
	}
	outline := hull(c.widen(places))
	low, high := outline[0], outline[0]
	for _, p := range outline {
		low, high = point{min(low.x, p.x), min(low.y, p.y)}, point{max(high.x, p.x), max(high.y, p.y)}
	}
	c.corner, c.step = low, max(c.spacing/pixelsPerSpacing, max(high.x-low.x, high.y-low.y)/longestSide)
	c.columns, c.rows = int((high.x-low.x)/c.step+1.001), int((high.y-low.y)/c.step+1.001)
	for pixel := range c.rows * c.columns {
		isInside := true
		for i, p := range outline {
			isInside = isInside && turn(p, outline[(i+1)%len(outline)], c.at(pixel)) >= -1e-6*c.step*c.step
		}
		if isInside {
			c.inside = append(c.inside, pixel)
		}
	}
	return c
}

// widen repeats a single line of places on either side of itself.
func (c canvas) widen(places []point) []point {
	if c.aside == (point{}) {
		return places
	}
	var wide []point
	for _, way := range []float64{0, -1, 1} {
		for _, p := range places {
			wide = append(wide, point{p.x + way*c.aside.x, p.y + way*c.aside.y})
		}
	}
	return wide
}

// hull is Andrew's monotone chain.
func hull(places []point) (outline []point) {
	sorted := slices.SortedFunc(slices.Values(places), func(a, b point) int { return cmp.Or(cmp.Compare(a.x, b.x), cmp.Compare(a.y, b.y)) })
	for range 2 {
		var chain []point
		for _, p := range sorted {
			for len(chain) > 1 && turn(chain[len(chain)-2], chain[len(chain)-1], p) <= 0 {
				chain = chain[:len(chain)-1]
			}
			chain = append(chain, p)
		}
		outline = append(outline, chain[:len(chain)-1]...)
		slices.Reverse(sorted)
	}
	return outline
}

func (c canvas) at(pixel int) point {
	return point{c.corner.x + c.step*float64(pixel%c.columns), c.corner.y + c.step*float64(pixel/c.columns)}
}

// heat lays out a value for each pixel that is inside.
func (c canvas) heat(pixels []float64) plot.Heat {
	rows := learn.Matrix(c.rows, c.columns)
	for _, row := range rows {
		for i := range row {
			row[i] = math.NaN()
		}
	}
	for i, pixel := range c.inside {
		rows[pixel/c.columns][pixel%c.columns] = pixels[i]
	}
	last, half := c.at(c.rows*c.columns-1), c.step/2
	return plot.Heat{Rows: rows, X: plot.Range{Min: c.corner.x - half, Max: last.x + half}, Y: plot.Range{Min: c.corner.y - half, Max: last.y + half}}
}
