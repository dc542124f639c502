// Package nifti reads NIfTI-1, NIfTI-2 and Analyze 7.5, and writes NIfTI-1. A
// header's free text is never read, as it can name a patient.
package nifti

import (
	"encoding/binary"
	"fmt"
	"io"

	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/format/raster"
)

const (
	header1Bytes = 348
	header2Bytes = 540
)

// header1 and header2 are the layouts of nifti1.h and nifti2.h.
type header1 struct {
	Size                 int32
	_                    [36]byte
	Dim                  [8]int16
	_                    [12]byte
	Intent, Type, Bits   int16
	_                    int16
	Pixdim               [8]float32
	Offset               float32
	Slope, Intercept     float32
	_                    [3]byte
	Units                uint8
	_                    [128]byte
	QformCode, SformCode int16
	Quaternion, Origin   [3]float32
	Sform                [3][4]float32
	_                    [16]byte
	Magic                [4]byte
}

type header2 struct {
	Size                 int32
	Magic                [8]byte
	Type, Bits           int16
	Dim                  [8]int64
	_                    [24]byte
	Pixdim               [8]float64
	Offset               int64
	Slope, Intercept     float64
	_                    [152]byte
	QformCode, SformCode int32
	Quaternion, Origin   [3]float64
	Sform                [3][4]float64
	_                    int32
	Units                int32
	_                    [36]byte
}

// header is either version, in the wider types.
type header struct {
	header2
	format      string
	isBigEndian bool
	isPair      bool
}

// Matches reports whether a file starts with a header.
func Matches(head []byte) bool {
	size, isBigEndian := headerSize(head)
	switch {
	case size == 0 || len(head) < size:
		return false
	case size == header2Bytes:
		return head[4] == 'n' && head[6] == '2'
	}
	dimensions := raster.Order(isBigEndian).Uint16(head[40:])
	return head[344] == 'n' && head[346] == '1' || dimensions >= 1 && dimensions <= 7
}

func headerSize(head []byte) (size int, isBigEndian bool) {
	for _, isBigEndian := range []bool{false, true} {
		if len(head) < 4 {
			break
		}
		if size := raster.Order(isBigEndian).Uint32(head); size == header1Bytes || size == header2Bytes {
			return int(size), isBigEndian
		}
	}
	return 0, false
}

func readHeader(f *input.File) (*header, error) {
	size, isBigEndian := headerSize(f.Head())
	h := &header{isBigEndian: isBigEndian}
	switch size {
	case header2Bytes:
		err := binary.Read(f, raster.Order(isBigEndian), &h.header2)
		h.format, h.isPair = "NIfTI-2", h.Magic[1] == 'i'
		return h, input.Cut(err)
	case header1Bytes:
		var narrow header1
		err := binary.Read(f, raster.Order(isBigEndian), &narrow)
		h.header2 = narrow.widen()
		h.format, h.isPair = "NIfTI-1", narrow.Magic[1] != '+'
		if narrow.Magic[0] != 'n' || narrow.Magic[2] != '1' { // there, these bytes mean other things
			h.format, h.QformCode, h.SformCode, h.Units = "Analyze 7.5", 0, 0, 0
		}
		return h, input.Cut(err)
	}
	return nil, fmt.Errorf("there is no NIfTI header: %w", input.Cut(io.EOF))
}

func (n *header1) widen() header2 {
	h := header2{
		Size: n.Size, Type: n.Type, Bits: n.Bits, Slope: float64(n.Slope), Intercept: float64(n.Intercept),
		QformCode: int32(n.QformCode), SformCode: int32(n.SformCode), Units: int32(n.Units), Offset: -1,
	}
	if n.Offset >= 0 && n.Offset <= input.MaxBytes {
		h.Offset = int64(n.Offset)
	}
	convert(h.Dim[:], n.Dim[:])
	convert(h.Pixdim[:], n.Pixdim[:])
	convert(h.Quaternion[:], n.Quaternion[:])
	convert(h.Origin[:], n.Origin[:])
	for row := range h.Sform {
		convert(h.Sform[row][:], n.Sform[row][:])
	}
	return h
}

func convert[To, From int16 | int64 | float32 | float64](to []To, from []From) {
	for i, v := range from {
		to[i] = To(v)
	}
}

// Codes of the types that are written, or that need care.
const (
	codeUint8   = 2
	codeFloat32 = 16
	codeRGB     = 128
	codeRGBA    = 2304
)

var types = map[int16]raster.Type{
	codeUint8: raster.Uint8, 4: raster.Int16, 8: raster.Int32, codeFloat32: raster.Float32, 64: raster.Float64, 256: raster.Int8,
	512: raster.Uint16, 768: raster.Uint32, 1024: raster.Int64, 1280: raster.Uint64, codeRGB: raster.Uint8, codeRGBA: raster.Uint8,
}
