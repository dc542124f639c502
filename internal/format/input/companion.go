package input

import (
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
	path, err := beside(headerPath, name)
	if err == nil && leavesFolder(headerPath, path) {
		return "", fmt.Errorf("its companion file %s is a link to another folder; put the file itself beside the header", signal.Shorten(name))
	}
	return path, err
}

// leavesFolder lets a link lead only to where the header is, or really is, or
// into the store of git-annex, in which DataLad keeps the files of a data set.
func leavesFolder(headerPath, path string) bool {
	target := resolve(path)
	folder := filepath.Dir(target)
	return folder != resolve(filepath.Dir(headerPath)) && folder != filepath.Dir(resolve(headerPath)) &&
		!strings.Contains(filepath.ToSlash(target), "/.git/annex/objects/")
}

func resolve(path string) string {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	return path
}

func beside(headerPath, name string) (string, error) {
	name = strings.TrimPrefix(strings.TrimPrefix(name, "./"), `.\`)
	if strings.ContainsAny(name, `/\:`) || !filepath.IsLocal(name) {
		return "", fmt.Errorf("the header names %q, which is outside its folder; put that file beside the header, and give its name alone", signal.Shorten(name))
	}
	if headerPath == "" {
		return "", missingError(name) // content that came from no folder has nothing beside it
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

func (missingError) Unwrap() error { return fs.ErrNotExist }

// SplitName returns a file's base name without its extension, and the
// extension in lower case. A last ".gz" is left out of both.
func SplitName(path string) (stem, extension string) {
	name := filepath.Base(path)
	if strings.EqualFold(filepath.Ext(name), ".gz") {
		name = name[:len(name)-len(".gz")]
	}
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
