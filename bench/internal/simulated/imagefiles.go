package simulated

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"image"
	"image/jpeg"
	"image/png"
	"io"

	"golang.org/x/image/tiff"

	"github.com/ambula-rehab/ambula/internal/format/imagefile"
)

const scanSide, pictureSide = 512, 2048

// ImageFormats has a writer for each reader of images.
var ImageFormats = []Format{
	{"DICOM", 40, func(slices int) ([]File, error) { return DICOMSeries(CT(scanSide, scanSide, slices)), nil }},
	{"NIfTI, gzipped", 40, func(slices int) ([]File, error) {
		content, err := imagefile.EncodeImage(imagefile.NIfTI, CT(scanSide, scanSide, slices))
		return []File{{"a.nii.gz", content}}, err
	}},
	{"MetaImage", 40, rawScan("a.mha", MetaImageHeader)},
	{"NRRD", 40, rawScan("a.nrrd", NRRDHeader)},
	{"TIFF", 1024, picture("a.tif", func(w io.Writer, m image.Image) error { return tiff.Encode(w, m, nil) })},
	{"PNG", 1024, picture("a.png", (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode)},
	{"JPEG", 1024, picture("a.jpg", func(w io.Writer, m image.Image) error { return jpeg.Encode(w, m, nil) })},
}

// MetaImageHeader is for 16-bit samples that follow it.
func MetaImageHeader(size [3]int) []byte {
	return fmt.Appendf(nil, "ObjectType = Image\nNDims = 3\nDimSize = %d %d %d\nElementType = MET_SHORT\nElementDataFile = LOCAL\n", size[0], size[1], size[2])
}

// NRRDHeader is for 16-bit samples that follow it.
func NRRDHeader(size [3]int) []byte {
	return fmt.Appendf(nil, "NRRD0004\ntype: short\ndimension: 3\nsizes: %d %d %d\nendian: little\nencoding: raw\n\n", size[0], size[1], size[2])
}

func rawScan(name string, header func([3]int) []byte) func(int) ([]File, error) {
	return func(slices int) ([]File, error) {
		var slice []byte
		for _, v := range Channels(1, scanSide*scanSide)[0] {
			slice = binary.LittleEndian.AppendUint16(slice, uint16(int16(v)))
		}
		return []File{{name, append(header([3]int{scanSide, scanSide, slices}), bytes.Repeat(slice, slices)...)}}, nil
	}
}

func picture(name string, encode func(io.Writer, image.Image) error) func(int) ([]File, error) {
	return func(rows int) ([]File, error) {
		m := image.NewGray(image.Rect(0, 0, pictureSide, rows))
		for i, v := range Channels(1, len(m.Pix))[0] {
			m.Pix[i] = uint8(128 + v)
		}
		var content bytes.Buffer
		err := encode(&content, m)
		return []File{{name, content.Bytes()}}, err
	}
}
