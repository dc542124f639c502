package table

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/ambula-rehab/ambula/internal/format/text"
)

var errTooLarge = fmt.Errorf("the table is larger than %d GiB; split it", MaxBytes>>30)

// ReadFile opens a table, hands it to read, and closes it. Any error, read's
// included, comes back with the path in front.
func ReadFile(path string, read func(*Reader) error) error {
	err := readFile(path, read)
	if err == nil {
		return nil
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok && pathErr.Path == path {
		return fmt.Errorf("%s: %w; check the path, and that you may read the file", path, pathErr.Err)
	}
	return fmt.Errorf("%s: %w", path, err)
}

func readFile(path string, read func(*Reader) error) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	switch info, err := file.Stat(); {
	case err != nil:
		return err
	case info.IsDir():
		return errors.New("this is a folder; name a file in it")
	case info.Size() > MaxBytes:
		return errTooLarge
	}
	r, err := NewReader(file)
	if err != nil {
		return err
	}
	return read(r)
}

// unpack returns the text of a file that may be gzipped.
func unpack(r io.Reader) (io.Reader, error) {
	buffered := bufio.NewReader(r)
	magic, err := buffered.Peek(4)
	r = buffered
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return nil, err
	case bytes.HasPrefix(magic, []byte("\x1F\x8B")):
		if r, err = gzip.NewReader(buffered); err != nil {
			return nil, explain(err)
		}
	case string(magic) == "PK\x03\x04", string(magic) == "\xD0\xCF\x11\xE0":
		return nil, errors.New("this is a workbook or an archive, not text; save the table as CSV")
	}
	return text.NewReader(&cappedReader{r, MaxBytes}), nil
}

// explain adds the cure to an error from beneath the rows.
func explain(err error) error {
	switch {
	case errors.Is(err, text.ErrBinary):
		return fmt.Errorf("%w; export the table as CSV", err)
	case errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, gzip.ErrChecksum), errors.Is(err, gzip.ErrHeader):
		return fmt.Errorf("the file is cut short or damaged (%w); copy it again", err)
	}
	return err
}

// cappedReader fails past its limit, where io.LimitReader would end in silence.
type cappedReader struct {
	io.Reader
	bytesLeft int64
}

func (c *cappedReader) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	if c.bytesLeft -= int64(n); c.bytesLeft < 0 {
		return 0, errTooLarge
	}
	return n, err
}
