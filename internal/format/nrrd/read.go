// Package nrrd reads NRRD: .nrrd, and .nhdr with its data files. An error names
// a field, and never repeats what it holds.
package nrrd

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/format/raster"
	"github.com/ambula-rehab/ambula/internal/volume"
)

// Matches reports whether a file starts with a header.
func Matches(head []byte) bool {
	return bytes.HasPrefix(bytes.TrimPrefix(head, []byte("\uFEFF")), []byte("NRRD00"))
}

// types has each name without its spaces and its "_t".
var types = map[string]raster.Type{
	"signedchar": raster.Int8, "int8": raster.Int8,
	"uchar": raster.Uint8, "unsignedchar": raster.Uint8, "uint8": raster.Uint8,
	"short": raster.Int16, "shortint": raster.Int16, "signedshort": raster.Int16, "signedshortint": raster.Int16, "int16": raster.Int16,
	"ushort": raster.Uint16, "unsignedshort": raster.Uint16, "unsignedshortint": raster.Uint16, "uint16": raster.Uint16,
	"int": raster.Int32, "signedint": raster.Int32, "int32": raster.Int32,
	"uint": raster.Uint32, "unsignedint": raster.Uint32, "uint32": raster.Uint32,
	"longlong": raster.Int64, "longlongint": raster.Int64, "signedlonglong": raster.Int64, "signedlonglongint": raster.Int64, "int64": raster.Int64,
	"ulonglong": raster.Uint64, "unsignedlonglong": raster.Uint64, "unsignedlonglongint": raster.Uint64, "uint64": raster.Uint64,
	"float": raster.Float32, "double": raster.Float64,
}

var packings = map[string]raster.Packing{
	"raw": raster.Raw, "txt": raster.Text, "text": raster.Text, "ascii": raster.Text, "hex": raster.Hex,
	"gz": raster.Deflated, "gzip": raster.Deflated, "bz2": raster.Bzip2, "bzip2": raster.Bzip2,
}

// header holds the fields. Names are without spaces, and both they and the values are in lower case.
type header map[string]string

func squeeze(s string) string { return strings.ToLower(strings.Join(strings.Fields(s), "")) }

func wrong(field, want string) error {
	return fmt.Errorf("the header's %q must be %s; correct it, or export the image again", field, want)
}

func readHeader(lines *raster.Lines) (h header, files []string, err error) {
	h = header{}
	for {
		line, err := lines.Next()
		if errors.Is(err, io.EOF) || err == nil && line == "" {
			return h, files, nil
		} else if err != nil {
			return nil, nil, err
		}
		name, value, _ := strings.Cut(line, ":")
		switch name = squeeze(name); {
		case strings.HasPrefix(name, "#") || strings.HasPrefix(value, "="): // a comment, or a user's own pair
		case name == "datafile":
			if files, err = lines.DataFiles(strings.TrimSpace(value)); err != nil {
				return nil, nil, err
			}
		default:
			h[name] = strings.ToLower(strings.TrimSpace(value))
		}
	}
}

// Open reads the header. Axes that are not in space become channels.
func Open(f *input.File) (*raster.Source, error) {
	lines := &raster.Lines{File: f}
	h, files, err := readHeader(lines)
	if err != nil {
		return nil, err
	}
	axes, err := h.axes()
	if err != nil {
		return nil, err
	}
	stream, err := h.stream()
	if err != nil {
		return nil, err
	}
	stream.Files = files
	var channels int
	if channels, stream.Together, stream.Run, err = interleaving(axes); err != nil {
		return nil, err
	}
	grid, err := h.grid(axes)
	if err != nil {
		return nil, err
	}
	return &raster.Source{Shape: volume.Shape{Size: grid.Size, Channels: channels}, Files: files, Load: func() (*volume.Image, error) {
		m, err := stream.Load(f, lines.Bytes, grid, channels)
		if err != nil {
			return nil, err
		}
		m.Format = "NRRD"
		// ITK writes colour as a vector of bytes.
		if kinds := h["kinds"]; strings.Contains(kinds, "rgb") || strings.Contains(kinds, "-color") && stream.Type == raster.Uint8 ||
			strings.HasPrefix(kinds, "vector") && stream.Type == raster.Uint8 && channels == 3 {
			raster.MarkColour(m, stream.Type)
		}
		return m, nil
	}}, nil
}

func (h header) stream() (s raster.Stream, err error) {
	if s.Type = types[strings.TrimSuffix(squeeze(h["type"]), "_t")]; s.Type == 0 {
		return s, wrong("type", "a type of number, such as short or float")
	}
	var ok bool
	if s.Packing, ok = packings[h["encoding"]]; !ok {
		return s, wrong("encoding", "raw, gzip, bzip2, text or hex")
	}
	s.IsBigEndian = h["endian"] == "big"
	if s.Type.Bytes() > 1 && s.Packing != raster.Text && !s.IsBigEndian && h["endian"] != "little" {
		return s, wrong("endian", "little or big")
	}
	skips := raster.Integers(cmp.Or(h["lineskip"], "0") + " " + cmp.Or(h["byteskip"], "0"))
	if len(skips) != 2 || skips[0] < 0 || skips[1] < raster.AtEnd {
		return s, wrong("line skip and byte skip", "whole numbers")
	}
	s.SkipLines, s.SkipBytes = skips[0], int64(skips[1])
	if s.SkipBytes > 0 && (s.Packing == raster.Deflated || s.Packing == raster.Bzip2) {
		s.SkipBytes, s.SkipUnpackedBytes = 0, s.SkipBytes
	}
	return s, nil
}
