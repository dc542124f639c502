package jobs

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"os"
	"path"
	"path/filepath"
	"strings"
	"unicode"
	"unicode/utf8"

	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// The limits of an upload.
const (
	MaxPieceBytes  = 1 << 20
	MaxUploadBytes = 16 << 30
	MaxUploadFiles = 200_000
	maxPathBytes   = 512
	maxNameBytes   = 255
	maxPathDepth   = 16
)

// Pieces is files on their way. An error ends it.
type Pieces = iter.Seq2[*pb.FilePiece, error]

// CheckPath refuses a path that could leave its upload's folder, or that a worker could not write.
func CheckPath(name string) error {
	parts := strings.Split(name, "/")
	isSound := fs.ValidPath(name) && name != "." && filepath.IsLocal(name) && utf8.ValidString(name) &&
		!strings.ContainsRune(name, '\\') && !strings.ContainsFunc(name, unicode.IsControl)
	if !isSound {
		return fmt.Errorf(`%.80q is not a path within an upload; use a relative one, with "/" between folders and no ".."`, name)
	}
	isLong := len(name) > maxPathBytes || len(parts) > maxPathDepth
	for _, part := range parts {
		isLong = isLong || len(part) > maxNameBytes
	}
	if isLong {
		return fmt.Errorf("%.80q is too long a path; use at most %d bytes in %d parts of %d", name, maxPathBytes, maxPathDepth, maxNameBytes)
	}
	return nil
}

// Tally checks the pieces of one upload in turn, and counts them. The zero Tally is ready.
type Tally struct {
	FirstPath string
	Files     int
	Bytes     int64

	isFolder map[string]bool
}

// Add refuses a piece that passes a limit, or whose path is unsound or taken.
func (t *Tally) Add(piece *pb.FilePiece) error {
	if piece.GetPath() != "" {
		if err := t.addFile(piece.GetPath()); err != nil {
			return err
		}
	}
	switch t.Bytes += int64(len(piece.GetContent())); {
	case t.Files == 0:
		return errors.New("the first piece has no path; name its file")
	case len(piece.GetContent()) > MaxPieceBytes:
		return fmt.Errorf("a piece has %d bytes; send at most %d in each", len(piece.GetContent()), MaxPieceBytes)
	case t.Bytes > MaxUploadBytes || t.Files > MaxUploadFiles:
		return fmt.Errorf("an upload holds at most %d GiB in %d files; split it", MaxUploadBytes>>30, MaxUploadFiles)
	}
	return nil
}

func (t *Tally) addFile(name string) error {
	if err := CheckPath(name); err != nil {
		return err
	}
	if t.Files++; t.Files == 1 {
		t.FirstPath, t.isFolder = name, map[string]bool{}
	}
	_, isTaken := t.isFolder[name]
	t.isFolder[name] = false
	for folder := path.Dir(name); folder != "."; folder = path.Dir(folder) {
		wasFolder, isKnown := t.isFolder[folder]
		t.isFolder[folder], isTaken = true, isTaken || isKnown && !wasFolder
	}
	if isTaken {
		return fmt.Errorf("%.80q clashes with an earlier file; give each a path of its own, in its first piece only", name)
	}
	return nil
}

// Pack yields the files that have these paths under a folder.
func Pack(dir string, names []string) Pieces {
	return func(yield func(*pb.FilePiece, error) bool) {
		buffer := make([]byte, MaxPieceBytes)
		for _, name := range names {
			if !packFile(filepath.Join(dir, name), filepath.ToSlash(name), buffer, yield) {
				return
			}
		}
	}
}

func packFile(from, name string, buffer []byte, yield func(*pb.FilePiece, error) bool) (goesOn bool) {
	file, err := os.Open(from)
	if err != nil {
		yield(nil, err)
		return false
	}
	defer file.Close()
	for ; ; name = "" {
		n, err := io.ReadFull(file, buffer)
		isLast := errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
		if err != nil && !isLast {
			yield(nil, err)
			return false
		}
		// gRPC may keep a message after it is sent, so no piece shares the buffer.
		if goesOn = yield(&pb.FilePiece{Path: name, Content: append([]byte(nil), buffer[:n]...)}, nil); !goesOn || isLast {
			return goesOn
		}
	}
}

// Unpack writes files into a new folder, and nowhere else whatever their paths.
func Unpack(dir string, pieces Pieces) (err error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	root, err := os.OpenRoot(dir)
	if err != nil {
		return err
	}
	defer root.Close()
	var file *os.File
	finish := func() error {
		if file == nil {
			return nil
		}
		defer func() { file = nil }()
		return file.Close()
	}
	defer func() { err = errors.Join(err, finish()) }()
	for piece, err := range pieces {
		if name := piece.GetPath(); name != "" {
			if err = errors.Join(finish(), root.MkdirAll(path.Dir(name), 0o700)); err == nil {
				file, err = root.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
			}
		}
		if err == nil {
			_, err = file.Write(piece.GetContent())
		}
		if err != nil {
			return err
		}
	}
	return nil
}
