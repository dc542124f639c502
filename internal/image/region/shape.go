package region

import (
	"math"
	"slices"

	"github.com/ambula-rehab/ambula/internal/volume"
)

// Ellipse has a region's area, centre and second moments. Its axes are whole lengths.
type Ellipse struct {
	Area, X, Y, Major, Minor float64
	// Orientation is the major axis's angle from the upright, in radians from −π/2
	// to π/2. It is positive if the top leans to the left.
	Orientation float64
}

// EllipseOf measures a mask that is not empty.
func EllipseOf(m *volume.Mask) (e Ellipse) {
	var xx, xy, yy float64
	for row := range m.Size[1] {
		for column, label := range m.Labels[row*m.Size[0]:][:m.Size[0]] {
			if x, y := float64(column), float64(row); label != 0 {
				e.Area, e.X, e.Y, xx, xy, yy = e.Area+1, e.X+x, e.Y+y, xx+x*x, xy+x*y, yy+y*y
			}
		}
	}
	e.X, e.Y = e.X/e.Area, e.Y/e.Area
	xx, xy, yy = xx/e.Area-e.X*e.X, xy/e.Area-e.X*e.Y, yy/e.Area-e.Y*e.Y
	middle, half := (xx+yy)/2, math.Hypot((xx-yy)/2, xy)
	e.Major, e.Minor = 4*math.Sqrt(middle+half), 4*math.Sqrt(max(middle-half, 0))
	e.Orientation = math.Atan2(2*xy, yy-xx) / 2
	return e
}

// Perimeter is the length of the line through the centres of the border's pixels.
func Perimeter(m *volume.Mask) (length float64) {
	width, height := m.Size[0], m.Size[1]
	has := func(labels []uint8, x, y int) int {
		if x < 0 || y < 0 || x >= width || y >= height || labels[y*width+x] == 0 {
			return 0
		}
		return 1
	}
	beside := func(labels []uint8, x, y int) int {
		return has(labels, x-1, y) + has(labels, x+1, y) + has(labels, x, y-1) + has(labels, x, y+1)
	}
	border := make([]uint8, len(m.Labels))
	for i, label := range m.Labels {
		if label != 0 && beside(m.Labels, i%width, i/width) < 4 {
			border[i] = 1
		}
	}
	for i, label := range border {
		if label == 0 {
			continue
		}
		x, y := i%width, i/width
		straight, slanted := beside(border, x, y), has(border, x-1, y-1)+has(border, x+1, y-1)+has(border, x-1, y+1)+has(border, x+1, y+1)
		switch {
		case (straight == 2 || straight == 3) && slanted <= 2:
			length++
		case straight == 0 && slanted == 2, straight == 1 && slanted == 3:
			length += math.Sqrt2
		case straight == 1 && (slanted == 1 || slanted == 2):
			length += (1 + math.Sqrt2) / 2
		}
	}
	return length
}

// Hull returns the least convex shape that holds the middle of each pixel's sides.
func Hull(m *volume.Mask) *volume.Mask {
	hull, width := volume.NewMask(m.Grid), m.Size[0]
	var lefts, mirroredRights []corner
	for y := range m.Size[1] {
		row := m.Labels[y*width:][:width]
		first, last := slices.IndexFunc(row, func(label uint8) bool { return label != 0 }), width-1
		if first < 0 {
			continue
		}
		for row[last] == 0 {
			last--
		}
		lefts, mirroredRights = extend(lefts, first, y), extend(mirroredRights, -last, y)
	}
	if len(lefts) == 0 {
		return hull
	}
	for y := int(lefts[0].y + 0.5); float64(y) < lefts[len(lefts)-1].y; y++ {
		for x := max(edgeAt(lefts, y), 0); x <= min(-edgeAt(mirroredRights, y), width-1); x++ {
			hull.Labels[y*width+x] = 1
		}
	}
	return hull
}

type corner struct{ x, y float64 }

// extend adds the top, left and bottom of a pixel to a hull's left side, as in Andrew's monotone chain.
func extend(side []corner, column, row int) []corner {
	x, y := float64(column), float64(row)
	for _, c := range []corner{{x, y - 0.5}, {x - 0.5, y}, {x, y + 0.5}} {
		if n := len(side); n > 0 && side[n-1].y == c.y {
			c.x, side = min(c.x, side[n-1].x), side[:n-1]
		}
		for n := len(side); n >= 2 && (side[n-1].x-side[n-2].x)*(c.y-side[n-2].y) >= (c.x-side[n-2].x)*(side[n-1].y-side[n-2].y); n-- {
			side = side[:n-1]
		}
		side = append(side, c)
	}
	return side
}

// edgeAt returns a row's first column that is not left of a side.
func edgeAt(side []corner, row int) int {
	y := float64(row)
	k := slices.IndexFunc(side, func(c corner) bool { return c.y > y })
	a, b := side[k-1], side[k]
	return int(math.Ceil(a.x + (b.x-a.x)*(y-a.y)/(b.y-a.y) - 1e-9))
}
