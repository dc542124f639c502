package main

import (
	"context"
	_ "embed"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"

	"golang.org/x/sys/cpu"
)

//go:embed peers.py
var script string

const packages = "python3-scipy python3-sklearn python3-skimage python3-mne python3-pydicom libopenblas0-pthread"

// folder holds a job's input, and the peer's result.
type folder string

func (f folder) path(name string) string { return filepath.Join(string(f), name) }

// save writes rows as an array of the shape, which peers.py loads by its name.
func save[T float64 | float32 | uint8](f folder, name string, shape []int, rows ...[]T) error {
	sizes, _ := json.Marshal(shape) // numbers cannot fail
	kind := map[int]string{1: "|u1", 4: "<f4", 8: "<f8"}[binary.Size(T(0))]
	content, err := binary.Append(fmt.Appendf(nil, "[%q, %s]\n", kind, sizes), binary.LittleEndian, slices.Concat(rows...))
	if err != nil {
		return err
	}
	return os.WriteFile(f.path(name), content, 0o600)
}

func (f folder) saveRows(name string, rows [][]float64) error {
	return save(f, name, []int{len(rows), len(rows[0])}, rows...)
}

// answer is what a peer made of a job.
type answer struct {
	Name    string  `json:"name"`
	Seconds float64 `json:"seconds"`
	result  []float64
}

func runPeer(ctx context.Context, python, job string, dir folder) (a answer, err error) {
	command := exec.CommandContext(ctx, python, "-c", script, job, fmt.Sprint(leastRuns), fmt.Sprint(leastTime.Seconds()))
	command.Dir, command.Stderr = string(dir), os.Stderr
	// MNE would keep its settings in the user's home.
	command.Env = append(os.Environ(), "_MNE_FAKE_HOME_DIR="+string(dir))
	// Like Go's heap, NumPy's may keep the memory that it frees, and so pay for fresh pages only once.
	command.Env = append(command.Env, "MALLOC_MMAP_MAX_=0", "MALLOC_TRIM_THRESHOLD_=4000000000")
	if cpu.X86.HasAVX512VL && cpu.X86.HasAVX512BW && os.Getenv("OPENBLAS_CORETYPE") == "" {
		// OpenBLAS leaves AVX-512 unused on a processor that is newer than itself.
		command.Env = append(command.Env, "OPENBLAS_CORETYPE=SkylakeX")
	}
	printed, err := command.Output()
	if err != nil {
		return a, fmt.Errorf("the peer failed (%w); it needs: apt install %s", err, packages)
	}
	if err := json.Unmarshal(printed, &a); err != nil {
		return a, fmt.Errorf("the peer printed %q: %w", printed, err)
	}
	content, err := os.ReadFile(dir.path("result"))
	if err != nil {
		return a, err
	}
	a.result = make([]float64, len(content)/8)
	_, err = binary.Decode(content, binary.LittleEndian, a.result)
	return a, err
}
