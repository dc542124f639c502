package input

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/ambula-rehab/ambula/internal/signal"
)

// Companion returns the path of a file that a header names. It is looked for
// only in the header's own folder, in any letter case, gzipped or not. When it
// is not there, the error wraps fs.ErrNotExist.
func Companion(headerPath, name string) (string, error) {
	name = strings.TrimPrefix(strings.TrimPrefix(name, "./"), `.\`)
	if strings.ContainsAny(name, `/\:`) || !filepath.IsLocal(name) {
		return "", fmt.Errorf("the header names %q, which is outside its folder; put that file beside the header, and give its name alone", signal.Shorten(name))
	}
	folder := filepath.Dir(headerPath)
	candidates := []string{name, name + ".gz"}
	for _, candidate := range candidates {
		if path := filepath.Join(folder, candidate); isFile(path) {
			return path, nil
		}
	}
	entries, _ := os.ReadDir(folder) // a folder that cannot be listed has no match
	for _, entry := range entries {
		path := filepath.Join(folder, entry.Name())
		if strings.EqualFold(strings.TrimSuffix(entry.Name(), ".gz"), name) && isFile(path) {
			return path, nil
		}
	}
	return "", missingError(name)
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

type missingError string

func (name missingError) Error() string {
	return fmt.Sprintf("its companion file %s is missing; put it in the same folder", signal.Shorten(string(name)))
}

func (missingError) Is(target error) bool { return errors.Is(fs.ErrNotExist, target) }

// SplitName returns a file's base name without its extension, and the
// extension in lower case. A last ".gz" is left out of both.
func SplitName(path string) (stem, extension string) {
	name := strings.TrimSuffix(filepath.Base(path), ".gz")
	extension = filepath.Ext(name)
	return strings.TrimSuffix(name, extension), strings.ToLower(extension)
}

// ReadSmall returns the whole of a companion file, such as a header.
func ReadSmall(path string, maxBytes int64) ([]byte, error) {
	f, err := Open(path)
	if err != nil {
		return nil, Named(path, err)
	}
	defer f.Close()
	content, err := f.All(maxBytes)
	return content, Named(path, err)
}
