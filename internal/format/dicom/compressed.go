package dicom

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"image/jpeg"
	"io"
	"slices"

	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/format/jpeg2000"
	"github.com/ambula-rehab/ambula/internal/format/jpegls"
	"github.com/ambula-rehab/ambula/internal/format/jpegscan"
	"github.com/ambula-rehab/ambula/internal/format/raster"
)

// readCompressed decodes the next frame, and says what its colours now are.
func (f *file) readCompressed(s *scratch, kind packing, frame int) (colours string, err error) {
	if frame == 0 {
		if _, err := f.fragment(nil); err != nil { // the table of offsets, which is often empty or wrong
			return "", err
		}
	}
	for s.bytes = s.bytes[:0]; ; {
		if s.bytes, err = f.fragment(s.bytes); err != nil {
			return "", err
		}
		if !f.hasMoreOfFrame(kind) {
			break
		}
	}
	colours = f.colours
	switch kind {
	case framed:
		return colours, f.unpack(s.stored, s.bytes, 0)
	case runLength:
		err = decodeRuns(s.stored, s.bytes, f.bits/8)
	case wavelets:
		var isRGB bool
		if isRGB, err = jpeg2000.Decode(s.stored, s.bytes); isRGB {
			colours = "RGB"
		}
	default:
		colours, err = decodeJPEG(s.stored, s.bytes, colours)
	}
	if err != nil {
		return "", fmt.Errorf("the compressed pixels cannot be read: %w; copy the file again, or %s", err, convert)
	}
	return colours, nil
}

// fragment appends the next item of the pixels.
func (f *file) fragment(to []byte) ([]byte, error) {
	e, err := f.element(style{})
	switch {
	case err != nil:
		return nil, err
	case e.tag != item:
		return nil, f.damaged("there are fewer frames than the header gives")
	case int64(len(to))+e.length > f.frameBits()/2+maxValueBytes:
		return nil, f.damaged("a compressed frame is far larger than its pixels")
	}
	grown := bytes.NewBuffer(to)
	n, err := io.CopyN(grown, f, e.length)
	f.offset += n
	return grown.Bytes(), input.Cut(err)
}

// hasMoreOfFrame looks at the next item: a frame may be split over several, up to the start of another stream.
func (f *file) hasMoreOfFrame(kind packing) bool {
	next, _ := f.Peek(12) // at the end of the file, the frame has ended too
	if len(next) < 12 || !bytes.HasPrefix(next, []byte{0xFE, 0xFF, 0x00, 0xE0}) {
		return false
	}
	const firstBox = "\x00\x00\x00\x0C"
	start := string(next[8:])
	return f.frames == 1 || kind == jpegFamily && start[:3] != "\xFF\xD8\xFF" || kind == wavelets && start != jpeg2000.Start && start != firstBox
}

// decodeRuns follows PS3.5 annex G: a PackBits segment for each byte of each component, highest first.
func decodeRuns(frame *raster.Frame, data []byte, sampleBytes int) error {
	const headerBytes = 64
	segments := len(frame.Planes) * sampleBytes
	if len(data) < headerBytes || int(binary.LittleEndian.Uint32(data)) != segments {
		return errors.New("their RLE header does not fit the image")
	}
	var unpacked []byte
	for n := range segments {
		start, end := int(binary.LittleEndian.Uint32(data[4+4*n:])), len(data)
		if n+1 < segments {
			end = int(binary.LittleEndian.Uint32(data[8+4*n:]))
		}
		if start > end || end > len(data) {
			return jpegscan.ErrCut
		}
		plane := frame.Planes[n/sampleBytes]
		if unpacked = raster.UnpackBits(unpacked[:0], data[start:end], len(plane)); len(unpacked) < len(plane) {
			return jpegscan.ErrCut
		}
		for i, b := range unpacked {
			plane[i] = plane[i]<<8 | int32(b)
		}
	}
	return nil
}

func decodeJPEG(frame *raster.Frame, data []byte, colours string) (string, error) {
	segments, err := jpegscan.Split(data)
	if err != nil {
		return "", err
	}
	for _, s := range segments {
		switch s.Marker {
		case jpegls.StartOfFrame:
			return colours, jpegls.Decode(frame, segments)
		case jpegscan.Baseline, jpegscan.Extended, jpegscan.Progressive:
			h, err := jpegscan.ParseHeader(s.Body)
			if err == nil {
				err = frame.Expect(h.Width, h.Height, len(h.Components))
			}
			if err != nil {
				return "", err
			}
			if h.Precision == 8 {
				return decodeCommonJPEG(frame, data, colours == "RGB" && !h.IsSubsampled && !slices.ContainsFunc(segments, saysYCbCr))
			}
		}
	}
	return colours, jpegscan.Decode(frame, segments)
}

// saysYCbCr finds a JFIF or Adobe segment, which outranks a header that says RGB.
func saysYCbCr(s jpegscan.Segment) bool {
	const transformAt = 11
	return bytes.HasPrefix(s.Body, []byte("JFIF\x00")) || bytes.HasPrefix(s.Body, []byte("Adobe")) && len(s.Body) > transformAt && s.Body[transformAt] == 1
}

func decodeCommonJPEG(frame *raster.Frame, data []byte, isRGB bool) (colours string, err error) {
	config, err := jpeg.DecodeConfig(bytes.NewReader(data))
	if err == nil {
		err = frame.Expect(config.Width, config.Height, len(frame.Planes))
	}
	if err != nil {
		return "", err
	}
	decoded, err := jpeg.Decode(bytes.NewReader(data))
	if err != nil {
		return "", err
	}
	for i := range frame.Planes[0] {
		var samples [3]uint8
		switch x, y := i%frame.Width, i/frame.Width; p := decoded.(type) {
		case *image.Gray:
			samples[0] = p.GrayAt(x, y).Y
		case *image.YCbCr:
			c := p.YCbCrAt(x, y)
			samples = [3]uint8{c.Y, c.Cb, c.Cr}
		case *image.RGBA:
			samples, isRGB = [3]uint8(p.Pix[p.PixOffset(x, y):]), true
		}
		for c, plane := range frame.Planes {
			plane[i] = int32(samples[c])
		}
	}
	if isRGB {
		return "RGB", nil
	}
	return ybrFull, nil
}
