package analyse

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/format/imagefile"
	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/format/nirx"
	"github.com/ambula-rehab/ambula/internal/format/signalfile"
)

// headers are the extensions of files that stand for a recording in several files.
var headers = []string{".hea", ".vhdr", ".hdr", ".mhd", ".nhdr"}

// expand puts the files of a folder in its place, and those of a pattern, which no shell does on Windows.
func expand(kind analysis.InputKind, args []string) (paths []string, err error) {
	for _, arg := range args {
		var found []string
		switch info, err := os.Stat(arg); {
		case err != nil:
			if found, _ = filepath.Glob(arg); len(found) == 0 {
				paths = append(paths, arg) // its reader says what is wrong with it
				continue
			}
		case !info.IsDir() || isOneInput(kind, arg):
			paths = append(paths, arg)
			continue
		default:
			if found, err = filesIn(kind, arg); err != nil {
				return nil, err
			}
		}
		if len(paths)+len(found) > analysis.MaxFiles {
			return nil, fmt.Errorf("%s: that makes %d files, and the limit is %d; give them in parts", arg, len(paths)+len(found), analysis.MaxFiles)
		}
		paths = append(paths, withoutCompanions(kind, found)...)
	}
	return paths, nil
}

// isOneInput reports whether a folder is itself an image or a recording.
func isOneInput(kind analysis.InputKind, folder string) bool {
	if kind == analysis.ImageInput {
		return imagefile.Is(folder)
	}
	_, err := nirx.HeaderIn(folder)
	return err == nil
}

// noInput matches what a system or a spreadsheet puts into a folder, and the notes that come with a study.
var noInput = regexp.MustCompile(`(?i)^(\.|~\$|(thumbs\.db|desktop\.ini|(readme|licen[cs]e)(\.txt)?)$)|\.(md|pdf|docx?)$`)

// filesIn leaves those out, and folders that are no input.
func filesIn(kind analysis.InputKind, folder string) (paths []string, err error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, input.Named(folder, err)
	}
	for _, entry := range entries {
		path := filepath.Join(folder, entry.Name())
		if noInput.MatchString(entry.Name()) {
			continue
		}
		if info, err := os.Stat(path); err != nil || !info.IsDir() || isOneInput(kind, path) {
			paths = append(paths, path)
		}
	}
	if len(paths) == 0 {
		return nil, fmt.Errorf("%s: there is no file in this folder; for those in its folders, give %s", folder, filepath.Join(folder, "*", "*"))
	}
	return paths, nil
}

// withoutCompanions keeps a header and drops its samples, so that no recording counts twice.
func withoutCompanions(kind analysis.InputKind, paths []string) []string {
	companionsOf := signalfile.Companions
	if kind == analysis.ImageInput {
		companionsOf = imagefile.Companions
	}
	isCompanion := map[string]bool{}
	for _, path := range paths {
		if _, extension := input.SplitName(path); slices.Contains(headers, extension) && !isCompanion[filepath.Clean(path)] {
			companions, _ := companionsOf(path) // the run reports a header that is damaged
			for _, companion := range companions {
				isCompanion[filepath.Clean(companion)] = true
			}
		}
	}
	return slices.DeleteFunc(paths, func(path string) bool { return isCompanion[filepath.Clean(path)] })
}
