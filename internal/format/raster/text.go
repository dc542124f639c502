package raster

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/volume"
)

const maxHeaderBytes = 16 << 20

// Lines reads a text header, and no byte past it.
type Lines struct {
	File *input.File
	// Bytes is how many have been read.
	Bytes int64
}

// Next returns a line without the spaces around it, or io.EOF.
func (l *Lines) Next() (string, error) {
	var line []byte
	for {
		part, err := l.File.ReadSlice('\n')
		line = append(line, part...)
		switch l.Bytes += int64(len(part)); {
		case l.Bytes > maxHeaderBytes:
			return "", fmt.Errorf("the header is longer than the limit of %d MiB; export the image again", maxHeaderBytes>>20)
		case err == nil, errors.Is(err, io.EOF) && len(line) > 0:
			return string(bytes.TrimSpace(bytes.TrimPrefix(line, []byte("\uFEFF")))), nil
		case !errors.Is(err, bufio.ErrBufferFull):
			return "", input.Explain(err)
		}
	}
}

// Numbers parses a list of numbers, or returns nil if one is none.
func Numbers(fields []string) (numbers []float64) {
	for _, field := range fields {
		v, err := strconv.ParseFloat(strings.TrimSpace(field), 64)
		if err != nil {
			return nil
		}
		numbers = append(numbers, v)
	}
	return numbers
}

// Integers parses whole numbers between spaces, or returns nil if one is none.
func Integers(list string) (integers []int) {
	for _, v := range Numbers(strings.Fields(list)) {
		if v != math.Trunc(v) || math.Abs(v) > input.MaxBytes {
			return nil
		}
		integers = append(integers, int(v))
	}
	return integers
}

var (
	listed   = regexp.MustCompile(`^LIST(\s+\dD?)?$`)
	numbered = regexp.MustCompile(`^([^%]*%\d{0,2}(?:\.\d)?d[^%]*?)((?:\s+-?\d{1,9}){3})(?:\s+\d)?$`)
)

// DataFiles finds the files that a header names, in the ways that NRRD and
// MetaImage share: one name, "LIST" with names on the lines that are left, or a
// pattern with its first number, its last and the step, as in "slice%03d.raw 1 40 1".
func (l *Lines) DataFiles(value string) (paths []string, err error) {
	var names []string
	if listed.MatchString(value) {
		for name := ""; err == nil && len(names) <= volume.MaxSide; name, err = l.Next() {
			if name != "" {
				names = append(names, name)
			}
		}
		if err != nil && !errors.Is(err, io.EOF) {
			return nil, err
		}
	} else if match := numbered.FindStringSubmatch(value); match != nil {
		n := Integers(match[2])
		for i := n[0]; n[2] != 0 && (n[1]-i)*n[2] >= 0 && len(names) <= volume.MaxSide; i += n[2] {
			names = append(names, fmt.Sprintf(match[1], i))
		}
	} else {
		names = []string{value}
	}
	if len(names) == 0 || len(names) > volume.MaxSide {
		return nil, fmt.Errorf("the header must name from 1 to %d data files; correct its list", volume.MaxSide)
	}
	for _, name := range names {
		path, err := Companion(l.File.Path, strings.Trim(name, `"`))
		if err != nil {
			return nil, err
		}
		paths = append(paths, path)
	}
	return paths, nil
}

// spaceless drops white space.
type spaceless struct{ io.Reader }

func (s spaceless) Read(p []byte) (int, error) {
	n, err := s.Reader.Read(p)
	return copy(p, bytes.Join(bytes.Fields(p[:n]), nil)), err
}

// commaless turns commas into spaces.
type commaless struct{ io.Reader }

func (c commaless) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	return copy(p, bytes.ReplaceAll(p[:n], []byte(","), []byte(" "))), err
}

// Place returns a grid from the steps along its axes and its origin, in RAS
// millimetres. A third step that is zero becomes the normal of the other two.
func Place(size [3]int, toWorld volume.Matrix) (_ volume.Grid, ok bool) {
	grid := volume.NewGrid(size[0], size[1], size[2])
	x, y := toWorld.Column(0), toWorld.Column(1)
	normal := x.Cross(y).Unit()
	grid = grid.WithSpacing([3]float64{x.Length(), y.Length(), math.Abs(toWorld.Column(2).Dot(normal))})
	if toWorld.Column(2) == (volume.Vector{}) {
		toWorld.SetColumn(2, normal)
	}
	grid.ToWorld = toWorld
	return grid, toWorld.IsPlacement()
}

// MarkColour takes three or four channels as red, green, blue and an alpha, which it drops.
func MarkColour(m *volume.Image, t Type) {
	if len(m.Channels) == 3 || len(m.Channels) == 4 {
		m.Channels, m.IsColour, m.White = m.Channels[:3], true, map[Type]float32{Uint8: math.MaxUint8, Uint16: math.MaxUint16}[t]
	}
}
