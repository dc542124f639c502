package raster

import (
	"image"
	"image/color"
	"math"
)

// TurnedWarning is for a picture with an orientation tag.
const TurnedWarning = "the file asks viewers to turn or mirror it; it was read as stored, and points and masks count in that order"

// CopyPicture fills one channel, or three, with a picture's samples at their own
// depth and without alpha. It returns the value of white.
func CopyPicture(channels [][]float32, p image.Image) (white float32) {
	shift := 8
	if model := p.ColorModel(); model == color.Gray16Model || model == color.RGBA64Model || model == color.NRGBA64Model {
		shift = 0
	}
	at, bounds, i := colourReader(p), p.Bounds(), 0
	for y := bounds.Min.Y; y < bounds.Max.Y; y++ {
		for x := bounds.Min.X; x < bounds.Max.X; x++ {
			rgb := at(x, y)
			for c, channel := range channels[:min(len(channels), len(rgb))] {
				channel[i] = float32(rgb[c] >> shift)
			}
			i++
		}
	}
	return float32(uint16(math.MaxUint16) >> shift)
}

// IsGrey reports whether a colour model has only greys.
func IsGrey(model color.Model) bool {
	palette, isPalette := model.(color.Palette)
	for _, c := range palette {
		if rgb := stored(c); rgb[0] != rgb[1] || rgb[1] != rgb[2] {
			return false
		}
	}
	return isPalette || model == color.GrayModel || model == color.Gray16Model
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
