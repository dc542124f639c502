package worker

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/ambula-rehab/ambula/internal/jobs"
	"github.com/ambula-rehab/ambula/internal/jobs/store"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

const (
	// maxWorkersLost ends a job that may itself be what brings its workers down.
	maxWorkersLost = 3
	// A job's message is stored just before its record. maxLooks, at growing intervals, wait a minute for that.
	firstLookAfter = 5 * time.Millisecond
	maxLooks       = 14
)

// take does what a message calls for. It returns how soon the message should come again, or 0 for never.
func (w *Worker) take(ctx context.Context, msg jetstream.Msg) (again time.Duration, err error) {
	meta, err := msg.Metadata()
	if err != nil {
		return 0, err
	}
	id := string(msg.Data())
	storing, cancel := context.WithTimeout(context.WithoutCancel(ctx), storeWithin)
	defer cancel()
	var decided decision
	stored, isChanged, err := w.Store.Change(storing, id, func(stored *pb.StoredJob) bool {
		decided = w.decide(stored, meta.Sequence.Stream)
		return decided.isEdited
	})
	job := stored.GetJob()
	switch {
	case errors.Is(err, store.ErrNotFound) && meta.NumDelivered <= maxLooks:
		return firstLookAfter << (meta.NumDelivered - 1), nil
	case errors.Is(err, store.ErrNotFound):
		// It was deleted, perhaps while a worker that is now lost was storing a result.
		return 0, w.Store.EraseResults(storing, id, 1, maxLooks)
	case err != nil:
		return 0, err
	case jobs.HasEnded(job):
		if isChanged {
			w.ended(ctx, job, decided.outcome)
		}
		return 0, w.eraseVoidResults(storing, job)
	case !isChanged:
		return decided.again, decided.err
	}
	if err := w.Store.EraseResults(storing, id, 1, job.GetAttempts()-1); err != nil {
		return 0, err
	}
	return w.attempt(ctx, msg, job)
}

func (w *Worker) eraseVoidResults(ctx context.Context, job *pb.Job) error {
	if job.GetState() == pb.JobState_JOB_STATE_SUCCEEDED {
		return w.Store.EraseResults(ctx, job.GetJobId(), 1, job.GetAttempts()-1)
	}
	return w.Store.EraseResults(ctx, job.GetJobId(), 1, job.GetAttempts())
}

// decision is to claim or fail a job, if isEdited, or else to leave it.
type decision struct {
	isEdited bool
	outcome  outcome
	again    time.Duration
	err      error
}

func (w *Worker) decide(stored *pb.StoredJob, sequence uint64) decision {
	job := stored.GetJob()
	fail := func(o outcome, format string, amount uint64) decision {
		job.State, job.Failure = pb.JobState_JOB_STATE_FAILED, fmt.Sprintf(format, amount)
		return decision{isEdited: true, outcome: o}
	}
	if stored.GetQueueSequence() != sequence {
		return decision{}
	}
	if needs := int64(job.GetMemoryBytes()); needs > w.Limits.MemoryBytes {
		if hasRoom, err := w.Store.HasRoom(w.Queue, needs); hasRoom || err != nil {
			return decision{again: retryAfter, err: err}
		}
		return fail(tooLarge, "its images need %d MiB, and no worker gives a job that much; raise --"+string(w.Queue)+"-memory-mib, or crop them", job.GetMemoryBytes()>>20+1)
	}
	if job.GetState() == pb.JobState_JOB_STATE_RUNNING {
		if stored.WorkersLost++; stored.GetWorkersLost() >= maxWorkersLost {
			return fail(abandoned, "it was tried %d times, and each time its worker was lost or could not store it; see the workers' logs, then submit it again", maxWorkersLost)
		}
	}
	job.State, job.StartTime = pb.JobState_JOB_STATE_RUNNING, timestamppb.Now()
	job.Attempts++
	return decision{isEdited: true}
}
