package nifti

import (
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/format/raster"
	"github.com/ambula-rehab/ambula/internal/volume"
)

// Open reads the header. Dimensions past the third become channels.
func Open(f *input.File) (*raster.Source, error) {
	h, err := readHeader(f)
	if err != nil {
		return nil, err
	}
	switch {
	case h.Dim[0] < 1 || h.Dim[0] > 7 || h.Offset < 0 || h.Offset > input.MaxBytes:
		return nil, errors.New("the NIfTI header is damaged in dim or vox_offset; export the image again")
	case types[h.Type] == 0:
		return nil, fmt.Errorf("NIfTI datatype %d (complex, one-bit or 128-bit) is not read; save the image, or its magnitude, as float32", h.Type)
	}
	source := &raster.Source{Shape: h.shape()}
	if !h.isPair {
		source.Load = func() (*volume.Image, error) {
			// The flag of extensions, four bytes, is always there, even where vox_offset was left at 0.
			return h.load(f, max(h.Offset-int64(h.Size), 4))
		}
		return source, nil
	}
	stem, _ := input.SplitName(f.Path)
	path, err := raster.Companion(f.Path, stem+".img")
	if err != nil {
		return nil, err
	}
	source.Files = []string{path}
	source.Load = func() (*volume.Image, error) {
		data, err := input.Open(path)
		if err != nil {
			return nil, input.Named(path, err)
		}
		defer data.Close()
		return h.load(data, h.Offset)
	}
	return source, nil
}

func (h *header) isColour() bool { return h.Type == codeRGB || h.Type == codeRGBA }

// parts is the number of samples that lie together in a voxel.
func (h *header) parts() int {
	return max(1, map[int16]int{codeRGB: 3, codeRGBA: 4}[h.Type])
}

func (h *header) shape() volume.Shape {
	sizes := [7]int{1, 1, 1, 1, 1, 1, 1}
	for i := range h.Dim[0] {
		// Some programs leave a size of 0 on the axes that they do not use.
		if size := h.Dim[i+1]; size != 0 || i < 3 {
			sizes[i] = int(size)
		}
	}
	return volume.Shape{Size: [3]int(sizes[:3]), Channels: raster.Product(sizes[3:]...) * h.parts()}
}

func (h *header) load(f *input.File, skipBytes int64) (*volume.Image, error) {
	shape := h.shape()
	encoding := raster.Encoding{Type: types[h.Type], IsBigEndian: h.isBigEndian}
	if !h.isColour() && isFinite(h.Slope) {
		encoding.Slope = h.Slope
		if isFinite(h.Intercept) {
			encoding.Intercept = h.Intercept
		}
	}
	if err := raster.CheckRoom(shape, skipBytes+int64(shape.Samples()*encoding.Type.Bytes()), f.MaxSize); err != nil {
		return nil, err
	}
	if _, err := io.CopyN(io.Discard, f, skipBytes); err != nil {
		return nil, input.Cut(err)
	}
	grid, warnings := h.placement().grid(shape.Size)
	m := volume.New(grid, shape.Channels)
	m.Format, m.Warnings = h.format, warnings
	for at := 0; at < shape.Channels; at += h.parts() {
		if err := raster.FillChannels(m.Channels[at:at+h.parts()], 1, func(values []float32) error { return encoding.Fill(values, f) }); err != nil {
			return nil, err
		}
	}
	if h.isColour() && shape.Channels == h.parts() {
		raster.MarkColour(m, raster.Uint8)
	}
	return m, raster.Finish(f)
}

func isFinite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }
