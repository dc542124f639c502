// Package input opens a user's file for a reader of some format: it undoes
// gzip, bounds the size, finds companion files, and words what goes wrong.
//
// A File is not safe for concurrent use.
package input

import (
	"bufio"
	"bytes"
	"compress/flate"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

// MaxBytes is the limit of a file, after gzip is undone.
const MaxBytes = 16 << 30

const (
	headBytes = 64 << 10
	// Deflate packs at most 1032 bytes into one.
	maxGzipRatio = 1032
)

// Errors about a file as a whole.
var (
	ErrEmpty    = errors.New("the file is empty; save or export it again")
	ErrTooLarge = fmt.Errorf("the file is larger than %d GiB; split it", MaxBytes>>30)
	ErrFolder   = errors.New("this is a folder; name a file in it")
)

// File is the content of a file, as a stream.
type File struct {
	*bufio.Reader
	// Path is as the user gave it, and empty for content from elsewhere.
	Path string
	// MaxSize is the most that the file can hold, so that a header that promises
	// more is refused at once. It is the true size unless the file is gzipped.
	MaxSize   int64
	IsGzipped bool

	closer io.Closer
}

// Open opens a regular file. Close it after use.
func Open(path string) (*File, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, ErrFolder
	case info.Size() > MaxBytes:
		return nil, ErrTooLarge
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	size := info.Size()
	if !info.Mode().IsRegular() { // a pipe
		size = MaxBytes
	}
	f, err := New(file, size)
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	f.Path, f.closer = path, file
	return f, nil
}

// New wraps a stream of at most size bytes.
func New(r io.Reader, size int64) (*File, error) {
	f := &File{Reader: bufio.NewReaderSize(&cappedReader{r, MaxBytes}, headBytes), MaxSize: size}
	if bytes.HasPrefix(f.Head(), []byte("\x1F\x8B\x08")) {
		unpacked, err := gzip.NewReader(f.Reader)
		if err != nil {
			return nil, Explain(err)
		}
		f.Reader = bufio.NewReaderSize(&cappedReader{unpacked, MaxBytes}, headBytes)
		f.MaxSize, f.IsGzipped = min(size*maxGzipRatio, MaxBytes), true
	}
	return f, nil
}

// FromBytes wraps content that is already in memory, as it is.
func FromBytes(content []byte) *File {
	return &File{Reader: bufio.NewReaderSize(bytes.NewReader(content), headBytes), MaxSize: int64(len(content))}
}

// Head returns the next 64 KiB, or all that is left, without consuming it.
func (f *File) Head() []byte {
	head, _ := f.Peek(headBytes) // the error comes again on reading
	return head
}

// Bytes reads exactly n bytes. Its memory grows with what the file really has.
func (f *File) Bytes(n int64, buffer []byte) ([]byte, error) {
	if n <= int64(cap(buffer)) {
		read, err := io.ReadFull(f, buffer[:n])
		return buffer[:read], err
	}
	grown := bytes.NewBuffer(buffer[:0])
	read, err := io.CopyN(grown, f, n)
	if read > 0 && errors.Is(err, io.EOF) {
		err = io.ErrUnexpectedEOF
	}
	return grown.Bytes(), err
}

// All reads the rest of a file that may not pass a limit.
func (f *File) All(maxBytes int64) (content []byte, err error) {
	// A pipe's size is not known, and stands at MaxBytes.
	isTooLarge := !f.IsGzipped && f.MaxSize > maxBytes && f.MaxSize < MaxBytes
	if !isTooLarge {
		content, err = io.ReadAll(io.LimitReader(f, maxBytes+1))
	}
	if isTooLarge || int64(len(content)) > maxBytes {
		return nil, fmt.Errorf("the file is larger than the %d MiB that its kind may have; split it, or check that it is the right file", maxBytes>>20)
	}
	return content, Explain(err)
}

// Close closes what Open opened.
func (f *File) Close() error {
	if f.closer == nil {
		return nil
	}
	return f.closer.Close()
}

// Explain adds the cure to an error from reading.
func Explain(err error) error {
	_, isCorrupt := errors.AsType[flate.CorruptInputError](err)
	if isCorrupt || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, gzip.ErrChecksum) || errors.Is(err, gzip.ErrHeader) {
		return fmt.Errorf("the file is cut short or damaged (%w); copy it again", err)
	}
	return err
}

// Cut explains an error from reading something that the format says is there.
func Cut(err error) error {
	if errors.Is(err, io.EOF) {
		err = io.ErrUnexpectedEOF
	}
	return Explain(err)
}

// Named puts a file's path in front of an error, if there is one.
func Named(path string, err error) error {
	if err == nil {
		return nil
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok && pathErr.Path == path {
		return fmt.Errorf("%s: %w; check the path, and that you may read the file", path, pathErr.Err)
	}
	return fmt.Errorf("%s: %w", path, err)
}

// cappedReader fails past its limit, where io.LimitReader would end in silence.
type cappedReader struct {
	io.Reader
	bytesLeft int64
}

func (c *cappedReader) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	if c.bytesLeft -= int64(n); c.bytesLeft < 0 {
		return 0, ErrTooLarge
	}
	return n, err
}
