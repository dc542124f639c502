package raster

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"compress/zlib"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strconv"
	"strings"

	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/volume"
)

// Packing is what was done to the bytes of the samples.
type Packing int

// The packings.
const (
	Raw Packing = iota
	// Deflated is gzip or zlib, as the stream itself shows.
	Deflated
	Bzip2
	Text
	Hex
)

// AtEnd is the number of bytes to skip when the samples are the last bytes of their file.
const AtEnd = -1

// Stream is the samples of a format with a text header: after it, or in files of their own.
type Stream struct {
	Encoding
	Packing Packing
	// Files hold equal parts, in order. With none, the samples follow the header.
	Files []string
	// SkipLines and then SkipBytes come before unpacking, and SkipUnpackedBytes after it.
	SkipLines                    int
	SkipBytes, SkipUnpackedBytes int64
	// Together channels take turns, each for a Run of samples, as in FillChannels. Further groups follow.
	Together, Run int
}

// Load reads the image. The header has been read from its file, and took headerBytes of it.
func (s Stream) Load(header *input.File, headerBytes int64, grid volume.Grid, channels int) (*volume.Image, error) {
	shape := volume.Shape{Size: grid.Size, Channels: channels}
	parts := &parts{Stream: s, each: shape.Samples() / max(1, len(s.Files))}
	defer parts.close()
	if len(s.Files) > 0 && shape.Samples()%len(s.Files) != 0 {
		return nil, fmt.Errorf("the header names %d data files, which do not divide its %s; correct the list", len(s.Files), shape)
	}
	var err error
	if len(s.Files) == 0 {
		err = parts.start(header.Reader, header.MaxSize-headerBytes, header.IsGzipped)
	} else {
		err = parts.next()
	}
	if err != nil {
		return nil, err
	}
	m := volume.New(grid, channels)
	for at := 0; at < channels; at += s.Together {
		if err := FillChannels(m.Channels[at:at+s.Together], s.Run, parts.fill); err != nil {
			return nil, err
		}
	}
	return m, nil
}

// parts reads one file after another.
type parts struct {
	Stream
	each, left int
	file       *os.File
	samples    io.Reader
	words      *bufio.Scanner
}

func (p *parts) close() {
	if p.file != nil {
		_ = p.file.Close() // it was only read
	}
}

func (p *parts) next() (err error) {
	p.close()
	path := p.Files[0]
	p.Files = p.Files[1:]
	if p.file, err = os.Open(path); err != nil {
		return ErrMissing
	}
	size, err := p.file.Seek(0, io.SeekEnd)
	if err != nil {
		return ErrMissing
	}
	r := bufio.NewReader(io.NewSectionReader(p.file, 0, size))
	// Only the name may say that raw samples were gzipped, as they can start with any bytes.
	if p.Packing != Deflated && strings.HasSuffix(path, ".gz") {
		f, err := input.New(r, size)
		if err != nil {
			return err
		}
		return p.start(f.Reader, f.MaxSize, f.IsGzipped)
	}
	return p.start(r, size, false)
}

func (p *parts) start(r *bufio.Reader, maxBytes int64, isGzipped bool) (err error) {
	needBytes := int64(p.each * p.Type.Bytes())
	// The most that each packing can shrink: bzip2 has no useful bound.
	least := map[Packing]int64{Raw: needBytes, Deflated: needBytes / 1032, Text: int64(p.each), Hex: 2 * needBytes}[p.Packing]
	if least > maxBytes {
		return errors.New("the samples are cut short: there are fewer than the header's size and type need; copy the files again")
	}
	skipBytes := p.SkipBytes
	if skipBytes == AtEnd {
		if p.Packing != Raw || isGzipped {
			return errors.New("a skip of -1 needs samples that are not compressed; correct the header")
		}
		skipBytes = maxBytes - needBytes
	}
	for lines := p.SkipLines; lines > 0 && p.SkipBytes != AtEnd; {
		if _, err := r.ReadSlice('\n'); err == nil {
			lines--
		} else if !errors.Is(err, bufio.ErrBufferFull) {
			return input.Cut(err)
		}
	}
	if _, err := io.CopyN(io.Discard, r, skipBytes); err != nil {
		return input.Cut(err)
	}
	if err := p.unpack(r); err != nil {
		return explain(err)
	}
	p.left = p.each
	_, err = io.CopyN(io.Discard, p.samples, p.SkipUnpackedBytes)
	return input.Cut(err)
}

func (p *parts) unpack(r *bufio.Reader) (err error) {
	p.samples = r
	switch head, _ := r.Peek(2); {
	case p.Packing == Deflated && bytes.Equal(head, []byte{0x1F, 0x8B}):
		p.samples, err = gzip.NewReader(r)
	case p.Packing == Deflated:
		p.samples, err = zlib.NewReader(r)
	case p.Packing == Bzip2:
		p.samples = bzip2.NewReader(r)
	case p.Packing == Hex:
		p.samples = hex.NewDecoder(spaceless{r})
	case p.Packing == Text:
		p.words = bufio.NewScanner(commaless{r})
		p.words.Split(bufio.ScanWords)
	}
	return err
}

func (p *parts) fill(values []float32) error {
	for len(values) > 0 {
		if p.left == 0 {
			if err := p.next(); err != nil {
				return err
			}
		}
		n := min(p.left, len(values))
		if err := p.read(values[:n]); err != nil {
			return explain(err)
		}
		if values, p.left = values[n:], p.left-n; p.left > 0 {
			continue
		}
		// A line end may follow a gzip stream, once its checksum has passed.
		if err := Finish(p.samples); err != nil && !errors.Is(err, gzip.ErrHeader) && !errors.Is(err, io.ErrUnexpectedEOF) {
			return explain(err)
		}
	}
	return nil
}

func (p *parts) read(values []float32) error {
	if p.Packing != Text {
		return p.Fill(values, p.samples)
	}
	for i := range values {
		if !p.words.Scan() {
			return io.ErrUnexpectedEOF
		}
		v, err := strconv.ParseFloat(p.words.Text(), 64)
		if err != nil && !math.IsInf(v, 0) {
			return fmt.Errorf("sample %d is not a number", p.each-p.left+i+1)
		}
		if p.Slope != 0 {
			v = v*p.Slope + p.Intercept
		}
		values[i] = float32(v)
	}
	return nil
}

func explain(err error) error {
	for errors.Unwrap(err) != nil {
		err = errors.Unwrap(err)
	}
	return fmt.Errorf("the samples are cut short or damaged (%w); copy the files again", err)
}
