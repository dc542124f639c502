// Package slices draws an image as a PNG for each slice, with a mask's outline,
// and says which voxel each pixel shows. The console's viewer is made of it.
package slices

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"strings"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/format/imagefile"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/volume"
)

const (
	maxSlices = 4096
	maxValue  = 1e9
)

var (
	sliceCount  = analysis.Metric{Name: "slices", Label: "Slices", IsHeadline: true, Help: "how many pictures were drawn"}
	windowLevel = analysis.Metric{Name: "window_level", Label: "Window level", IsHeadline: true, Help: "the value that is shown as mid-grey, in the image's own unit"}
	windowWidth = analysis.Metric{Name: "window_width", Label: "Window width", IsHeadline: true, Help: "the span from black to white, in the image's own unit"}

	// Okabe and Ito's brighter colours, which show on a dark scan.
	outlines = []color.Color{
		color.RGBA{0xe6, 0x9f, 0x00, 0xff}, color.RGBA{0x56, 0xb4, 0xe9, 0xff}, color.RGBA{0x00, 0x9e, 0x73, 0xff}, color.RGBA{0xcc, 0x79, 0xa7, 0xff},
	}
)

// Analysis is `ambula image slices`.
var Analysis = &analysis.Descriptor{
	Family: analysis.Image, Name: "slices", Title: "Slices", Version: 1,
	Summary: "A picture of each slice of an image, with the outline of a mask",
	Inputs: []analysis.Input{
		{Name: "image", Kind: analysis.ImageInput, Help: "a picture, a scan or a DICOM folder"},
		{Name: "mask", Kind: analysis.ImageInput, Optional: true, Help: "labels to outline, on the image's grid"},
	},
	Metrics:        []analysis.Metric{sliceCount, windowLevel, windowWidth},
	New:            func() analysis.Runner { return &options{axis: "z", level: math.Inf(1)} },
	Example:        example,
	BytesPerSample: 20,
}

type options struct {
	axis         string
	level, width float64
}

func (o *options) Params() []analysis.Param {
	return []analysis.Param{
		analysis.Choice("axis", &o.axis, "the file's axis along which the slices follow each other", "x", "y", "z"),
		analysis.Number("level", &o.level, -maxValue, maxValue, "", "the value to show as mid-grey; without it, the automatic window's"),
		analysis.Number("width", &o.width, 1/maxValue, maxValue, "", "the span from black to white; without it, the automatic window's"),
	}
}

func (o *options) window(m *volume.Image) volume.Window {
	w := m.AutoWindow()
	level, width := w.Low/2+w.High/2, w.High-w.Low
	if o.level <= maxValue {
		level = float32(o.level)
	}
	if o.width > 0 {
		width = float32(o.width)
	}
	return volume.WindowAround(level, width)
}

func (o *options) Run(ctx context.Context, job *analysis.Job, result *analysis.Result) error {
	path, axis := job.File("image").Path, strings.Index("xyz", o.axis)
	m, err := imagefile.Read(path)
	switch {
	case err != nil:
		return err
	case m.Is2D() && axis != 2:
		return fmt.Errorf("%s: it has one slice; leave out --axis", path)
	case m.Size[axis] > maxSlices:
		return fmt.Errorf("%s: it has %d slices along %s, and the most is %d; choose another --axis", path, m.Size[axis], o.axis, maxSlices)
	}
	s := stack{image: m, axis: axis, window: o.window(m)}
	result.Warn(m.Warnings...)
	if len(m.Channels) > 1 && !m.IsColour {
		result.Warnf("%s: only the first of its %d channels is shown", path, len(m.Channels))
	}
	for _, f := range job.Files("mask") {
		if s.mask, err = imagefile.ReadMask(f.Path); err == nil {
			err = s.checkMask(f.Path)
		}
		if err != nil {
			return err
		}
	}

	layout, encoder := s.geometry(), png.Encoder{CompressionLevel: png.BestSpeed}
	for at, name := range layout.Files {
		job.Progress(float64(at)/float64(len(layout.Files)), "drawing the slices")
		var content bytes.Buffer
		if err := errors.Join(ctx.Err(), encoder.Encode(&content, s.draw(at))); err != nil {
			return err
		}
		result.File(name, func(w io.Writer) error { _, err := w.Write(content.Bytes()); return err })
	}
	result.File("slices.json", func(w io.Writer) error { return json.NewEncoder(w).Encode(layout) })
	result.Add(sliceCount, float64(len(layout.Files)))
	result.Add(windowLevel, float64(s.window.Low/2+s.window.High/2))
	result.Add(windowWidth, float64(s.window.High)-float64(s.window.Low))
	result.Figure("overview", s.overview(layout), "Evenly spaced slices. Every slice is a file of its own.")
	return nil
}

// stack is an image that is cut along one axis.
type stack struct {
	image  *volume.Image
	mask   *volume.Mask
	axis   int
	window volume.Window
}

// checkMask compares places only where both files state one.
func (s stack) checkMask(path string) error {
	switch {
	case s.mask.Size != s.image.Size:
		return fmt.Errorf("%s: its size is %s, and the image's is %s; give the mask of this image", path, s.mask.Dimensions(), s.image.Dimensions())
	case !s.image.Is2D() && s.mask.IsOriented && s.image.IsOriented && !s.mask.LinesUpWith(s.image.Grid):
		return fmt.Errorf("%s: it lies elsewhere in the patient than the image; resample it to the image's grid", path)
	}
	return nil
}

// plane leaves a single picture as it is stored, and stands a volume upright.
func (s stack) plane(at int) volume.Plane {
	if s.image.Is2D() {
		return s.image.Plane(s.axis, at)
	}
	return s.image.UprightPlane(s.axis, at)
}

func (s stack) draw(at int) *image.RGBA {
	plane := s.plane(at)
	picture := s.image.Picture(plane, s.window)
	if s.mask != nil {
		s.mask.Outline(picture, plane, outlines...)
	}
	return picture
}

func (s stack) overview(layout geometry) plot.Figure {
	count := min(len(layout.Files), 6)
	figure := plot.Figure{Title: "Slices", Columns: min(count, 3)}
	var (
		axes  [2]plot.Axis
		spans [2]plot.Range
	)
	for i, e := range []edge{layout.Across, layout.Down} {
		axes[i], spans[i] = plot.Axis{Label: string("xyz"[e.Axis])}, plot.Range{Max: float64(layout.Size[e.Axis]) * e.PixelMM}
		if s.image.HasSpacing[e.Axis] {
			axes[i].Unit = "mm"
		}
		if e.Towards != "" {
			axes[i].Label = "Towards the " + e.Towards
		}
	}
	for i := range count {
		at := (2*i + 1) * len(layout.Files) / (2 * count)
		figure.Panels = append(figure.Panels, plot.Panel{
			Title: fmt.Sprintf("%c = %d", "xyz"[s.axis], at), X: axes[0], Y: axes[1], EqualAspect: true,
			Layers: []plot.Layer{plot.Picture{Image: s.draw(at), X: spans[0], Y: spans[1]}},
		})
	}
	return figure
}
