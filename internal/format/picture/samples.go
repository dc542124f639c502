package picture

import (
	"image"
	"image/color"
	"math"

	"github.com/ambula-rehab/ambula/internal/volume"
)

// FromPicture returns a picture's samples at their own depth, without alpha.
func FromPicture(p image.Image) *volume.Image {
	bounds, model := p.Bounds(), p.ColorModel()
	m := volume.New(volume.NewGrid(bounds.Dx(), bounds.Dy(), 1), channelsOf(model))
	m.IsColour, m.White = len(m.Channels) == 3, math.MaxUint8
	shift := 8
	if model == color.Gray16Model || model == color.RGBA64Model || model == color.NRGBA64Model {
		m.White, shift = math.MaxUint16, 0
	}
	at := colourReader(p)
	i := 0
	for y := bounds.Min.Y; y < bounds.Max.Y; y++ {
		for x := bounds.Min.X; x < bounds.Max.X; x++ {
			rgb := at(x, y)
			for c, channel := range m.Channels {
				channel[i] = float32(rgb[c] >> shift)
			}
			i++
		}
	}
	return m
}

// colourReader gives 16-bit colours as they are stored, not multiplied by their alpha.
func colourReader(p image.Image) func(x, y int) [3]uint16 {
	switch p := p.(type) {
	case *image.NRGBA:
		return func(x, y int) [3]uint16 { c := p.NRGBAAt(x, y); return widen(c.R, c.G, c.B) }
	case *image.YCbCr:
		return func(x, y int) [3]uint16 { c := p.YCbCrAt(x, y); return widen(color.YCbCrToRGB(c.Y, c.Cb, c.Cr)) }
	case *image.Paletted:
		var colours [256][3]uint16
		for i, c := range p.Palette[:min(len(p.Palette), len(colours))] {
			colours[i] = stored(c)
		}
		return func(x, y int) [3]uint16 { return colours[p.ColorIndexAt(x, y)] }
	case *image.NRGBA64:
		return func(x, y int) [3]uint16 { c := p.NRGBA64At(x, y); return [3]uint16{c.R, c.G, c.B} }
	case image.RGBA64Image:
		return func(x, y int) [3]uint16 { c := p.RGBA64At(x, y); return [3]uint16{c.R, c.G, c.B} }
	}
	return func(x, y int) [3]uint16 { return stored(p.At(x, y)) }
}

func stored(c color.Color) [3]uint16 {
	if c, ok := c.(color.NRGBA); ok {
		return widen(c.R, c.G, c.B)
	}
	r, g, b, _ := c.RGBA()
	return [3]uint16{uint16(r), uint16(g), uint16(b)}
}

func widen(r, g, b uint8) [3]uint16 {
	return [3]uint16{uint16(r) * 0x101, uint16(g) * 0x101, uint16(b) * 0x101}
}

func channelsOf(model color.Model) int {
	palette, isPalette := model.(color.Palette)
	if !isPalette && model != color.GrayModel && model != color.Gray16Model {
		return 3
	}
	for _, c := range palette {
		if rgb := stored(c); rgb[0] != rgb[1] || rgb[1] != rgb[2] {
			return 3
		}
	}
	return 1
}
