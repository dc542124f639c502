package picture

import (
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/volume"
)

// tone says which side of a cut is the shape.
type tone string

const (
	auto  tone = "auto"
	light tone = "light"
	dark  tone = "dark"
)

// Smooth edges and JPEG leave a mask some pixels between its tones. A photograph has more.
const (
	// maxMidtones bounds those in the middle half of the range, for each pixel of the rarer tone.
	maxMidtones = 0.5
	// maxTinted bounds those in the middle three quarters, as a share of all pixels.
	maxTinted = 0.2
)

// paperShare is how much of a mask is light when that is the paper, and the shape is drawn on it.
const paperShare = 0.8

// Cut parts a picture into a shape and its background.
type Cut struct {
	tone      tone
	threshold float64
}

// NewCut returns the cut that a user gets without flags.
func NewCut() Cut { return Cut{tone: auto, threshold: math.Inf(-1)} }

// Params are the flags that change a cut.
func (c *Cut) Params() []analysis.Param {
	return []analysis.Param{
		analysis.Choice("foreground", &c.tone, "which tone is the shape; auto is light, unless that covers over four fifths of a mask", auto, light, dark),
		analysis.Number("threshold", &c.threshold, -1e6, 1e6, "", "cut a picture that is no mask at this grey value"),
	}
}

// HasThreshold reports whether the user gave the value to cut at.
func (c *Cut) HasThreshold() bool { return !math.IsInf(c.threshold, 0) }

// Shape cuts a picture. It reports false if that is no mask and there is no threshold.
func (c *Cut) Shape(m *volume.Image) (shape Shape, ok bool) {
	values, level, margin := m.Channels[0], float32(c.threshold), float32(0)
	if c.HasThreshold() {
		values = m.Grey()
	} else {
		if m.IsColour {
			values = brightest(m)
		}
		low, high := Extremes(values)
		level, margin = low/2+high/2, high/4-low/4
	}
	shape = Shape{Mask: volume.NewMask(m.Grid), tone: c.tone}
	var above, midtones, tinted int
	for i, v := range values {
		if v > level {
			shape.Labels[i] = 1
			above++
		}
		if v > level-margin && v < level+margin {
			midtones++
		}
		if v > level-1.5*margin && v < level+1.5*margin {
			tinted++
		}
	}
	below := len(values) - above
	if shape.tone == auto {
		shape.tone = light
		lit := above
		if m.IsInverted {
			lit = below
		}
		if !c.HasThreshold() && float64(lit) > paperShare*float64(len(values)) {
			shape.tone = dark
		}
	}
	shape.Pixels = above
	if (shape.tone == dark) != m.IsInverted {
		shape.Pixels = below
		for i := range shape.Labels {
			shape.Labels[i] ^= 1
		}
	}
	isMask := above > 0 && float64(midtones) <= maxMidtones*float64(min(above, below)) && float64(tinted) <= maxTinted*float64(len(values))
	return shape, isMask || c.HasThreshold()
}

// brightest takes each pixel's brightest channel, so that red arteries and blue veins both count.
func brightest(m *volume.Image) []float32 {
	values := slices.Clone(m.Channels[0])
	for i, v := range values {
		values[i] = max(v, m.Channels[1][i], m.Channels[2][i])
	}
	return values
}

// Extremes returns the least and the greatest of some finite values.
func Extremes(values []float32) (low, high float32) {
	low, high = values[0], values[0]
	for _, v := range values {
		if v < low {
			low = v
		} else if v > high {
			high = v
		}
	}
	return low, high
}

// Shape is the part of a picture that a cut took, as label 1.
type Shape struct {
	*volume.Mask
	Pixels int
	tone   tone
}

// Record tells the user which tone was taken, and refuses a threshold that parted nothing.
func (s Shape) Record(path string, result *analysis.Result) error {
	if s.Pixels == 0 || s.Pixels == s.Len() {
		return fmt.Errorf("%s: all its pixels are on one side of --threshold; `ambula inspect` shows their range", path)
	}
	result.Find("measured", "Measured", fmt.Sprintf("the %s pixels", s.tone))
	return nil
}

// Drawing shows a mask in white on black.
func Drawing(mask *volume.Mask) image.Image {
	drawing := image.NewGray(image.Rect(0, 0, mask.Size[0], mask.Size[1]))
	for i, label := range mask.Labels {
		drawing.Pix[i] = 255 * min(label, 1)
	}
	return drawing
}
