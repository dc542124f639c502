// Package imagefile is the one way into and out of image files: it tells the
// format by the content, and hands the file to that format's package.
// docs/images.md lists the formats. Functions here keep no state between calls.
//
// Errors and warnings start with the path as given, and hold no text from a header.
package imagefile

import (
	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/format/raster"
	"github.com/ambula-rehab/ambula/internal/volume"
)

// Read reads an image file, or a folder of DICOM files. Every sample is finite:
// one that is not becomes 0, with a warning.
func Read(path string) (*volume.Image, error) {
	m, err := ReadAsStored(path, 0)
	if err != nil {
		return nil, err
	}
	if count := m.FillMissing(0); count > 0 {
		m.Warnf("%s: %d samples are not numbers, and were read as 0", path, count)
	}
	return m, nil
}

// ReadAsStored is Read, but leaves samples that are not finite as they are. In a
// DICOM folder it reads a series as Read's warning numbers them, or for 0 the largest.
func ReadAsStored(path string, series int) (*volume.Image, error) {
	return withSource(path, series, func(s *raster.Source) (*volume.Image, error) {
		m, err := s.Load()
		if err != nil {
			return nil, err
		}
		for i, warning := range m.Warnings {
			m.Warnings[i] = path + ": " + warning
		}
		return m, nil
	})
}

// ReadMask reads an image of labels, as volume.MaskOf takes them.
func ReadMask(path string) (*volume.Mask, error) {
	m, err := Read(path)
	if err != nil {
		return nil, err
	}
	mask, err := volume.MaskOf(m)
	return mask, input.Named(path, err)
}

// Measure returns an image's extent from its header, and so the memory that Read needs.
func Measure(path string) (volume.Shape, error) {
	return withSource(path, 0, func(s *raster.Source) (volume.Shape, error) { return s.Shape, nil })
}

// Companions lists the other files that Read needs for this one, such as the
// samples that go with a header. All are in the same folder. For a folder, they
// are the files of the series to take, which on a disc may lie deeper: put them in
// a folder under any names, and give that to Read.
func Companions(path string) ([]string, error) {
	return withSource(path, 0, func(s *raster.Source) ([]string, error) { return s.Files, nil })
}

// withSource calls use while the image is open, unless it is past a limit.
func withSource[T any](path string, series int, use func(*raster.Source) (T, error)) (result T, err error) {
	source, release, err := open(path, series)
	if err != nil {
		return result, input.Named(path, err)
	}
	defer release()
	if err := source.Shape.Check(); err != nil {
		return result, input.Named(path, err)
	}
	result, err = use(source)
	return result, input.Named(path, err)
}
