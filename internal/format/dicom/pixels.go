package dicom

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"io"

	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/format/raster"
)

// scratch is the memory for one frame, which all files of a series share.
type scratch struct {
	stored *raster.Frame
	values [][]float32
	bytes  []byte
}

// eachFrame gives the physical values of each frame, by channel. They last until the next call.
func (f *file) eachFrame(s *scratch, use func(frame int, values [][]float32)) error {
	kind, err := f.check()
	if err != nil {
		return err
	}
	var palette *palette
	if f.colours == paletted {
		if palette, err = f.palette(); err != nil {
			return err
		}
	}
	if s.stored == nil || s.stored.Expect(f.width, f.height, f.samples) != nil || len(s.values) != f.channels() {
		s.stored, s.values = raster.NewFrame(f.width, f.height, f.samples), make([][]float32, f.channels())
		for c := range s.values {
			s.values[c] = make([]float32, f.width*f.height)
		}
	}
	for frame := range f.frames {
		if err := f.readFrame(s, kind, frame, palette); err != nil {
			if f.frames > 1 {
				err = fmt.Errorf("frame %d: %w", frame+1, err)
			}
			return err
		}
		use(frame, s.values)
	}
	if f.isPacked {
		return raster.Finish(f)
	}
	return nil
}

func (f *file) readFrame(s *scratch, kind packing, frame int, palette *palette) (err error) {
	scaling := f.set.holder(frame, valueTransformation, rescaleSlope)
	slope, intercept := cmp.Or(scaling.number(rescaleSlope), 1)*cmp.Or(f.set.number(doseScaling), 1), scaling.number(rescaleIntercept)
	if f.pixels.tag != pixelData {
		kind := map[tag]raster.Type{floatPixels: raster.Float32, doublePixels: raster.Float64}[f.pixels.tag]
		return raster.Encoding{Type: kind, IsBigEndian: f.isBigEndian, Slope: slope, Intercept: intercept}.Fill(s.values[0], f)
	}
	colours := f.colours
	if kind == native {
		var first int
		if first, err = f.readNative(s, frame); err == nil && f.isPlainWords() {
			f.scaleWords(s.values[0], s.bytes, slope, intercept)
			return nil
		} else if err == nil {
			err = f.unpack(s.stored, s.bytes, first)
		}
	} else {
		colours, err = f.readCompressed(s, kind, frame)
	}
	if err != nil {
		return err
	}
	if f.samples == 3 {
		slope, intercept = 1, 0
	}
	// Shifting up and back drops the bits that are not the sample's, and extends its sign.
	up, back := uint(maxPixelBits-f.storedBits-f.lowBit)%maxPixelBits, uint(maxPixelBits-f.storedBits)%maxPixelBits
	for c, plane := range s.stored.Planes {
		values := s.values[c]
		for i, stored := range plane {
			v := float64(uint32(stored) << up >> back)
			if f.isSigned && f.bits > 1 {
				v = float64(stored << up >> back)
			}
			values[i] = float32(v*slope + intercept)
		}
	}
	if palette != nil {
		palette.apply(s.values)
	} else if f.samples == 3 {
		toRGB(s.values, colours, f.storedBits)
	}
	return nil
}

// isPlainWords says that pixels are stored as nearly all scanners store them.
func (f *file) isPlainWords() bool {
	return f.bits == 16 && f.channels() == 1 && !f.isBigEndian
}

// scaleWords does for those, in one pass, what unpack and readFrame do for any.
func (f *file) scaleWords(values []float32, data []byte, slope, intercept float64) {
	low, bits, sign := uint(f.lowBit)%16, int32(1)<<f.storedBits-1, int32(0)
	if f.isSigned {
		sign = 1 << (f.storedBits - 1)
	}
	data = data[:2*len(values)]
	for i := range values {
		stored := int32(binary.LittleEndian.Uint16(data[2*i:2*i+2])) >> low & bits
		values[i] = float32(float64((stored^sign)-sign)*slope + intercept)
	}
}

// readNative reads the bytes of a frame that is not compressed, and returns which sample in them is its
// first: a frame may start within a byte, or within a big-endian word of two samples, which it then shares.
func (f *file) readNative(s *scratch, frame int) (first int, err error) {
	unitBits := int64(8)
	isSwapped := f.isBigEndian && f.pixels.vr == "OW" && f.bits <= 8
	if isSwapped {
		unitBits = 16
	}
	skipBits := int64(frame) * f.frameBits() % unitBits
	var shared []byte
	if skipBits > 0 {
		shared = bytes.Clone(s.bytes[len(s.bytes)-int(unitBits/8):])
	}
	size := int((skipBits + f.frameBits() + unitBits - 1) / unitBits * unitBits / 8)
	s.bytes = append(append(s.bytes[:0], shared...), make([]byte, size-len(shared))...)
	if err := f.read(s.bytes[len(shared):]); err != nil {
		return 0, err
	}
	for i := len(shared); isSwapped && i < size; i += 2 {
		s.bytes[i], s.bytes[i+1] = s.bytes[i+1], s.bytes[i]
	}
	return int(skipBits) / f.bits, nil
}

// unpack spreads samples over their planes, from the first that is the frame's.
func (f *file) unpack(frame *raster.Frame, data []byte, first int) error {
	if int64(len(data))*8 < f.frameBits() || f.isHalved() && f.width%2 == 1 {
		return input.Cut(io.EOF)
	}
	order := raster.Order(f.isBigEndian)
	for c, plane := range frame.Planes {
		for i := range plane {
			at := i*f.samples + c
			switch {
			case f.samples == 1:
			case f.isHalved(): // two pixels are Y, Y, Cb, Cr
				at = i/2*4 + [3]int{i % 2, 2, 3}[c]
			case f.isPlanar:
				at = c*len(plane) + i
			}
			switch at += first; f.bits {
			case 1:
				plane[i] = int32(data[at/8] >> (at % 8) & 1)
			case 8:
				plane[i] = int32(data[at])
			case 16:
				plane[i] = int32(order.Uint16(data[2*at:]))
			default:
				plane[i] = int32(order.Uint32(data[4*at:]))
			}
		}
	}
	return nil
}
