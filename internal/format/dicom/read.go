package dicom

import (
	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/format/raster"
	"github.com/ambula-rehab/ambula/internal/volume"
)

// Open reads the header of one file. Its frames become slices.
func Open(in *input.File) (*raster.Source, error) {
	f, err := openFile(in)
	if err != nil {
		return nil, err
	}
	if _, err := f.check(); err != nil {
		return nil, err
	}
	all := f.slices()
	s := arrange(f.width, f.height, all, true)
	shape := volume.Shape{Size: s.grid.Size, Channels: s.repeats * f.channels()}
	return &raster.Source{Shape: shape, Load: func() (*volume.Image, error) {
		// The image takes its memory once a frame has proved sound.
		var m *volume.Image
		err := f.eachFrame(&scratch{}, func(frame int, values [][]float32) {
			if m == nil {
				m = volume.New(s.grid, shape.Channels)
			}
			all[frame].add(m, values)
		})
		if err != nil {
			return nil, err
		}
		m.Warnings = s.warnings
		f.describe(m)
		return m, nil
	}}, nil
}
