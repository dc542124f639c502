// Package text turns the bytes of a user's file into UTF-8 with "\n" line ends.
//
// It reads UTF-8, UTF-16 with or without a byte-order mark, and UTF-32 with
// one. A byte that is not UTF-8 is read as Windows-1252, which covers Latin-1.
package text

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// ErrBinary reports bytes that no text file has.
var ErrBinary = errors.New("the file is binary, not text")

const (
	sniffBytes = 512
	// A logger that loses power leaves the rest of its last block as zeros.
	maxPaddingBytes = 1 << 20

	byteOrderMark = '\uFEFF'
	codedComma    = 0x01 // in BrainVision's older headers
	escape        = 0x1B
	dosEndOfFile  = 0x1A
)

// Decode returns the text of a small file.
func Decode(data []byte) (string, error) {
	decoded, err := io.ReadAll(NewReader(bytes.NewReader(data)))
	if err != nil {
		return "", err
	}
	return string(decoded), nil
}

// NewReader returns the text of r as a stream. It reads the start of r at once,
// to find the encoding. Reading fails with ErrBinary where r is not text.
func NewReader(r io.Reader) io.Reader {
	buffered := bufio.NewReaderSize(r, 64<<10)
	head, err := buffered.Peek(sniffBytes)
	if err != nil && !errors.Is(err, io.EOF) {
		return failedReader{err}
	}
	r = buffered
	if wide := wideEncoding(head); wide != nil {
		r = wide.NewDecoder().Reader(r)
	}
	return transform.NewReader(r, &cleaner{})
}

type failedReader struct{ err error }

func (f failedReader) Read([]byte) (int, error) { return 0, f.err }

// wideEncoding returns nil for an encoding whose unit is the byte.
func wideEncoding(head []byte) encoding.Encoding {
	var zeros [2]int
	for i, b := range bytes.TrimRight(head, "\x00") {
		if b == 0 {
			zeros[i%2]++
		}
	}
	// Digits, separators and line ends have a zero high byte in any language.
	isMostly := func(side int) bool { return zeros[side] > max(4*zeros[1-side], len(head)/16) }
	switch {
	case bytes.HasPrefix(head, []byte("\xFF\xFE\x00\x00")):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(head, []byte("\x00\x00\xFE\xFF")):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(head, []byte("\xFF\xFE")):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case bytes.HasPrefix(head, []byte("\xFE\xFF")), isMostly(0):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case isMostly(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	}
	return nil
}

// cleaner mends stray bytes and line ends, and drops byte-order marks: joined
// files have them in the middle too.
type cleaner struct {
	afterReturn  bool
	paddingBytes int
}

func (c *cleaner) Reset() { *c = cleaner{} }

func (c *cleaner) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	for read < len(src) {
		if len(dst)-written < utf8.UTFMax {
			return written, read, transform.ErrShortDst
		}
		r, size := rune(src[read]), 1
		if r >= utf8.RuneSelf {
			if !atEOF && !utf8.FullRune(src[read:]) {
				return written, read, transform.ErrShortSrc
			}
			if r, size = utf8.DecodeRune(src[read:]); size == 1 {
				r = charmap.Windows1252.DecodeByte(src[read])
			}
		}
		switch {
		case (r == 0 || r == dosEndOfFile) && c.paddingBytes < maxPaddingBytes:
			c.paddingBytes++
		case c.paddingBytes > 0, r < '\t' && r != codedComma, r > '\r' && r < ' ' && r != escape:
			return written, read, ErrBinary
		case r == byteOrderMark, r == '\n' && c.afterReturn:
		case r == '\r':
			written += utf8.EncodeRune(dst[written:], '\n')
		default:
			written += utf8.EncodeRune(dst[written:], r)
		}
		c.afterReturn = r == '\r'
		read += size
	}
	return written, read, nil
}

// Field returns a text field of a binary file, such as a label: up to its first
// zero byte, and without the spaces that pad it.
func Field(field []byte) string {
	field, _, _ = bytes.Cut(field, []byte{0})
	if !utf8.Valid(field) {
		field, _ = charmap.Windows1252.NewDecoder().Bytes(field) // every byte has a character
	}
	return string(bytes.TrimSpace(field))
}
