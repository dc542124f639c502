package dicom

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/ambula-rehab/ambula/internal/format/input"
)

// Limits of a folder.
const (
	MaxFiles       = 50_000
	maxFolderDepth = 6
)

// ErrNoSeries is the refusal of a folder without DICOM images.
var ErrNoSeries = errors.New("this folder holds no DICOM image; name the folder of a series, or an image file")

// IsFolder reports whether a folder, or one below it, holds a DICOM file.
func IsFolder(folder string) (found bool) {
	_ = eachFile(folder, func(*input.File) error { // any error leaves the answer at no
		found = true
		return fs.SkipAll
	})
	return found
}

// eachFile visits the DICOM files in a folder and below it, as a disc has them.
// It passes over hidden files, and follows no link to a folder.
func eachFile(folder string, visit func(*input.File) error) error {
	count := 0
	return fs.WalkDir(os.DirFS(folder), ".", func(name string, entry fs.DirEntry, err error) error {
		if count++; count > MaxFiles {
			return fmt.Errorf("the folder holds more than the limit of %d files; name the folder of one series", MaxFiles)
		}
		isHidden := name != "." && strings.HasPrefix(filepath.Base(name), ".")
		switch {
		case entry != nil && entry.IsDir() && (isHidden || strings.Count(name, "/") >= maxFolderDepth):
			return fs.SkipDir
		case err != nil || entry.IsDir() || isHidden:
			return err
		}
		path := filepath.Join(folder, name)
		if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
			return nil
		}
		err = withFile(path, func(f *input.File) error {
			if !Matches(f.Head()) {
				return nil
			}
			return visit(f)
		})
		if errors.Is(err, fs.SkipAll) {
			return fs.SkipAll
		}
		return input.Named(name, err)
	})
}

func withFile(path string, use func(*input.File) error) error {
	f, err := input.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	return use(f)
}
