package raster

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/ambula-rehab/ambula/internal/format/input"
)

// Errors about a header's data file. They leave out its name: that is header text, and can name a patient.
var (
	ErrOutside = errors.New("the header's data file is outside its folder; put that file beside the header, and give its name alone in the header")
	ErrMissing = errors.New("the header's data file is missing; put it in the same folder, under the name that the header gives")
)

// Companion returns the path of a header's data file, which must be in the header's own folder.
func Companion(headerPath, name string) (string, error) {
	if headerPath == "" {
		return "", ErrMissing
	}
	path, err := input.Companion(headerPath, name)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return "", ErrMissing
	case err != nil || leaves(path):
		return "", ErrOutside
	}
	return path, nil
}

// leaves reports whether a path is a link out of its folder.
func leaves(path string) bool {
	target, err := filepath.EvalSymlinks(path)
	if err != nil {
		return true
	}
	here, errHere := os.Stat(filepath.Dir(path))
	there, errThere := os.Stat(filepath.Dir(target))
	return errHere != nil || errThere != nil || !os.SameFile(here, there)
}
