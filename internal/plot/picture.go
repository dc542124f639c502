package plot

import (
	"bytes"
	"encoding/base64"
	"image"
	"image/color"
	"image/png"
	"math"
)

// Picture shows an image with its first row at the top, on linear axes. An image
// that is finer than the figure is averaged down.
type Picture struct {
	Image image.Image
	// X and Y are the outer edges, in millimetres, say. If empty, pixels are
	// centred on 0, 1, 2 and so on.
	X, Y Range
}

func (p Picture) keys() []key { return nil }

func (p Picture) size() image.Point {
	if p.Image == nil {
		return image.Point{}
	}
	return p.Image.Bounds().Size()
}

func (p Picture) extent(x, y *reach) {
	x.fill(p.X.orCells(p.size().X))
	y.fill(p.Y.orCells(p.size().Y))
	y.downward = true
}

func (p Picture) draw(c *canvas, x, y scale) {
	if size := p.size(); size.X > 0 && size.Y > 0 {
		across, down := x.pixels(p.X.orCells(size.X)), y.pixels(p.Y.orCells(size.Y))
		c.image(shrink(p.Image, across.resolution(size.X), down.resolution(size.Y)), across, down, true)
	}
}

// shrink keeps a grey image grey, which takes a third of the bytes.
func shrink(source image.Image, width, height int) image.Image {
	from, size := source.Bounds().Min, source.Bounds().Size()
	coloured, grey, isGrey := image.NewRGBA(image.Rect(0, 0, width, height)), image.NewGray(image.Rect(0, 0, width, height)), true
	for y := range height {
		for x := range width {
			var r, g, b, a, n uint64
			for sy := y * size.Y / height; sy < (y+1)*size.Y/height; sy++ {
				for sx := x * size.X / width; sx < (x+1)*size.X/width; sx++ {
					pr, pg, pb, pa := source.At(from.X+sx, from.Y+sy).RGBA()
					r, g, b, a, n = r+uint64(pr), g+uint64(pg), b+uint64(pb), a+uint64(pa), n+257
				}
			}
			mean := color.RGBA{uint8(r / n), uint8(g / n), uint8(b / n), uint8(a / n)}
			coloured.SetRGBA(x, y, mean)
			grey.SetGray(x, y, color.Gray{mean.R})
			isGrey = isGrey && mean == color.RGBA{mean.R, mean.R, mean.R, 255}
		}
	}
	if isGrey {
		return grey
	}
	return coloured
}

// Outline draws the border of a mask's pixels that are not black, over a Picture.
type Outline struct {
	Name   string
	Colour Colour
	Mask   image.Image
	// X and Y are as in Picture.
	X, Y Range
}

func (o Outline) keys() []key        { return []key{{o.Name, o.Colour, solidLine}} }
func (o Outline) extent(x, y *reach) { Picture{o.Mask, o.X, o.Y}.extent(x, y) }

func (o Outline) draw(c *canvas, x, y scale) {
	size := Picture{Image: o.Mask}.size()
	across, down := o.X.orCells(size.X), o.Y.orCells(size.Y)
	border := Path{Series: Series{Colour: o.Colour}}
	edge := func(fromX, fromY, toX, toY int) {
		border.X = append(border.X, across.part(fromX, size.X), across.part(toX, size.X), math.NaN())
		border.Y = append(border.Y, down.part(fromY, size.Y), down.part(toY, size.Y), math.NaN())
	}
	above := make([]bool, size.X+1)
	for row := range size.Y + 1 {
		before := false
		for column := range size.X + 1 {
			inside := column < size.X && row < size.Y && o.covers(column, row)
			if inside != before {
				edge(column, row, column, row+1)
			}
			if inside != above[column] {
				edge(column, row, column+1, row)
			}
			before, above[column] = inside, inside
		}
	}
	border.draw(c, x, y)
}

func (o Outline) covers(column, row int) bool {
	from := o.Mask.Bounds().Min
	r, g, b, _ := o.Mask.At(from.X+column, from.Y+row).RGBA()
	return r|g|b != 0
}

func (r Range) orCells(n int) Range {
	if r.isSpan() {
		return r
	}
	return Range{-0.5, float64(n) - 0.5}
}

func (r Range) part(i, of int) float64 { return r.Min + (r.Max-r.Min)*float64(i)/float64(of) }

// resolution is how many of so many cells can be told apart in a range of pixels.
func (r Range) resolution(cells int) int {
	return min(cells, max(int(math.Abs(r.Max-r.Min)), 1), figureWidth)
}

func (r *reach) fill(edges Range) {
	r.include(edges.Min, edges.Max)
	r.filled = true
}

// pixels returns where Min and Max lie. They fall on a reversed scale.
func (s scale) pixels(r Range) Range { return Range{s.at(r.Min), s.at(r.Max)} }

// image stretches a picture from its first pixel, at each Min, to its last.
func (c *canvas) image(picture image.Image, across, down Range, crisp bool) {
	var encoded bytes.Buffer
	_ = png.Encode(&encoded, picture) // only an empty picture could fail
	rendering := "auto"
	if crisp {
		rendering = "pixelated"
	}
	c.printf(`<image transform="translate(%v %v)scale(%v %v)" width="%v" height="%v" preserveAspectRatio="none" image-rendering="%s" href="data:image/png;base64,%s"/>`,
		px(across.Min), px(down.Min), math.Copysign(1, across.Max-across.Min), math.Copysign(1, down.Max-down.Min),
		px(math.Abs(across.Max-across.Min)), px(math.Abs(down.Max-down.Min)), rendering, base64.StdEncoding.EncodeToString(encoded.Bytes()))
}
