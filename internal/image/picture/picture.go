// Package picture reads and shows the input of the analyses that take one flat picture.
package picture

import (
	"fmt"
	"io"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/format/imagefile"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/volume"
)

// Read reads a picture whose sides are at least minSide, and passes on its reader's warnings.
// A volume, or more than maxPixels, is refused from the header.
func Read(path string, minSide, maxPixels int, result *analysis.Result) (*volume.Image, error) {
	shape, err := imagefile.Measure(path)
	if err != nil {
		return nil, err
	}
	width, height := shape.Size[0], shape.Size[1]
	switch {
	case shape.Size[2] > 1:
		return nil, fmt.Errorf("%s: it has %d slices or frames, and this analysis takes one; save the one to measure as a picture", path, shape.Size[2])
	case min(width, height) < minSide:
		return nil, fmt.Errorf("%s: %d×%d pixels are too few; give a picture with at least %d on each side", path, width, height, minSide)
	case width*height > maxPixels:
		return nil, fmt.Errorf("%s: %w: it has %d×%d pixels, and the limit is %d in all; crop it or scale it down", path, volume.ErrTooLarge, width, height, maxPixels)
	}
	m, err := imagefile.Read(path)
	if err != nil {
		return nil, err
	}
	result.Warn(m.Warnings...)
	if !m.IsColour && len(m.Channels) > 1 {
		result.Warnf("%s: only the first of its %d channels is used", path, len(m.Channels))
	}
	return m, nil
}

// Panel shows layers on axes of pixels, counted from the top left.
func Panel(title string, layers ...plot.Layer) plot.Panel {
	return plot.Panel{
		Title: title, EqualAspect: true, Layers: layers,
		X: plot.Axis{Label: "x", Unit: "px"}, Y: plot.Axis{Label: "y", Unit: "px", Reversed: true},
	}
}

// PNG returns what writes an image, as Example.File takes it.
func PNG(m *volume.Image) func(io.Writer) error {
	return func(w io.Writer) error {
		content, err := imagefile.EncodeImage(imagefile.PNG, m)
		if err != nil {
			return err
		}
		_, err = w.Write(content)
		return err
	}
}
