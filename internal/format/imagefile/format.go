package imagefile

import (
	"errors"

	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/format/nifti"
	"github.com/ambula-rehab/ambula/internal/format/picture"
	"github.com/ambula-rehab/ambula/internal/format/raster"
)

// ErrUnknown is wrapped by the refusal of a file that is no image.
var ErrUnknown = errors.New("this is not an image of a known format; give DICOM, NIfTI, MetaImage, NRRD, PNG, JPEG, TIFF or BMP")

type format struct {
	matches func(head []byte) bool
	open    func(*input.File) (*raster.Source, error)
}

var formats = []format{
	{picture.Matches, picture.Open},
	{nifti.Matches, nifti.Open},
}

func formatOf(f *input.File) *format {
	for i := range formats {
		if formats[i].matches(f.Head()) {
			return &formats[i]
		}
	}
	return nil
}

// Is reports whether a path is an image file or a folder of DICOM files, sound or not.
func Is(path string) bool {
	f, err := input.Open(path)
	if err != nil {
		return false
	}
	defer f.Close()
	return formatOf(f) != nil
}

func open(path string) (source *raster.Source, release func(), err error) {
	f, err := input.Open(path)
	if err != nil {
		return nil, nil, err
	}
	err = ErrUnknown
	if kind := formatOf(f); kind != nil {
		source, err = kind.open(f)
	}
	if err != nil {
		return nil, nil, errors.Join(err, f.Close())
	}
	return source, func() { _ = f.Close() }, nil
}
