// Package child runs one analysis in a process of its own: this program again,
// at a low priority. A panic in any goroutine, too much memory or too much
// time then ends that job alone, and no analysis shares a heap with the live loop.
package child

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"time"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/jobs"
)

const (
	programVariable = "AMBULA_JOB_PROGRAM"
	keptStderrBytes = 16 << 10
)

// Program is analyses that this executable can run as a child.
type Program struct {
	name      string
	Catalogue jobs.Catalogue
}

// NewProgram is for the value of a package-level variable. In a child of that
// name it runs the task and exits, before main, so any executable that links a
// worker can be its child, a test's too.
func NewProgram(name string, catalogue jobs.Catalogue) Program {
	if os.Getenv(programVariable) == name {
		os.Exit(serve(catalogue))
	}
	return Program{name, catalogue}
}

// Task is one run. It goes to the child's standard input, whose end tells the child that its parent is gone.
type Task struct {
	Family      analysis.Family
	Name        string
	Files       []analysis.File
	Settings    []analysis.Setting
	Seed        uint64
	IsSimulated bool
	// OutDir gets the outcome's files, and TempDir whatever else the child writes.
	OutDir, TempDir string
	MemoryBytes     int64
}

// Reason is why a run gave no result, fit for a metric's label.
type Reason string

// The reasons.
const (
	Refused     Reason = "refused"
	Broke       Reason = "panic"
	OutOfMemory Reason = "out_of_memory"
	OutOfTime   Reason = "time_limit"
)

// Failure is a run that would fail again.
type Failure struct {
	Reason Reason
	Text   string
	// NeedsBytes is set if the images' headers showed that the task's memory is too little. Nothing ran.
	NeedsBytes int64
	// Stack is where it broke.
	Stack string
}

func (f *Failure) Error() string { return f.Text }

// report is a line of the child's standard output. The last has Failure or IsDone.
type report struct {
	Share   float64
	Stage   string
	Failure *Failure
	IsDone  bool
}

// Run runs a task until it or ctx ends. An error that is no *Failure says nothing about the task.
func (p Program) Run(ctx context.Context, task Task, progress func(share float64, stage string)) error {
	path, err := executable()
	if err != nil {
		return err
	}
	var stderr head
	cmd := exec.CommandContext(ctx, path)
	cmd.Args = []string{"ambula-job"}
	cmd.Env, cmd.Stderr, cmd.SysProcAttr, cmd.WaitDelay = p.environment(task), &stderr, attributes(), time.Second
	stdin, inErr := cmd.StdinPipe()
	stdout, outErr := cmd.StdoutPipe()
	if err := errors.Join(inErr, outErr); err != nil {
		return err
	}
	if err := cmd.Start(); err != nil {
		return fmt.Errorf("cannot start the job's process: %w", err)
	}
	demote(cmd.Process.Pid)
	_ = json.NewEncoder(stdin).Encode(task) // a child that does not read it has died, which Wait tells
	var last report
	for decoder := json.NewDecoder(stdout); last.Failure == nil && !last.IsDone && decoder.Decode(&last) == nil; {
		progress(last.Share, last.Stage)
	}
	err = cmd.Wait()
	switch {
	case last.IsDone:
		return nil
	case last.Failure != nil:
		return last.Failure
	case ctx.Err() != nil:
		return context.Cause(ctx)
	default:
		return explainDeath(err, string(stderr), task)
	}
}

// environment passes on no setting of the service, since one may hold a password.
func (p Program) environment(task Task) []string {
	env := []string{programVariable + "=" + p.name, "TMPDIR=" + task.TempDir, "TMP=" + task.TempDir}
	for _, name := range []string{"GOMAXPROCS", "GODEBUG", "GORACE", "GOCOVERDIR", "TZ"} {
		if value, isSet := os.LookupEnv(name); isSet {
			env = append(env, name+"="+value)
		}
	}
	return env
}

func explainDeath(exit error, stderr string, task Task) error {
	if strings.Contains(stderr, "out of memory") || strings.Contains(stderr, "cannot allocate memory") {
		return outOfMemory(task.MemoryBytes)
	}
	for _, mark := range []string{"panic: ", "fatal error: "} {
		if _, rest, hasBroken := strings.Cut(stderr, mark); hasBroken {
			value, _, _ := strings.Cut(rest, "\n")
			_, stack, _ := strings.Cut(rest, "\n\n")
			return broke(&analysis.Panic{Value: value, Stack: stack})
		}
	}
	if exited, isExit := errors.AsType[*exec.ExitError](exit); isExit && !exited.Exited() {
		return &Failure{Reason: OutOfMemory, Text: fmt.Sprintf("the system ended the analysis (%v), most likely for lack of memory; give the worker more, or use a smaller input", exit)}
	}
	return fmt.Errorf("the job's process ended with no result: %w", errors.Join(exit, errors.New("it gave no reason")))
}

func broke(p *analysis.Panic) *Failure {
	return &Failure{Reason: Broke, Text: p.Error(), Stack: p.Stack}
}

// head keeps the start of what is written to it.
type head []byte

func (h *head) Write(p []byte) (int, error) {
	*h = append(*h, p[:min(len(p), keptStderrBytes-len(*h))]...)
	return len(p), nil
}
