package analysis

import (
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"

	"github.com/ambula-rehab/ambula/internal/format/index"
	"github.com/ambula-rehab/ambula/internal/format/model"
)

// DefaultSeed is used when a user gives none.
const DefaultSeed = 1

// File is a file or folder that is given to an input.
type File struct{ Input, Path string }

// Name is what a result calls the file.
func (f File) Name() string { return filepath.Base(f.Path) }

func filesOf(files []File, input string) []File {
	return slices.DeleteFunc(slices.Clone(files), func(f File) bool { return f.Input != input })
}

// Request asks for one run.
type Request struct {
	Files    []File
	Settings []Setting
	Seed     uint64
	// IsSimulated marks the result as made from simulated inputs.
	IsSimulated bool
	// IsConfined keeps an index from naming a file outside its own folder, as a worker must.
	IsConfined bool
	// CheckpointDir is where a training keeps its state, so that the same request resumes.
	CheckpointDir string
	// Progress, if set, hears of the share done, from 0 to 1. It may be called from any goroutine.
	Progress func(share float64, stage string)
}

// Job is what an analysis has to work with. It is safe for concurrent use.
type Job struct {
	descriptor *Descriptor
	request    Request
	checkpoint string
}

// File returns the file of an input that is required.
func (j *Job) File(input string) File { return j.Files(input)[0] }

// Files returns the files of an input, in the order given.
func (j *Job) Files(input string) []File { return filesOf(j.request.Files, input) }

// Seed is the only source of chance that a run may use.
func (j *Job) Seed() uint64 { return j.request.Seed }

// Random returns a new generator from the seed. Work that runs in parallel takes a stream each.
func (j *Job) Random(stream uint64) *rand.Rand { return rand.New(rand.NewPCG(j.request.Seed, stream)) }

// Progress tells the user what share of the work is done, and what is being done now.
func (j *Job) Progress(share float64, stage string) {
	if j.request.Progress != nil {
		j.request.Progress(min(max(share, 0), 1), stage)
	}
}

// Index reads an IndexInput that must have the given columns.
func (j *Job) Index(f File, columns ...string) (*index.Index, error) {
	return index.Read(f.Path, index.Options{Columns: columns, IsConfined: j.request.IsConfined})
}

// Model reads a ModelInput that `ambula train` made for this analysis.
func (j *Job) Model(f File) (model.Model, error) {
	m, err := model.ReadFile(f.Path)
	if name := j.descriptor.Name; err == nil && m.Analysis != name {
		return model.Model{}, fmt.Errorf("%s: this is a model for %.40q; make one with `ambula train %s INDEX.csv --out MODEL`", f.Path, m.Analysis, name)
	}
	return m, err
}

// Resume returns what Keep last kept for the same request, or nothing.
func (j *Job) Resume() ([]byte, error) {
	if j.checkpoint == "" {
		return nil, nil
	}
	state, err := os.ReadFile(j.checkpoint)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return state, err
}

// Keep replaces the checkpoint, whole or not at all. It is removed when the run succeeds.
func (j *Job) Keep(state []byte) error {
	if j.checkpoint == "" {
		return nil
	}
	partial := j.checkpoint + ".partial"
	err := os.MkdirAll(filepath.Dir(partial), 0o700)
	if err == nil {
		err = os.WriteFile(partial, state, 0o600)
	}
	if err == nil {
		err = os.Rename(partial, j.checkpoint)
	}
	if err != nil {
		return fmt.Errorf("cannot keep a checkpoint (%w); choose another folder with --data", err)
	}
	return nil
}
