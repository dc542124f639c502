package volume

import (
	"image"
	"image/color"
	"math"
	"slices"
)

// Window is the range of values that is shown from black to white.
type Window struct{ Low, High float32 }

// WindowAround returns a window as radiologists state it.
func WindowAround(level, width float32) Window { return Window{level - width/2, level + width/2} }

// Shade maps a value to a brightness. What is not a number is black.
func (w Window) Shade(v float32) uint8 {
	switch {
	case v >= w.High && v > w.Low:
		return math.MaxUint8
	case v > w.Low:
		return uint8((float64(v)-float64(w.Low))/(float64(w.High)-float64(w.Low))*math.MaxUint8 + 0.5)
	}
	return 0
}

// AutoWindow returns the file's own window, the full range of an 8-bit or colour
// picture, or else all but the darkest and brightest half percent.
func (m *Image) AutoWindow() Window {
	switch {
	case m.Window.High > m.Window.Low:
		return m.Window
	case m.White == math.MaxUint8 || m.IsColour && m.White > 0:
		return Window{0, m.White}
	}
	const most, largePrime = 100_000, 2_654_435_761 // a plain stride could fall on one column
	samples := m.Channels[0]
	var some []float32
	for i := range min(most, len(samples)) {
		if v := samples[uint64(i)*largePrime%uint64(len(samples))]; isFinite(v) {
			some = append(some, v)
		}
	}
	slices.Sort(some)
	if tail := len(some) / 200; len(some) > 0 && some[tail] < some[len(some)-1-tail] {
		return Window{some[tail], some[len(some)-1-tail]}
	}
	summary := m.Summarise()
	return Window{float32(summary.Min), float32(summary.Max)}
}

// Plane is a cut through a grid, laid out as a picture. The same plane serves an image and its masks.
type Plane struct {
	Width, Height int
	// PixelMM is the width and height of a pixel.
	PixelMM [2]float64
	// Axes are those of the grid that run across and down, backwards where IsFlipped.
	Axes      [2]int
	IsFlipped [2]bool

	first, across, down int
}

// Index is the place among the grid's samples of a pixel, counted from the top left.
func (p Plane) Index(column, row int) int { return p.first + column*p.across + row*p.down }

// Plane cuts across an axis (0 x, 1 y, 2 z) at an index, in the file's own
// order: the lower of the other two axes runs to the right, and the higher down.
func (g *Grid) Plane(axis, at int) Plane {
	others := [3][2]int{{1, 2}, {0, 2}, {0, 1}}[axis]
	return g.plane(axis, at, others, [2]bool{})
}

// UprightPlane is Plane turned as radiologists view it: the head or else the
// front is up, and the patient's left or else the back is on the right.
func (g *Grid) UprightPlane(axis, at int) Plane {
	if !g.IsOriented {
		return g.Plane(axis, at)
	}
	directions := g.Directions()
	across, down := (axis+1)%3, (axis+2)%3
	if directions[across].WorldAxis > directions[down].WorldAxis {
		across, down = down, across
	}
	return g.plane(axis, at, [2]int{across, down}, [2]bool{!directions[across].IsReversed, !directions[down].IsReversed})
}

func (g *Grid) plane(axis, at int, axes [2]int, isFlipped [2]bool) Plane {
	strides := [3]int{1, g.Size[0], g.Size[0] * g.Size[1]}
	p := Plane{Width: g.Size[axes[0]], Height: g.Size[axes[1]], Axes: axes, IsFlipped: isFlipped, first: at * strides[axis]}
	for i, step := range []*int{&p.across, &p.down} {
		p.PixelMM[i], *step = g.SpacingMM[axes[i]], strides[axes[i]]
		if isFlipped[i] {
			p.first += (g.Size[axes[i]] - 1) * *step
			*step = -*step
		}
	}
	return p
}

// Picture draws a plane through a window, a pixel for each voxel: in colour, or else the first channel in grey.
func (m *Image) Picture(p Plane, w Window) *image.RGBA {
	picture := image.NewRGBA(image.Rect(0, 0, p.Width, p.Height))
	for row := range p.Height {
		for column := range p.Width {
			i := p.Index(column, row)
			shade := w.Shade(m.Channels[0][i])
			if m.IsInverted {
				shade = math.MaxUint8 - shade
			}
			c := color.RGBA{shade, shade, shade, math.MaxUint8}
			if m.IsColour {
				c.G, c.B = w.Shade(m.Channels[1][i]), w.Shade(m.Channels[2][i])
			}
			picture.SetRGBA(column, row, c)
		}
	}
	return picture
}

// Slice draws slice z in the file's own order, through the automatic window.
func (m *Image) Slice(z int) *image.RGBA { return m.Picture(m.Plane(2, z), m.AutoWindow()) }

// Outline paints the inner edge of each label on a picture of the same plane.
// Labels take the colours in turn, from label 1.
func (m *Mask) Outline(picture *image.RGBA, p Plane, colours ...color.Color) {
	labelAt := func(column, row int) uint8 {
		if column < 0 || row < 0 || column >= p.Width || row >= p.Height {
			return 0
		}
		return m.Labels[p.Index(column, row)]
	}
	for y := range p.Height {
		for x := range p.Width {
			l := labelAt(x, y)
			if l != 0 && (labelAt(x-1, y) != l || labelAt(x+1, y) != l || labelAt(x, y-1) != l || labelAt(x, y+1) != l) {
				picture.Set(x, y, colours[int(l-1)%len(colours)])
			}
		}
	}
}
