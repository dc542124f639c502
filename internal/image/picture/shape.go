package picture

import (
	"fmt"
	"image"
	"slices"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/volume"
)

// Tone says which of a mask's two tones is the shape.
type Tone string

// The tones. Rarer is the one that covers less of the picture.
const (
	Rarer Tone = "rarer"
	Light Tone = "light"
	Dark  Tone = "dark"
)

// Param is the flag that chooses a tone.
func (t *Tone) Param() analysis.Param {
	return analysis.Choice("foreground", t, "which tone of a mask is the shape; rarer is the one that covers less", Rarer, Light, Dark)
}

// maxMidtones is the share of a mask's shape that may be neither dark nor light,
// as smooth edges and JPEG leave it. A photograph has more.
const maxMidtones = 0.5

// Shape cuts a mask in two, halfway between its darkest and lightest value.
// It reports false for a picture of one tone, or of many.
func Shape(m *volume.Image, tone Tone) (shape *volume.Mask, taken Tone, isMask bool) {
	values := m.Channels[0]
	if m.IsColour {
		// The brightest channel, so that red arteries and blue veins both count.
		values = slices.Clone(values)
		for i, v := range values {
			values[i] = max(v, m.Channels[1][i], m.Channels[2][i])
		}
	}
	low, high := values[0], values[0]
	for _, v := range values {
		if v < low {
			low = v
		} else if v > high {
			high = v
		}
	}
	shape = volume.NewMask(m.Grid)
	middle, quarter := low/2+high/2, high/4-low/4
	var above, midtones int
	for i, v := range values {
		if v > middle {
			shape.Labels[i] = 1
			above++
		}
		if v > middle-quarter && v < middle+quarter {
			midtones++
		}
	}
	below := len(values) - above
	if tone == Rarer {
		if tone = Light; above > below != m.IsInverted {
			tone = Dark
		}
	}
	if tone == Dark != m.IsInverted {
		for i := range shape.Labels {
			shape.Labels[i] ^= 1
		}
	}
	return shape, tone, above > 0 && float64(midtones) <= maxMidtones*float64(min(above, below))
}

// Threshold returns the pixels above a grey value or, for Dark, the others.
func Threshold(m *volume.Image, level float64, tone Tone) *volume.Mask {
	shape := volume.NewMask(m.Grid)
	for i, v := range m.Grey() {
		if float64(v) > level != (tone == Dark != m.IsInverted) {
			shape.Labels[i] = 1
		}
	}
	return shape
}

// Describe words a tone for a finding.
func (t Tone) Describe() string { return fmt.Sprintf("the %s pixels", t) }

// Drawing shows a shape in white on black.
func Drawing(shape *volume.Mask) image.Image {
	drawing := image.NewGray(image.Rect(0, 0, shape.Size[0], shape.Size[1]))
	for i, label := range shape.Labels {
		drawing.Pix[i] = 255 * min(label, 1)
	}
	return drawing
}
