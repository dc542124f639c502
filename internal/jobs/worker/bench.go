package worker

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"strconv"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/jobs"
	"github.com/ambula-rehab/ambula/internal/jobs/store"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// uploadFolder is what a result calls an upload that is given whole.
const uploadFolder = "upload"

// bench is the folder of one attempt: N/upload/ for its Nth input, and out/.
type bench struct {
	*Worker
	dir     string
	folders *regexp.Regexp
	// uploads tells where each is, so that one that serves several inputs is fetched once.
	uploads map[string]string
}

func (w *Worker) newBench() (*bench, error) {
	dir, err := os.MkdirTemp(w.dir, "")
	if err != nil {
		return nil, err
	}
	folders := regexp.MustCompile(regexp.QuoteMeta(dir) + `[/\\]?(\d+[/\\](` + uploadFolder + `[/\\])?)?`)
	b := &bench{Worker: w, dir: dir, folders: folders, uploads: map[string]string{}}
	return b, os.Mkdir(b.out(), 0o700)
}

func (b *bench) out() string { return filepath.Join(b.dir, "out") }

// hideFolders leaves of each path only the part that the user gave.
func (b *bench) hideFolders(text string) string { return b.folders.ReplaceAllLiteralString(text, "") }

// lay writes a job's inputs as files, and returns the request that reads them.
func (b *bench) lay(ctx context.Context, d *analysis.Descriptor, spec *pb.JobSpec) (_ analysis.Request, err error) {
	paths, isAnySimulated := make([]string, len(spec.GetInputs())), false
	for i, in := range spec.GetInputs() {
		dir, isSimulated := filepath.Join(b.dir, strconv.Itoa(i)), false
		if in.GetSessionId() != "" {
			paths[i], isSimulated, err = b.laySession(ctx, in.GetSessionId(), jobs.KindOf(d, in.GetInput()), dir)
		} else {
			paths[i], err = b.layUpload(ctx, in, filepath.Join(dir, uploadFolder))
		}
		if err != nil {
			return analysis.Request{}, err
		}
		isAnySimulated = isAnySimulated || isSimulated
	}
	request := jobs.Request(d, spec, func(i int) string { return paths[i] })
	request.IsSimulated = request.IsSimulated || isAnySimulated
	return request, nil
}

func (b *bench) layUpload(ctx context.Context, in *pb.JobInput, dir string) (string, error) {
	id := in.GetUploadId()
	if b.uploads[id] == "" {
		if err := jobs.Unpack(dir, b.Store.ReadUpload(ctx, id)); errors.Is(err, store.ErrNotFound) {
			return "", refusef("the upload %s was deleted; upload it again", id)
		} else if err != nil {
			return "", err
		}
		b.uploads[id] = dir
	}
	dir = b.uploads[id]
	if in.GetPath() == "" {
		entries, err := os.ReadDir(dir)
		if len(entries) == 1 {
			return filepath.Join(dir, entries[0].Name()), err
		}
		return dir, err
	}
	path := filepath.Join(dir, in.GetPath())
	if _, err := os.Stat(path); err != nil || jobs.CheckPath(in.GetPath()) != nil {
		return "", refusef("the upload %s has no %.80q; give the path that the file was uploaded with", id, in.GetPath())
	}
	return path, nil
}
