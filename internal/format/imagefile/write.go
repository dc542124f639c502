package imagefile

import (
	"bytes"
	"fmt"
	"io"
	"strings"

	"github.com/ambula-rehab/ambula/internal/format/nifti"
	"github.com/ambula-rehab/ambula/internal/format/picture"
	"github.com/ambula-rehab/ambula/internal/volume"
)

// The ends of the names that can be written.
const (
	PNG   = ".png"
	NIfTI = ".nii.gz"
)

// Extension returns PNG for one slice, and NIfTI for more.
func Extension(grid volume.Grid) string {
	if grid.Is2D() {
		return PNG
	}
	return NIfTI
}

// EncodeMask returns the content of a mask's file, in the format that the name
// ends in. Give the mask the input's Grid, and the two line up in any viewer. In
// a PNG, a mask with label 1 alone is black and white.
func EncodeMask(name string, m *volume.Mask) ([]byte, error) {
	return encode(name, m, picture.WriteMask, nifti.WriteMask)
}

// EncodeImage returns the content of an image's file: exact values for NIfTI,
// and 8 bits through the automatic window for PNG.
func EncodeImage(name string, m *volume.Image) ([]byte, error) {
	return encode(name, m, picture.WriteImage, nifti.WriteImage)
}

func encode[T any](name string, value T, asPNG, asNIfTI func(io.Writer, T) error) ([]byte, error) {
	var content bytes.Buffer
	var err error
	switch lower := strings.ToLower(name); {
	case strings.HasSuffix(lower, PNG):
		err = asPNG(&content, value)
	case strings.HasSuffix(lower, NIfTI):
		err = asNIfTI(&content, value)
	default:
		err = fmt.Errorf("an image is written as %s or %s; end its name in one of them", PNG, NIfTI)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return content.Bytes(), nil
}
