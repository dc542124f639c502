package plot

import (
	"image"
	"image/color"
	"math"
	"slices"
)

// ColourScale says what the colours of a Heat map measure. Panels with equal
// scales share one colour bar.
type ColourScale struct {
	Label, Unit string
	// Range fixes the ends, and values beyond take their colours. If it is
	// empty, the scale fits the data.
	Range Range
	// Diverging runs from blue through white to red, around zero if fitted.
	// Otherwise the colours are viridis, by Smith and van der Walt. Both can be
	// read with any common colour blindness.
	Diverging bool
}

// shades is the number of colours. The one after the last is transparent.
const shades = 128

var (
	viridis   = blend(0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725)
	diverging = blend(0x04467a, 0x56a4d9, 0xf7f7f7, 0xee9452, 0x8f2d00)
)

func blend(stops ...uint32) color.Palette {
	palette := make(color.Palette, shades+1)
	for i := range shades {
		whole, share := math.Modf(float64(i*(len(stops)-1)) / (shades - 1))
		from, to := stops[int(whole)], stops[min(int(whole)+1, len(stops)-1)]
		mix := func(shift int) uint8 {
			return uint8(math.Round((1-share)*float64(uint8(from>>shift)) + share*float64(uint8(to>>shift))))
		}
		palette[i] = color.NRGBA{mix(16), mix(8), mix(0), 255}
	}
	palette[shades] = color.NRGBA{}
	return palette
}

func (s ColourScale) palette() color.Palette {
	if s.Diverging {
		return diverging
	}
	return viridis
}

func (s ColourScale) shade(value float64) uint8 {
	if !drawable(value) {
		return shades
	}
	return uint8(min(max((value-s.Range.Min)/(s.Range.Max-s.Range.Min)*shades, 0), shades-1))
}

func (s ColourScale) fitted(rows [][]float64) ColourScale {
	if s.Range.isSpan() {
		return s
	}
	s.Range = emptyRange()
	for _, row := range rows {
		s.Range.include(row...)
	}
	if s.Diverging {
		s.Range.include(-s.Range.Min, -s.Range.Max)
	}
	if !s.Range.isSpan() {
		s.Range.include(0, 1)
	}
	return s
}

// colourScales returns the different scales of the panels' heat maps.
func colourScales(panels ...Panel) (scales []ColourScale) {
	for _, p := range panels {
		for _, layer := range p.Layers {
			if heat, ok := layer.(Heat); ok {
				if s := heat.Scale.fitted(heat.Rows); !slices.Contains(scales, s) {
					scales = append(scales, s)
				}
			}
		}
	}
	return scales
}

// colourBars returns the height at which they end.
func (c *canvas) colourBars(left, top, room float64, scales []ColourScale) float64 {
	const longest, thickness = 320, 12
	for _, s := range scales {
		ramp := image.NewPaletted(image.Rect(0, 0, shades, 1), s.palette())
		for i := range ramp.Pix {
			ramp.Pix[i] = uint8(i)
		}
		axis := Axis{Label: s.Label, Unit: s.Unit, Range: s.Range}
		x := axis.scale(emptyReach(), min(room, longest), 55)
		c.image(ramp, Range{left, left + x.length}, Range{top, top + thickness}, false)
		top = c.bottomAxis(left, top+thickness, x, axis.title())
	}
	return top
}
