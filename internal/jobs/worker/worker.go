// Package worker takes jobs from a queue and runs each in a child process. Any
// number of workers may share a queue. A job may be run more than once, when a
// worker is lost, but its record is changed by revision, so it ends once.
package worker

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"go.opentelemetry.io/otel/trace"

	"github.com/ambula-rehab/ambula/internal/host"
	"github.com/ambula-rehab/ambula/internal/jobs"
	"github.com/ambula-rehab/ambula/internal/jobs/child"
	"github.com/ambula-rehab/ambula/internal/jobs/store"
	"github.com/ambula-rehab/ambula/internal/record"
	"github.com/ambula-rehab/ambula/internal/telemetry"
)

const (
	pullFor    = 5 * time.Second
	retryAfter = time.Second
	// storeWithin is for a change to a job's record.
	storeWithin = 5 * time.Second
)

// Limits are what a worker gives its jobs.
type Limits struct {
	// Slots is how many jobs run at once. Each gets MemoryBytes and Time.
	Slots       int
	MemoryBytes int64
	Time        time.Duration
	// Lease is how long a worker may be silent before another takes its job.
	Lease time.Duration
}

// Worker works on one queue.
type Worker struct {
	Queue    jobs.Queue
	Limits   Limits
	Program  child.Program
	Store    *store.Store
	Recorder *record.Recorder
	Metrics  *Metrics

	dir    string
	log    *slog.Logger
	tracer trace.Tracer
}

// Start works until ctx ends. wait returns once its jobs are back in the queue.
func (w *Worker) Start(ctx context.Context, h *host.Host) (wait func(), err error) {
	w.log, w.tracer = h.Log.With("service", w.Queue), h.Traces.Tracer(string(w.Queue))
	if w.dir, err = h.Folder("jobs", string(w.Queue)); err != nil {
		return nil, err
	}
	if w.dir, err = filepath.Abs(filepath.Join(w.dir, "running")); err != nil {
		return nil, err
	}
	// A worker that was killed has left its patients' files here.
	if err := errors.Join(os.RemoveAll(w.dir), os.Mkdir(w.dir, 0o700)); err != nil {
		return nil, fmt.Errorf("cannot clear the folder for jobs: %w; choose another with --data", err)
	}
	consumer, err := w.Store.Consumer(ctx, w.Queue, w.Limits.Lease)
	if err != nil {
		return nil, fmt.Errorf("cannot join the %s queue: %w", w.Queue, err)
	}
	stopOffering, err := w.Store.OfferRoom(w.Queue, w.Limits.MemoryBytes)
	if err != nil {
		return nil, err
	}
	var running sync.WaitGroup
	for range w.Limits.Slots {
		running.Go(func() { w.pull(ctx, consumer) })
	}
	running.Go(func() { w.Metrics.followDepth(ctx, w.Store) })
	return func() { running.Wait(); stopOffering() }, nil
}

// pull asks for a job only when it has a free slot, so that none waits behind a busy worker.
func (w *Worker) pull(ctx context.Context, consumer jetstream.Consumer) {
	for ctx.Err() == nil {
		pulling, cancel := context.WithTimeout(ctx, pullFor)
		began := time.Now()
		msg, err := consumer.Next(jetstream.FetchContext(pulling))
		cancel()
		if err == nil {
			w.handle(ctx, msg)
			continue
		}
		select {
		case <-ctx.Done():
		case <-time.After(retryAfter - time.Since(began)):
		}
	}
}

// handle answers a message. An answer that is lost only makes the message come again.
func (w *Worker) handle(ctx context.Context, msg jetstream.Msg) {
	ctx = telemetry.WithParent(ctx, msg.Headers().Get(telemetry.ParentHeader))
	again, err := w.take(ctx, msg)
	if err != nil {
		// A file's name may be a patient's.
		if pathErr, hasPath := errors.AsType[*os.PathError](err); hasPath {
			err = fmt.Errorf("%s: %w", pathErr.Op, pathErr.Err)
		}
		w.log.WarnContext(ctx, "a job goes back to the queue", "job", string(msg.Data()), "error", err)
	}
	switch {
	case again == notOurs:
	case again > 0:
		_ = msg.NakWithDelay(again)
	case err != nil:
		_ = msg.NakWithDelay(retryAfter)
	default:
		_ = msg.Ack()
	}
}
