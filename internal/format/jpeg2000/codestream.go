// Package jpeg2000 decodes JPEG 2000 (ITU-T T.800), lossless and lossy, with any
// tiles, precincts, layers, order and style of code-block. It refuses what
// scanners do not write: subsampling, regions of interest, changes of order and
// packed headers.
package jpeg2000

import (
	"bytes"
	"encoding/binary"
	"errors"
	"image"
	"slices"

	"github.com/ambula-rehab/ambula/internal/format/raster"
)

// Start is how a codestream begins.
const Start = "\xFF\x4F\xFF\x51"

const (
	sizeMarker      = 0x51
	codingMarker    = 0x52
	componentCoding = 0x53
	stepsMarker     = 0x5C
	componentSteps  = 0x5D
	regionMarker    = 0x5E
	orderMarker     = 0x5F
	packedInMain    = 0x60
	packedInTile    = 0x61
	startOfTile     = 0x90
	startOfData     = 0x93
	// maxPrecision keeps the reversible transform exact in a float32.
	maxPrecision = 18
)

var (
	errCut     = errors.New("they end too soon")
	errDamaged = errors.New("they hold a JPEG 2000 header or packet that cannot be")
	errKind    = errors.New("they use a rare kind of JPEG 2000")
)

type segment struct {
	marker byte
	body   []byte
}

// tile gathers the parts of one tile.
type tile struct {
	header []segment
	data   []byte
}

// canvas is the reference grid, with the picture and its tiles on it.
type canvas struct {
	picture, firstTile image.Rectangle
	across, down       int
}

// Decode decodes a codestream, bare or in JP2 boxes, into a frame of its size. It
// reports whether it undid a colour transform, which leaves red, green and blue.
func Decode(frame *raster.Frame, data []byte) (isRGB bool, err error) {
	at := bytes.Index(data, []byte(Start))
	if at < 0 {
		return false, errors.New("they do not start as JPEG 2000")
	}
	header, data, err := readSegments(data[at+2:], startOfTile)
	if err != nil {
		return false, err
	}
	c, main, err := parseSize(header[0].body, frame)
	if err == nil {
		main, err = main.with(header)
	}
	if err != nil {
		return false, err
	}
	tiles, err := readTiles(data, c.across*c.down)
	if err != nil {
		return false, err
	}
	for i, t := range tiles {
		s, err := main.with(t.header)
		if err != nil {
			return false, err
		}
		bounds := c.firstTile.Add(image.Pt(i%c.across*c.firstTile.Dx(), i/c.across*c.firstTile.Dy())).Intersect(c.picture)
		planes, err := s.decodeTile(bounds, t.data)
		if err != nil {
			return false, err
		}
		s.put(frame, bounds.Sub(c.picture.Min), planes)
		isRGB = s.isTransformed
	}
	return isRGB, nil
}

// readSegments reads up to a marker, and leaves that.
func readSegments(data []byte, until byte) (segments []segment, rest []byte, err error) {
	const mostSegments = 1 << 12
	for len(data) >= 2 && data[0] == 0xFF && len(segments) < mostSegments {
		if data[1] == until {
			return segments, data, nil
		}
		if len(data) < 4 || word(data[2:]) < 2 || 2+word(data[2:]) > len(data) {
			break
		}
		end := 2 + word(data[2:])
		segments, data = append(segments, segment{data[1], data[4:end]}), data[end:]
	}
	return nil, nil, errCut
}

func word(b []byte) int { return int(binary.BigEndian.Uint16(b)) }
func long(b []byte) int { return int(binary.BigEndian.Uint32(b)) }

func parseSize(body []byte, frame *raster.Frame) (c canvas, s settings, err error) {
	if len(body) < 36 || len(body) != 36+3*word(body[34:]) {
		return c, s, errDamaged
	}
	point := func(i int) image.Point { return image.Pt(long(body[2+8*i:]), long(body[6+8*i:])) }
	c.picture, c.firstTile = image.Rectangle{Min: point(1), Max: point(0)}, image.Rectangle{Min: point(3), Max: point(3).Add(point(2))}
	if err := frame.Expect(c.picture.Dx(), c.picture.Dy(), word(body[34:])); err != nil {
		return c, s, err
	}
	if !c.picture.Min.In(c.firstTile) {
		return c, s, errDamaged
	}
	c.across, c.down = (c.picture.Max.X-c.firstTile.Min.X-1)/c.firstTile.Dx()+1, (c.picture.Max.Y-c.firstTile.Min.Y-1)/c.firstTile.Dy()+1
	for about := range slices.Chunk(body[36:], 3) {
		precision := int(about[0]&0x7F) + 1
		if precision > maxPrecision || about[1] != 1 || about[2] != 1 {
			return c, s, errKind
		}
		s.components = append(s.components, component{precision: precision, isSigned: about[0] >= 0x80})
	}
	return c, s, nil
}

func readTiles(data []byte, count int) ([]tile, error) {
	const partHeaderBytes, mostSegments = 12, 1 << 12
	if count*partHeaderBytes > len(data) {
		return nil, errCut
	}
	tiles := make([]tile, count)
	for len(data) >= partHeaderBytes && data[0] == 0xFF && data[1] == startOfTile {
		index, length := word(data[4:]), long(data[6:])
		if length == 0 || length > len(data) { // the packets show whether any is missing
			length = len(data)
		}
		if index >= count || length < partHeaderBytes || len(tiles[index].header) > mostSegments {
			return nil, errDamaged
		}
		header, rest, err := readSegments(data[partHeaderBytes:length], startOfData)
		if err != nil {
			return nil, err
		}
		t := &tiles[index]
		t.header, t.data, data = append(t.header, header...), append(t.data, rest[2:]...), data[length:]
	}
	return tiles, nil
}
