package picture

import (
	"fmt"
	"image"
	"image/png"
	"io"
	"math"
	"slices"

	"github.com/ambula-rehab/ambula/internal/volume"
)

// WriteMask writes one slice of labels as a grey PNG. A mask with label 1 alone is written black and white.
func WriteMask(w io.Writer, m *volume.Mask) error {
	if err := checkFlat(m.Grid); err != nil {
		return err
	}
	grey := image.NewGray(image.Rect(0, 0, m.Size[0], m.Size[1]))
	copy(grey.Pix, m.Labels)
	if slices.Max(m.Labels) == 1 {
		for i := range grey.Pix {
			grey.Pix[i] *= math.MaxUint8
		}
	}
	return png.Encode(w, grey)
}

// WriteImage writes one slice as an 8-bit PNG, through its automatic window.
func WriteImage(w io.Writer, m *volume.Image) error {
	if err := checkFlat(m.Grid); err != nil {
		return err
	}
	return WriteSlice(w, m, 0)
}

// WriteSlice is WriteImage for slice z of a volume.
func WriteSlice(w io.Writer, m *volume.Image, z int) error {
	shown := m.Slice(z)
	if m.IsColour {
		return png.Encode(w, shown)
	}
	grey := image.NewGray(shown.Rect)
	for i := range grey.Pix {
		grey.Pix[i] = shown.Pix[4*i]
	}
	return png.Encode(w, grey)
}

func checkFlat(grid volume.Grid) error {
	if !grid.Is2D() {
		return fmt.Errorf("a PNG holds one slice, and this image has %d; write it as .nii.gz", grid.Size[2])
	}
	return nil
}
