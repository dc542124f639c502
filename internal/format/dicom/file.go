package dicom

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/format/raster"
	"github.com/ambula-rehab/ambula/internal/volume"
)

// Photometric interpretations.
const (
	inverted     = "MONOCHROME1"
	paletted     = "PALETTE COLOR"
	ybrFull      = "YBR_FULL"
	ybrHalved    = "YBR_FULL_422"
	ybrPartial   = "YBR_PARTIAL_422"
	maxPixelBits = 32
)

// layout is how a file's samples are stored.
type layout struct {
	width, height, frames, samples int
	bits, storedBits, lowBit       int
	isSigned, isPlanar             bool
	colours                        string
}

// file is a file whose header has been read.
type file struct {
	layout
	*parser
	set    dataset
	pixels element
}

// openFile gives, with ErrNoImage, a file that has only its attributes.
func openFile(f *input.File) (*file, error) {
	p, set, pixels, err := parse(f)
	if err != nil {
		return &file{set: set}, err
	}
	l := layout{
		width: set.word(columns), height: set.word(rows), frames: cmp.Or(set.integer(numberOfFrames), 1), samples: cmp.Or(set.word(samplesPerPixel), 1),
		bits: set.word(bitsAllocated), storedBits: set.word(bitsStored),
		isSigned: set.word(pixelRepresentation) == 1, isPlanar: set.word(planarConfiguration) == 1, colours: strings.ToUpper(set.text(photometric)),
	}
	if l.storedBits == 0 || l.storedBits > l.bits {
		l.storedBits = l.bits
	}
	if top := set.word(highBit) + 1; top > l.storedBits && top <= l.bits && pixels.length != undefinedLength {
		l.lowBit = top - l.storedBits
	}
	if pixels.tag != pixelData {
		l.bits, l.samples, l.colours = map[tag]int{floatPixels: 32, doublePixels: 64}[pixels.tag], 1, ""
	}
	return &file{l, p, set, pixels}, nil
}

func (l *layout) channels() int {
	if l.colours == paletted {
		return 3
	}
	return l.samples
}

func (l *layout) shape() volume.Shape {
	return volume.Shape{Size: [3]int{l.width, l.height, l.frames}, Channels: l.channels()}
}

func (l *layout) isHalved() bool {
	return l.samples == 3 && (l.colours == ybrHalved || l.colours == ybrPartial)
}

// frameBits is the size of a frame that is not compressed.
func (l *layout) frameBits() int64 {
	samples := l.samples
	if l.isHalved() {
		samples = 2
	}
	return int64(l.width*l.height) * int64(samples*l.bits)
}

// check refuses, from the header alone, a file whose pixels cannot be read.
func (f *file) check() (packing, error) {
	if err := f.shape().Check(); err != nil {
		return 0, err
	}
	switch {
	case f.pixels.tag == pixelData && !slices.Contains([]int{1, 8, 16, maxPixelBits}, f.bits):
		return 0, fmt.Errorf("pixels of %d bits are not read; %s", f.bits, convert)
	case f.samples != 1 && (f.samples != 3 || f.colours == paletted):
		return 0, fmt.Errorf("pixels of %d samples are not read; export the image as grey or RGB", f.samples)
	case f.set.text(rescaleSlope) != "" && f.set.numbers(rescaleSlope) == nil, f.set.text(rescaleIntercept) != "" && f.set.numbers(rescaleIntercept) == nil:
		return 0, errors.New("the rescale slope or intercept is not a number, so the values cannot be known; export the image again")
	}
	kind, err := packingOf(f.set.text(transferSyntax), f.pixels)
	if err != nil {
		return 0, err
	}
	if kind != native && (f.bits == 1 || f.pixels.tag != pixelData) {
		return 0, fmt.Errorf("compressed pixels of one bit, or of floating point, are not read; %s", convert)
	}
	// Some programs undo a JPEG's halved colour, and leave its name.
	if kind == native && f.colours == ybrHalved && f.pixels.length*8 >= f.frameBits()/2*3*int64(f.frames) {
		f.colours = ybrFull
	}
	needBytes := (f.frameBits()*int64(f.frames) + 7) / 8
	switch kind {
	case native:
		return kind, raster.CheckRoom(f.shape(), needBytes, f.pixels.length)
	case runLength:
		needBytes /= 64
	case jpegFamily, wavelets:
		const leastFrameBytes = 32
		needBytes = leastFrameBytes * int64(f.frames)
	}
	return kind, raster.CheckRoom(f.shape(), needBytes, f.maxBytes-f.offset)
}

// describe copies to an image what the header says of its values.
func (f *file) describe(m *volume.Image) {
	m.Format, m.IsInverted = "DICOM", f.colours == inverted
	m.Modality = f.modality()
	if m.IsColour = len(m.Channels) == 3 && f.channels() == 3; f.channels() == 3 {
		m.White = float32(uint64(1)<<f.storedBits - 1)
	}
	if f.colours == paletted {
		m.White = paletteWhite
	}
	window := f.set.holder(f.frames/2, frameWindow, windowWidth)
	if width := window.number(windowWidth); width > 1 && f.channels() == 1 {
		m.Window = volume.WindowAround(float32(window.number(windowCentre)), float32(width))
	}
	if len(f.set[modalityTable].items) > 0 {
		m.Warnf("the file has a modality lookup table, which was not applied: values are as stored")
	}
	if f.set.text(burntInText) == "YES" {
		m.Warnf("the file says that text which can identify the patient is burnt into its pixels; check a figure before you share it")
	}
	if strings.Contains(f.set.text(imageType), "MOSAIC") {
		m.Warnf("each picture is a mosaic of slices, and was read as one; convert the series with dcm2niix to measure in it")
	}
	if f.set.holder(0, pixelMeasures, pixelSpacing).numbers(pixelSpacing) == nil && m.HasSpacing[0] {
		m.Warnf("the spacing is the detector's, so lengths in the patient are smaller than measured")
	}
}

// modality is one of the standard's codes, or empty: free text could be anything.
func (f *file) modality() string {
	known := strings.Fields("CT MR PT NM US CR DX MG XA RF ES OP OPT OCT SM GM XC IO PX SEG RTDOSE RTIMAGE OT")
	if i := slices.Index(known, f.set.text(modality)); i >= 0 {
		return known[i]
	}
	return ""
}
