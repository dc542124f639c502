package child

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"sync"
	"syscall"
	"time"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/jobs"
)

const reportEvery = 50 * time.Millisecond

// reporter writes to the parent. It is safe for concurrent use.
type reporter struct {
	mu        sync.Mutex // guards the fields below
	encoder   *json.Encoder
	lastTime  time.Time
	lastStage string
}

func (r *reporter) send(line report) {
	r.mu.Lock()
	defer r.mu.Unlock()
	isLast := line.IsDone || line.Failure != nil
	if isLast || line.Stage != r.lastStage || time.Since(r.lastTime) >= reportEvery {
		r.lastTime, r.lastStage = time.Now(), line.Stage
		_ = r.encoder.Encode(line) // without a parent, the end of standard input ends the child
	}
}

// serve is the child's whole life. It returns the exit status.
func serve(catalogue jobs.Catalogue) int {
	// A signal to the whole service is for the parent, which gives the job back to the queue.
	signal.Ignore(os.Interrupt, syscall.SIGTERM)
	parent := &reporter{encoder: json.NewEncoder(os.Stdout)}
	os.Stdout = os.Stderr
	var task Task
	if err := json.NewDecoder(os.Stdin).Decode(&task); err != nil {
		fmt.Fprintf(os.Stderr, "ambula: %s is for a worker's own use; unset it\n", programVariable)
		return 1
	}
	go func() {
		_, _ = io.Copy(io.Discard, os.Stdin) // an error is an end too
		os.Exit(1)
	}()
	go func() {
		awaitOverrun(task.MemoryBytes)
		parent.send(report{Failure: outOfMemory(task.MemoryBytes)})
		os.Exit(1)
	}()
	outcome, failure := run(catalogue.Find(task.Family, task.Name), task, func(share float64, stage string) {
		parent.send(report{Share: share, Stage: stage})
	})
	if failure != nil {
		parent.send(report{Failure: failure})
		return 1
	}
	for _, f := range outcome.Files {
		if os.WriteFile(filepath.Join(task.OutDir, f.Name), f.Content, 0o600) != nil {
			return 1 // another worker's disk may have room
		}
	}
	parent.send(report{Share: 1, Stage: "storing the result", IsDone: true})
	return 0
}

func run(d *analysis.Descriptor, task Task, progress func(float64, string)) (*analysis.Outcome, *Failure) {
	if needs := memoryFor(d, task.Files); needs > task.MemoryBytes {
		return nil, &Failure{Reason: OutOfMemory, NeedsBytes: needs}
	}
	outcome, err := d.Run(context.Background(), analysis.Request{
		Files: task.Files, Settings: task.Settings, Seed: task.Seed, IsSimulated: task.IsSimulated, IsConfined: true, Progress: progress,
	})
	if p, hasBroken := errors.AsType[*analysis.Panic](err); hasBroken {
		return nil, broke(p)
	} else if err != nil {
		return nil, &Failure{Reason: Refused, Text: err.Error()}
	}
	return outcome, nil
}
