package imagefile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/ambula-rehab/ambula/internal/format/dicom"
	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/format/metaimage"
	"github.com/ambula-rehab/ambula/internal/format/nifti"
	"github.com/ambula-rehab/ambula/internal/format/nrrd"
	"github.com/ambula-rehab/ambula/internal/format/picture"
	"github.com/ambula-rehab/ambula/internal/format/raster"
	"github.com/ambula-rehab/ambula/internal/format/text"
	"github.com/ambula-rehab/ambula/internal/format/tiff"
)

// ErrUnknown is wrapped by the refusal of a file that is no image.
var ErrUnknown = errors.New("this is not an image of a known format; give DICOM, NIfTI, MetaImage, NRRD, PNG, JPEG, TIFF or BMP, and unpack an archive first")

type format struct {
	matches func(head []byte) bool
	open    func(*input.File) (*raster.Source, error)
}

// formats starts with DICOM, whose preamble may be the header of a TIFF file.
var formats = []format{
	{dicom.Matches, dicom.Open},
	{picture.Matches, picture.Open},
	{tiff.Matches, tiff.Open},
	{nifti.Matches, nifti.Open},
	{nrrd.Matches, nrrd.Open},
	{metaimage.Matches, metaimage.Open},
	refused("BigTIFF", 0, "II+\x00"), refused("BigTIFF", 0, "MM\x00+"), refused("GIF", 0, "GIF89a"), refused("GIF", 0, "GIF87a"),
	refused("WebP", 8, "WEBPVP8"), refused("HEIC", 4, "ftypheic"), refused("JPEG 2000", 4, "jP  \r\n"),
}

func refused(name string, at int, magic string) format {
	return format{
		matches: func(head []byte) bool { return len(head) > at && bytes.HasPrefix(head[at:], []byte(magic)) },
		open: func(*input.File) (*raster.Source, error) {
			return nil, fmt.Errorf("this is a %s picture, which is not read; save it as PNG or as plain TIFF", name)
		},
	}
}

// headersOf gives, for the extension of bare samples, those of the headers that can describe them.
var headersOf = map[string][]string{".img": {".hdr"}, ".raw": {".mhd", ".nhdr"}, ".zraw": {".mhd"}}

// identify opens a file, or the header beside it, and finds its format.
func identify(path string) (*input.File, *format, error) {
	stem, extension := input.SplitName(path)
	for _, headerExtension := range headersOf[extension] {
		if header, err := raster.Companion(path, stem+headerExtension); err == nil && exists(path) {
			if f, kind, err := identify(header); err == nil {
				return f, kind, nil
			}
		}
	}
	f, err := input.Open(path)
	if err != nil {
		return nil, nil, err
	}
	kind, err := formatOf(f)
	if err != nil {
		return nil, nil, errors.Join(err, f.Close())
	}
	return f, kind, nil
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func formatOf(f *input.File) (*format, error) {
	if _, err := f.Peek(1); errors.Is(err, io.EOF) {
		return nil, input.ErrEmpty
	} else if err != nil {
		return nil, input.Explain(err)
	}
	for i := range formats {
		if formats[i].matches(f.Head()) {
			return &formats[i], nil
		}
	}
	// A header that was edited may have been saved as UTF-16.
	f.Reader = bufio.NewReaderSize(text.NewReader(f.Reader), f.Size())
	for _, kind := range []*format{{nrrd.Matches, nrrd.Open}, {metaimage.Matches, metaimage.Open}} {
		if kind.matches(f.Head()) {
			return kind, nil
		}
	}
	return nil, ErrUnknown
}

// Is reports whether a path is an image file or a folder of DICOM files, sound or
// not. It says no to a pipe, since looking would use up its content.
func Is(path string) bool {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return err == nil && info.IsDir() && dicom.IsFolder(path)
	}
	f, _, err := identify(path)
	return err == nil && f.Close() == nil
}

func open(path string, series int) (source *raster.Source, release func(), err error) {
	f, kind, err := identify(path)
	if errors.Is(err, input.ErrFolder) {
		source, err = dicom.OpenFolder(path, series)
		return source, func() {}, err
	} else if err != nil {
		return nil, nil, err
	}
	if series > 1 {
		err = errors.New("a file holds one series; name the folder that has the others")
	} else {
		source, err = kind.open(f)
	}
	if err != nil {
		return nil, nil, errors.Join(err, f.Close())
	}
	if f.Path != path { // samples that were named in place of their header
		source.Files = append(slices.DeleteFunc(source.Files, func(file string) bool { return file == filepath.Clean(path) }), f.Path)
	}
	return source, func() { _ = f.Close() }, nil
}
