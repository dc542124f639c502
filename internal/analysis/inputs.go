package analysis

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ambula-rehab/ambula/internal/format/imagefile"
	"github.com/ambula-rehab/ambula/internal/format/index"
	"github.com/ambula-rehab/ambula/internal/format/signalfile"
)

// Members lists every regular file that reading an input needs: the file or the
// content of the folder, a header's data, and what an index names.
func Members(kind InputKind, path string, isConfined bool) ([]string, error) {
	if kind != IndexInput {
		return withCompanions(kind, path)
	}
	listing, err := index.Read(path, index.Options{IsConfined: isConfined})
	if err != nil {
		return nil, err
	}
	members := []string{path}
	for _, named := range listing.Paths() {
		more, err := withCompanions(kind, named)
		if err != nil {
			return nil, err
		}
		members = append(members, more...)
	}
	return distinct(members), nil
}

func withCompanions(kind InputKind, path string) ([]string, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, fmt.Errorf("%s: there is no such file, or it cannot be read; check its name", path)
	}
	// A file that is not of a reader's kind has no companions of that kind.
	members, _ := signalfile.Companions(path)
	if len(members) == 0 && kind != SignalInput && kind != WalkInput {
		members, _ = imagefile.Companions(path)
	}
	if info.Mode().IsRegular() {
		members = append(members, path)
	}
	return distinct(members), nil
}

func distinct(paths []string) []string {
	for i, path := range paths {
		paths[i] = filepath.Clean(path)
	}
	slices.Sort(paths)
	return slices.Compact(paths)
}

func (d *Descriptor) identify(ctx context.Context, request Request) ([]InputRecord, error) {
	records := []InputRecord{}
	for _, in := range d.Inputs {
		for _, f := range filesOf(request.Files, in.Name) {
			members, err := Members(in.Kind, f.Path, request.IsConfined)
			if err != nil {
				return nil, err
			}
			sum, err := hashAll(ctx, members)
			if err != nil {
				return nil, err
			}
			records = append(records, InputRecord{Input: in.Name, Name: f.Name(), SHA256: sum, Files: len(members)})
		}
	}
	return records, nil
}

func hashAll(ctx context.Context, paths []string) (string, error) {
	sums := make([]string, len(paths))
	for i, path := range paths {
		file, err := os.Open(path)
		if err != nil {
			return "", err
		}
		hash := sha256.New()
		_, err = io.Copy(hash, file)
		file.Close()
		if err != nil {
			return "", err
		}
		if ctx.Err() != nil {
			return "", ctx.Err()
		}
		sums[i] = hex.EncodeToString(hash.Sum(nil))
	}
	if len(sums) == 1 {
		return sums[0], nil
	}
	slices.Sort(sums)
	sum := sha256.Sum256([]byte(strings.Join(sums, "\n") + "\n"))
	return hex.EncodeToString(sum[:]), nil
}

// hideFolders leaves only the files' names in warnings, so that a result is the same wherever it was made.
func (r *Result) hideFolders(files []File) {
	var folders []string
	for _, f := range files {
		asGiven, _ := filepath.Split(strings.TrimRight(f.Path, `/\`))
		folders = append(folders, asGiven, filepath.Clean(asGiven)+string(filepath.Separator))
	}
	slices.SortFunc(folders, func(a, b string) int { return len(b) - len(a) })
	for i := range r.warnings {
		for _, folder := range folders {
			if len(folder) > 1 {
				r.warnings[i] = strings.TrimPrefix(strings.ReplaceAll(r.warnings[i], " "+folder, " "), folder)
			}
		}
	}
}
