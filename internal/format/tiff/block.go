package tiff

import (
	"bytes"
	"compress/zlib"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/jpeg"
	"io"
	"slices"

	"golang.org/x/image/tiff/lzw"

	"github.com/ambula-rehab/ambula/internal/format/raster"
	"github.com/ambula-rehab/ambula/internal/volume"
)

// Compressions.
const (
	uncompressed = 1
	fax3         = 3
	fax4         = 4
	lzwCoded     = 5
	jpegCoded    = 7
	deflated     = 8
	packBits     = 32773
	oldDeflated  = 32946
)

var errSizes = errors.New("its sizes do not fit together")

// decode reads the strips or tiles of a page.
func (p page) decode(planes [][]float32, l look) error {
	width, height := l.width, min(p.number(stripRows, l.height), l.height)
	offsets, lengths := p.field(stripOffsets), p.field(stripBytes)
	if p.number(tileWidth, 0) > 0 {
		width, height = p.number(tileWidth, 0), p.number(tileLength, 0)
		offsets, lengths = p.field(tileOffsets), p.field(tileBytes)
	}
	const mostOverhang = 4096
	if width > l.width+mostOverhang || height > l.height+mostOverhang || (volume.Shape{Size: [3]int{width, height, 1}, Channels: l.samples}).Check() != nil {
		return errSizes
	}
	together := l.samples
	if p.number(planarity, 1) == 2 {
		together = 1
	}
	n := 0
	for first := 0; first < len(planes); first += together {
		for top := 0; top < l.height; top += height {
			for left := 0; left < l.width; left += width {
				offset := offsets.at(n, len(p.file))
				if offset >= len(p.file) {
					return io.ErrUnexpectedEOF
				}
				data := p.file[offset:min(offset+lengths.at(n, len(p.file)), len(p.file))]
				b := block{image.Rect(left, top, left+width, min(top+height, l.height)), height, together}
				if err := p.decodeBlock(planes[first:min(first+together, len(planes))], l, b, data); err != nil {
					return err
				}
				n++
			}
		}
	}
	return nil
}

// block is a strip or a tile. It may overhang the picture on the right.
type block struct {
	image.Rectangle
	fullHeight, samples int
}

func (p page) decodeBlock(planes [][]float32, l look, b block, data []byte) error {
	r, err := p.unpack(data, l, b)
	if err != nil {
		return err
	}
	encoding := raster.Encoding{Type: l.kind, IsBigEndian: p.file[0] == 'M'}
	values := make([]float32, b.Dx()*b.samples)
	row, prediction := make([]byte, len(values)*l.kind.Bytes()), p.number(predictor, 1)
	for y := b.Min.Y; y < b.Max.Y; y++ {
		if _, err := io.ReadFull(r, row); err != nil {
			return err
		}
		switch prediction {
		case 2:
			accumulate(row, b.samples, l.kind.Bytes(), encoding.IsBigEndian)
		case 3: // the bytes of floats, highest first, each in a plane of its own
			accumulate(row, b.samples, 1, false)
			for i, v := range slices.Clone(row) {
				row[i%len(values)*l.kind.Bytes()+i/len(values)] = v
			}
			encoding.IsBigEndian = true
		}
		encoding.Decode(values, row)
		for c, plane := range planes {
			for x := b.Min.X; x < min(b.Max.X, l.width); x++ {
				plane[y*l.width+x] = values[(x-b.Min.X)*b.samples+c]
			}
		}
	}
	return nil
}

// accumulate adds to each number of a row the one that is some samples before it.
func accumulate(row []byte, samples, size int, isBigEndian bool) {
	for at := samples * size; at < len(row); at += size {
		carry := 0
		for i := range size {
			if isBigEndian {
				i = size - 1 - i
			}
			carry = carry>>8 + int(row[at+i]) + int(row[at+i-samples*size])
			row[at+i] = byte(carry)
		}
	}
}

func (p page) unpack(data []byte, l look, b block) (io.Reader, error) {
	switch kind := p.number(compression, uncompressed); kind {
	case uncompressed:
		return bytes.NewReader(data), nil
	case lzwCoded:
		return lzw.NewReader(bytes.NewReader(data), lzw.MSB, 8), nil
	case deflated, oldDeflated:
		return zlib.NewReader(bytes.NewReader(data))
	case packBits:
		return bytes.NewReader(raster.UnpackBits(nil, data, b.Dx()*b.Dy()*b.samples*l.kind.Bytes())), nil
	case jpegCoded:
		return p.unpackJPEG(data, l, b)
	default:
		return nil, fmt.Errorf("compression %d is not read", kind)
	}
}

func (p page) unpackJPEG(data []byte, l look, b block) (io.Reader, error) {
	if tables := p.field(jpegTables).data; len(tables) > 4 && len(data) > 2 {
		data = slices.Concat(tables[:len(tables)-2], data[2:]) // without the end of one and the start of the other
	}
	config, err := jpeg.DecodeConfig(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	if config.Width != b.Dx() || config.Height < b.Dy() || config.Height > b.fullHeight || l.kind != raster.Uint8 || b.samples > 3 {
		return nil, errSizes
	}
	decoded, err := jpeg.Decode(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	var samples []byte
	for i := range b.Dx() * b.Dy() {
		c := decoded.At(i%b.Dx(), i/b.Dx())
		red, green, blue, _ := c.RGBA()
		pixel := [3]byte{byte(red >> 8), byte(green >> 8), byte(blue >> 8)}
		if stored, ok := c.(color.YCbCr); ok && l.colours == rgb { // the stream itself does not say that it is RGB
			pixel = [3]byte{stored.Y, stored.Cb, stored.Cr}
		}
		samples = append(samples, pixel[:b.samples]...)
	}
	return bytes.NewReader(samples), nil
}
