// Package tiff reads TIFF pictures and stacks. It decodes samples of 8 bits and
// more itself, since golang.org/x/image/tiff has no pages, planes, signed or
// floating-point samples, and leaves fax, palette and packed pictures to that.
package tiff

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/ambula-rehab/ambula/internal/format/raster"
	"github.com/ambula-rehab/ambula/internal/volume"
)

// Tags of TIFF 6.0.
const (
	subfileType  = 254
	imageWidth   = 256
	imageLength  = 257
	sampleBits   = 258
	compression  = 259
	photometric  = 262
	description  = 270
	stripOffsets = 273
	orientation  = 274
	sampleCount  = 277
	stripRows    = 278
	stripBytes   = 279
	planarity    = 284
	predictor    = 317
	tileWidth    = 322
	tileLength   = 323
	tileOffsets  = 324
	tileBytes    = 325
	sampleFormat = 339
	jpegTables   = 347
)

var errDamaged = errors.New("this TIFF file is cut short or damaged; copy it again")

// Matches reports whether a file starts as TIFF.
func Matches(head []byte) bool {
	return bytes.HasPrefix(head, []byte("II*\x00")) || bytes.HasPrefix(head, []byte("MM\x00*"))
}

// page is a directory of tags, read in place.
type page struct {
	file    []byte
	order   binary.ByteOrder
	offset  uint32
	entries []byte
}

func readPages(file []byte) (pages []page, err error) {
	if len(file) < 8 || !Matches(file) {
		return nil, errDamaged
	}
	order := raster.Order(file[0] == 'M')
	seen, tags := map[uint32]bool{}, 0
	for offset := order.Uint32(file[4:]); offset != 0 && !seen[offset]; {
		start := int(offset) + 2
		if start > len(file) {
			return nil, errDamaged
		}
		count := int(order.Uint16(file[offset:]))
		end := start + 12*count
		if tags += count; end > len(file) || tags > 1<<22 {
			return nil, errDamaged
		}
		if len(pages) > volume.MaxSide {
			return nil, fmt.Errorf("%w: it has more than %d pages; split it", volume.ErrTooLarge, volume.MaxSide)
		}
		seen[offset], pages = true, append(pages, page{file, order, offset, file[start:end]})
		if offset = 0; end+4 <= len(file) {
			offset = order.Uint32(file[end:])
		}
	}
	if len(pages) == 0 {
		return nil, errDamaged
	}
	return pages, nil
}

// field is the values of a tag: bytes, shorts or longs.
type field struct {
	data  []byte
	size  int
	order binary.ByteOrder
}

func (p page) field(tag uint16) field {
	for entry := p.entries; len(entry) > 0; entry = entry[12:] {
		if p.order.Uint16(entry) != tag {
			continue
		}
		size := map[uint16]int{1: 1, 2: 1, 3: 2, 4: 4, 7: 1}[p.order.Uint16(entry[2:])]
		length, offset := size*int(p.order.Uint32(entry[4:])), int(p.order.Uint32(entry[8:]))
		if length <= 4 {
			return field{entry[8:][:length], size, p.order}
		} else if offset+length <= len(p.file) {
			return field{p.file[offset:][:length], size, p.order}
		}
	}
	return field{}
}

// at returns a value, or the fallback if there are too few.
func (f field) at(i, fallback int) int {
	switch {
	case i*f.size >= len(f.data):
		return fallback
	case f.size == 4:
		return int(f.order.Uint32(f.data[4*i:]))
	case f.size == 2:
		return int(f.order.Uint16(f.data[2*i:]))
	}
	return int(f.data[i])
}

func (p page) number(tag uint16, fallback int) int { return p.field(tag).at(0, fallback) }

// IsTurned reports whether a TIFF file, or the Exif block of a photograph, asks viewers to turn or mirror it.
func IsTurned(file []byte) bool {
	pages, err := readPages(file)
	return err == nil && pages[0].number(orientation, 1) > 1
}
