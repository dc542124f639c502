package worker

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/trace"
	"google.golang.org/protobuf/proto"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/jobs"
	"github.com/ambula-rehab/ambula/internal/jobs/child"
	"github.com/ambula-rehab/ambula/internal/jobs/store"
	"github.com/ambula-rehab/ambula/internal/telemetry"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// Two answers to when a message should come again: now, and whenever its new holder says.
const (
	atOnce  = time.Millisecond
	notOurs = time.Duration(-1)
)

// attempt runs a job that this worker has claimed, and records how it went.
func (w *Worker) attempt(ctx context.Context, msg jetstream.Msg, job *pb.Job) (again time.Duration, err error) {
	ctx, span := w.tracer.Start(ctx, "run job", trace.WithSpanKind(trace.SpanKindConsumer), trace.WithAttributes(
		attribute.String("ambula.job", job.GetJobId()), attribute.String("ambula.analysis", job.GetSpec().GetAnalysis()), attribute.Int("ambula.attempt", int(job.GetAttempts()))))
	defer span.End()
	running, stop := context.WithCancel(ctx)
	var holding sync.WaitGroup
	holding.Go(func() { w.hold(running, msg, job); stop() })
	result, runErr := w.run(running, job)
	isCutShort := runErr != nil && running.Err() != nil
	stop()
	holding.Wait()
	if runErr != nil {
		span.SetStatus(codes.Error, "it gave no result") // the error may name a file
	}

	failure, isFailure := errors.AsType[*child.Failure](runErr)
	if runErr != nil && !isFailure && !isCutShort {
		// This counts as a lost worker, so NATS gets a whole lease to elect a leader or come back.
		return w.Limits.Lease, runErr
	}
	storing, cancel := context.WithTimeout(context.WithoutCancel(ctx), storeWithin)
	defer cancel()
	o := succeeded
	stored, isChanged, err := w.Store.Change(storing, job.GetJobId(), func(stored *pb.StoredJob) bool {
		switch now := stored.GetJob(); {
		case now.GetAttempts() != job.GetAttempts() || isRemade(now, job):
			return false
		case runErr == nil:
			now.State, now.Result = pb.JobState_JOB_STATE_SUCCEEDED, result
		case !isFailure:
			now.State = pb.JobState_JOB_STATE_QUEUED
		case failure.NeedsBytes > 0:
			now.State, now.MemoryBytes = pb.JobState_JOB_STATE_QUEUED, uint64(failure.NeedsBytes)
		default:
			now.State, now.Failure, o = pb.JobState_JOB_STATE_FAILED, jobs.Clip(failure.Text), outcome(failure.Reason)
		}
		return true
	})
	switch {
	case err != nil && !errors.Is(err, store.ErrNotFound):
		return w.Limits.Lease, err
	case err == nil && isRemade(stored.GetJob(), job):
		return 0, nil
	case !isChanged && err == nil && !jobs.HasEnded(stored.GetJob()):
		return notOurs, w.Store.EraseResults(storing, job.GetJobId(), job.GetAttempts(), job.GetAttempts())
	case !isChanged:
		return 0, w.Store.EraseResults(storing, job.GetJobId(), job.GetAttempts(), job.GetAttempts())
	case !jobs.HasEnded(stored.GetJob()):
		return atOnce, nil
	}
	if isFailure && failure.Stack != "" {
		w.log.ErrorContext(ctx, "an analysis broke", "job", job.GetJobId(), "stack", failure.Stack)
	}
	w.ended(ctx, stored.GetJob(), o)
	return 0, nil
}

// isRemade reports whether a job was deleted, and its request's id has made another.
func isRemade(now, was *pb.Job) bool { return !proto.Equal(now.GetCreateTime(), was.GetCreateTime()) }

// hold renews the lease on a job, until ctx ends or the job is cancelled, deleted or another's.
func (w *Worker) hold(ctx context.Context, msg jetstream.Msg, job *pb.Job) {
	every := w.Limits.Lease / 4
	_ = w.Store.Follow(ctx, job.GetJobId(), every, func() bool { // it ends with ctx or the connection
		_ = msg.InProgress() // if too many are lost, the record shows it
		looking, cancel := context.WithTimeout(ctx, every)
		defer cancel()
		now, err := w.Store.Job(looking, job.GetJobId())
		return errors.Is(err, store.ErrNotFound) || err == nil && (jobs.HasEnded(now) || now.GetAttempts() > job.GetAttempts() || isRemade(now, job))
	})
}

// run fetches a job's inputs, runs it, and stores its files.
func (w *Worker) run(ctx context.Context, job *pb.Job) (*pb.JobResult, error) {
	spec := job.GetSpec()
	d := w.Program.Catalogue.Find(jobs.ToFamily(spec.GetFamily()), spec.GetAnalysis())
	if d == nil {
		return nil, refusef("this worker's release has no analysis %.40q; upgrade it", spec.GetAnalysis())
	}
	var progress atomic.Pointer[pb.JobProgress]
	progress.Store(&pb.JobProgress{Stage: "fetching the inputs"})
	stopOffering, err := w.Store.OfferProgress(job.GetJobId(), progress.Load)
	if err != nil {
		return nil, err
	}
	defer stopOffering()
	b, err := w.newBench()
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(b.dir)
	endStep := telemetry.Step(ctx, "fetch inputs")
	request, err := b.lay(ctx, d, spec)
	endStep()
	if err != nil {
		return nil, err
	}
	limited, cancel := context.WithTimeoutCause(ctx, w.Limits.Time, &child.Failure{
		Reason: child.OutOfTime, Text: fmt.Sprintf("the analysis was ended at its time limit of %v; raise --%s-time-limit, or use a smaller input", w.Limits.Time, w.Queue),
	})
	defer cancel()
	endStep = telemetry.Step(ctx, "analyse")
	err = w.Program.Run(limited, child.Task{
		Family: d.Family, Name: d.Name, Files: request.Files, Settings: request.Settings, Seed: request.Seed, IsSimulated: request.IsSimulated,
		OutDir: b.out(), TempDir: b.dir, MemoryBytes: w.Limits.MemoryBytes,
	}, func(share float64, stage string) {
		progress.Store(&pb.JobProgress{Share: share, Stage: jobs.Clip(b.hideFolders(stage))})
	})
	endStep()
	if failure, isFailure := errors.AsType[*child.Failure](err); isFailure {
		failure.Text = b.hideFolders(failure.Text)
	}
	if err != nil {
		return nil, err
	}
	return w.keep(ctx, job, b.out())
}

func (w *Worker) keep(ctx context.Context, job *pb.Job, dir string) (*pb.JobResult, error) {
	defer telemetry.Step(ctx, "store result")()
	var summary analysis.Summary
	text, err := os.ReadFile(filepath.Join(dir, analysis.SummaryFile))
	if err == nil {
		err = json.Unmarshal(text, &summary)
	}
	if err != nil {
		return nil, err
	}
	result := jobs.Brief(summary)
	for _, name := range summary.Files {
		info, err := os.Stat(filepath.Join(dir, name))
		if err != nil {
			return nil, err
		}
		result.Files = append(result.Files, &pb.JobFile{Name: name, SizeBytes: uint64(info.Size()), MediaType: jobs.MediaType(name)})
	}
	return result, w.Store.WriteResult(ctx, job, jobs.Pack(dir, summary.Files))
}

func (w *Worker) ended(ctx context.Context, job *pb.Job, o outcome) {
	w.Metrics.ended(job, o)
	// A failure's text stays out of the log, as it may name a file.
	w.log.InfoContext(ctx, "a job ended", "job", job.GetJobId(), "analysis", job.GetSpec().GetAnalysis(), "outcome", o, "attempts", job.GetAttempts())
}

func refusef(format string, args ...any) error {
	return &child.Failure{Reason: child.Refused, Text: fmt.Sprintf(format, args...)}
}
