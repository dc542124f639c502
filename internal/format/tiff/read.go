package tiff

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"

	library "golang.org/x/image/tiff"

	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/format/raster"
	"github.com/ambula-rehab/ambula/internal/volume"
)

// MaxBytes is the limit of a file, which is held in memory while it is read.
const MaxBytes = 1 << 30

// Photometric interpretations.
const (
	whiteIsZero = 0
	blackIsZero = 1
	rgb         = 2
	paletted    = 3
	yCbCr       = 6
)

var types = map[[2]int]raster.Type{
	{1, 8}: raster.Uint8, {1, 16}: raster.Uint16, {1, 32}: raster.Uint32, {1, 64}: raster.Uint64,
	{2, 8}: raster.Int8, {2, 16}: raster.Int16, {2, 32}: raster.Int32, {2, 64}: raster.Int64,
	{3, 32}: raster.Float32, {3, 64}: raster.Float64,
}

var hyperstack = regexp.MustCompile(`(?s)^ImageJ.*\n(channels|frames)=`)

// look is what the pages of one stack have in common.
type look struct {
	width, height, samples, colours int
	kind                            raster.Type
}

func (p page) look() look {
	return look{
		p.number(imageWidth, 0), p.number(imageLength, 0), p.number(sampleCount, 1), p.number(photometric, blackIsZero),
		types[[2]int{p.number(sampleFormat, 1), p.number(sampleBits, 1)}],
	}
}

func (l look) isGrey() bool { return l.colours == blackIsZero || l.colours == whiteIsZero }

// channels leaves out alpha.
func (l look) channels() int {
	switch {
	case !l.isGrey():
		return 3
	case l.samples == 2:
		return 1
	}
	return l.samples
}

// Open reads the directories. Pages that look like the first become slices.
func Open(f *input.File) (*raster.Source, error) {
	if isSizeKnown := !f.IsGzipped && f.MaxSize < input.MaxBytes; isSizeKnown && f.MaxSize > MaxBytes {
		return nil, fmt.Errorf("%w: a TIFF file may have %d GiB; save it as NIfTI, or split it", volume.ErrTooLarge, MaxBytes>>30)
	}
	content, err := f.All(MaxBytes)
	if err != nil {
		return nil, err
	}
	all, err := readPages(content)
	if err != nil {
		return nil, err
	}
	const thumbnail = 1
	if full := slices.DeleteFunc(slices.Clone(all), func(p page) bool { return p.number(subfileType, 0)&thumbnail != 0 }); len(full) > 0 {
		all = full
	}
	l := all[0].look()
	pages := slices.DeleteFunc(slices.Clone(all), func(p page) bool { return p.look() != l })
	shape := volume.Shape{Size: [3]int{l.width, l.height, len(pages)}, Channels: l.channels()}
	return &raster.Source{Shape: shape, Load: func() (*volume.Image, error) {
		m, err := load(pages, l, shape)
		if err != nil {
			return nil, err
		}
		if left := len(all) - len(pages); left > 0 {
			m.Warnf("%d pages of another size or kind were left out", left)
		}
		if hyperstack.Match(pages[0].field(description).data) {
			m.Warnf("the pages of this ImageJ hyperstack were all read as slices, though they hold channels or times; split it to measure in it")
		}
		if pages[0].number(orientation, 1) > 1 {
			m.Warnf(raster.TurnedWarning)
		}
		return m, nil
	}}, nil
}

func load(pages []page, l look, shape volume.Shape) (*volume.Image, error) {
	m := volume.New(volume.NewGrid(l.width, l.height, len(pages)), shape.Channels)
	m.Format, m.IsColour = "TIFF", !l.isGrey()
	m.White = map[raster.Type]float32{raster.Uint8: math.MaxUint8, raster.Uint16: math.MaxUint16}[l.kind]
	isJPEG := pages[0].number(compression, 1) == jpegCoded
	isPlain := l.kind != 0 && (l.colours == blackIsZero || l.samples >= 3 && (l.colours == rgb || l.colours == yCbCr && isJPEG))
	for z, p := range pages {
		planes := make([][]float32, len(m.Channels))
		for c, channel := range m.Channels {
			planes[c] = channel[m.Index(0, 0, z):m.Index(0, 0, z+1)]
		}
		var err error
		if isPlain {
			err = p.decode(planes, l)
		} else {
			m.White, err = p.decodeByLibrary(planes, l)
		}
		if err != nil {
			return nil, fmt.Errorf("page %d of this TIFF file is damaged, or of a rare kind (%w); open it in another program and save it as PNG, or without compression", z+1, err)
		}
	}
	if l.colours == paletted && slices.Equal(m.Channels[0], m.Channels[1]) && slices.Equal(m.Channels[0], m.Channels[2]) {
		m.Channels, m.IsColour = m.Channels[:1], false
	}
	return m, nil
}

// decodeByLibrary shows the library this page as the file's first.
func (p page) decodeByLibrary(planes [][]float32, l look) (white float32, err error) {
	p.order.PutUint32(p.file[4:], p.offset)
	config, err := library.DecodeConfig(bytes.NewReader(p.file))
	if err != nil || config.Width != l.width || config.Height != l.height || p.number(tileWidth, 0) > volume.MaxSide || p.number(tileLength, 0) > volume.MaxSide {
		return 0, cmp.Or(err, errSizes)
	}
	decoded, err := library.Decode(bytes.NewReader(p.file))
	if err != nil {
		return 0, err
	}
	white = raster.CopyPicture(planes, decoded)
	// The library takes a fax's white runs for white, though in TIFF they are zeros.
	if kind := p.number(compression, uncompressed); (kind == fax3 || kind == fax4) && l.colours == blackIsZero {
		for i, v := range planes[0] {
			planes[0][i] = white - v
		}
	}
	return white, nil
}
