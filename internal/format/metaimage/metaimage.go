// Package metaimage reads ITK's MetaImage: .mha, and .mhd with its data files.
// An error names a field, and never repeats what it holds.
package metaimage

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strings"

	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/format/raster"
	"github.com/ambula-rehab/ambula/internal/volume"
)

var (
	firstLine = regexp.MustCompile(`^\x{FEFF}?\s*(\w+[ \t]*=|#)`)
	ownField  = regexp.MustCompile(`(?im)^\x{FEFF}?[ \t]*(NDims|DimSize)[ \t]*=`)
)

// Matches reports whether a file starts with a header.
func Matches(head []byte) bool { return firstLine.Match(head) && ownField.Match(head) }

var types = map[string]raster.Type{
	"UCHAR": raster.Uint8, "CHAR": raster.Int8, "USHORT": raster.Uint16, "SHORT": raster.Int16,
	"UINT": raster.Uint32, "INT": raster.Int32, "ULONG": raster.Uint32, "LONG": raster.Int32,
	"ULONG_LONG": raster.Uint64, "LONG_LONG": raster.Int64, "FLOAT": raster.Float32, "DOUBLE": raster.Float64,
}

// header holds the fields by their names in lower case.
type header map[string]string

// get returns the first of a field's synonyms that is there.
func (h header) get(names ...string) (value string) {
	for _, name := range names {
		value = cmp.Or(value, h[strings.ToLower(name)])
	}
	return value
}

func (h header) isTrue(names ...string) bool { return strings.IndexAny(h.get(names...), "Tt1") == 0 }

// numbers returns nil for a field that is not there, and refuses one with too few numbers.
func (h header) numbers(count int, names ...string) ([]float64, error) {
	value := h.get(names...)
	numbers := raster.Numbers(strings.Fields(value))
	if value != "" && len(numbers) < count {
		return nil, fmt.Errorf("the header's %s must be %d numbers, with a decimal point; correct it", names[0], count)
	}
	return numbers, nil
}

// Open reads the header. A fourth dimension becomes channels.
func Open(f *input.File) (*raster.Source, error) {
	lines, h := &raster.Lines{File: f}, header{}
	for h.get("ElementDataFile") == "" {
		line, err := lines.Next()
		if errors.Is(err, io.EOF) {
			return nil, errors.New("the header ends without ElementDataFile, which must be its last field; copy or export it again")
		} else if err != nil {
			return nil, err
		}
		name, value, _ := strings.Cut(line, "=")
		h[strings.ToLower(strings.TrimSpace(name))] = strings.TrimSpace(value)
	}
	sizes := raster.Integers(h.get("DimSize"))
	if stated := raster.Integers(h.get("NDims")); len(stated) != 1 || stated[0] < 1 || stated[0] > min(len(sizes), 10) {
		return nil, errors.New("the header's DimSize must give a whole number for each of NDims; correct it")
	} else if sizes = sizes[:stated[0]]; len(sizes) < 2 {
		return nil, errors.New("this has one dimension, and is no image; give a picture or a volume")
	}
	grid, err := h.grid(sizes)
	if err != nil {
		return nil, err
	}
	stream, err := h.stream(lines)
	if err != nil {
		return nil, err
	}
	shape := volume.Shape{Size: grid.Size, Channels: raster.Product(stream.Together, raster.Product(sizes[min(3, len(sizes)):]...))}
	return &raster.Source{Shape: shape, Files: stream.Files, Load: func() (*volume.Image, error) {
		m, err := stream.Load(f, lines.Bytes, grid, shape.Channels)
		if err != nil {
			return nil, err
		}
		m.Format, m.Modality = "MetaImage", map[string]string{"MET_MOD_CT": "CT", "MET_MOD_MR": "MR", "MET_MOD_NM": "NM", "MET_MOD_US": "US"}[h.get("Modality")]
		if stream.Type == raster.Uint8 && stream.Together == shape.Channels {
			raster.MarkColour(m, stream.Type)
		}
		return m, nil
	}}, nil
}

func (h header) stream(lines *raster.Lines) (s raster.Stream, err error) {
	s.Type = types[strings.TrimSuffix(strings.TrimPrefix(strings.ToUpper(h.get("ElementType")), "MET_"), "_ARRAY")]
	if s.Type == 0 {
		return s, errors.New("the header's ElementType is missing or not a number type; use one such as MET_SHORT or MET_FLOAT")
	}
	s.IsBigEndian = h.isTrue("BinaryDataByteOrderMSB", "ElementByteOrderMSB")
	if h.get("BinaryData") != "" && !h.isTrue("BinaryData") {
		s.Packing = raster.Text
	} else if h.isTrue("CompressedData") {
		s.Packing = raster.Deflated
	}
	channels, skip := raster.Integers(cmp.Or(h.get("ElementNumberOfChannels"), "1")), raster.Integers(cmp.Or(h.get("HeaderSize"), "0"))
	if len(channels) != 1 || len(skip) != 1 || skip[0] < raster.AtEnd {
		return s, errors.New("the header's ElementNumberOfChannels and HeaderSize must each be a whole number; correct them")
	}
	s.Together, s.Run, s.SkipBytes = channels[0], 1, int64(skip[0])
	if name := h.get("ElementDataFile"); !strings.EqualFold(name, "LOCAL") {
		s.Files, err = lines.DataFiles(name)
	} else if s.SkipBytes > 0 { // it counts from the start of the file
		s.SkipBytes = max(s.SkipBytes-lines.Bytes, 0)
	}
	return s, err
}

func (h header) grid(sizes []int) (volume.Grid, error) {
	n := len(sizes)
	spacing, errSpacing := h.numbers(n, "ElementSpacing", "ElementSize")
	origin, errOrigin := h.numbers(n, "Offset", "Position", "Origin")
	directions, errDirections := h.numbers(n*n, "TransformMatrix", "Rotation", "Orientation")
	if err := cmp.Or(errSpacing, errOrigin, errDirections); err != nil {
		return volume.Grid{}, err
	}
	size, axes := [3]int{1, 1, 1}, min(n, 3)
	copy(size[:], sizes)
	var toWorld volume.Matrix
	var isStated [3]bool
	for axis := range axes {
		var direction volume.Vector
		if direction[axis] = 1; directions != nil {
			copy(direction[:], directions[axis*n:][:axes]) // each row is one axis
		}
		if isStated[axis] = spacing != nil && volume.IsSpacing(math.Abs(spacing[axis])); isStated[axis] {
			direction = direction.Unit().Times(spacing[axis])
		}
		toWorld.SetColumn(axis, direction)
		if origin != nil {
			toWorld[axis][3] = origin[axis]
		}
	}
	grid, ok := raster.Place(size, volume.FromLPS(toWorld))
	if !ok {
		return grid, errors.New("the header's TransformMatrix and Offset do not place the image; correct or remove them")
	}
	grid.HasSpacing, grid.IsOriented = isStated, n >= 3 && directions != nil
	return grid, nil
}
