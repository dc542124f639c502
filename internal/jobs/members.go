package jobs

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/ambula-rehab/ambula/internal/analysis"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// membersOf returns the folder that holds an input, and the paths under it of the
// input and of its files. It refuses what the server would, before anything is sent.
func membersOf(kind analysis.InputKind, given string) (dir, name string, members []string, err error) {
	if members, err = analysis.Members(kind, given, true); err != nil {
		return "", "", nil, err
	}
	if len(members) == 0 {
		return "", "", nil, fmt.Errorf("%s: there is nothing in it that the analysis reads; give a file, or a folder of DICOM files", given)
	}
	whole, err := filepath.Abs(given)
	if err != nil {
		return "", "", nil, err
	}
	dir, name = filepath.Split(whole)
	var tally Tally
	for i, member := range members {
		if members[i], err = tally.addMember(dir, member); err != nil {
			return "", "", nil, fmt.Errorf("%s: %w", given, err)
		}
	}
	return dir, name, members, nil
}

func (t *Tally) addMember(dir, path string) (relative string, err error) {
	info, err := os.Stat(path)
	if err == nil {
		path, err = filepath.Abs(path)
	}
	if err == nil {
		relative, err = filepath.Rel(dir, path)
	}
	if err != nil {
		return "", err
	}
	t.Bytes += info.Size()
	return relative, t.Add(&pb.FilePiece{Path: filepath.ToSlash(relative)})
}
