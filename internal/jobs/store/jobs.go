package store

import (
	"context"
	"crypto/sha256"
	"encoding/base32"
	"errors"
	"fmt"
	"iter"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/jobs"
	"github.com/ambula-rehab/ambula/internal/telemetry"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// JobID returns the id of the job that a request makes, which is random if the request has no id.
func JobID(owner, requestID string) string {
	if requestID == "" {
		return bus.NewID()
	}
	sum := sha256.Sum256([]byte(owner + "/" + requestID))
	return strings.ToLower(base32.StdEncoding.EncodeToString(sum[:10]))
}

func listsOfJob(job *pb.Job) []string {
	return listsOf(job.GetOwner(), jobs.Sessions(job.GetSpec())...)
}

// Submit queues a job, unless one has its id. It returns the one that is stored.
func (s *Store) Submit(ctx context.Context, queue jobs.Queue, job *pb.Job) (*pb.Job, error) {
	id := job.GetJobId()
	if earlier, err := s.Job(ctx, id); !errors.Is(err, ErrNotFound) {
		return earlier, err
	}
	if err := s.jobs.enlist(ctx, id, listsOfJob(job)); err != nil {
		return nil, err
	}
	// The message comes first: if this process dies here, no job is left that waits for ever.
	msg := nats.NewMsg(queueSubject(queue))
	msg.Data = []byte(id)
	if parent := telemetry.Parent(ctx); parent != "" {
		msg.Header.Set(telemetry.ParentHeader, parent)
	}
	queued, err := s.js.PublishMsg(ctx, msg)
	if err != nil {
		return nil, err
	}
	job.State, job.CreateTime = pb.JobState_JOB_STATE_QUEUED, timestamppb.Now()
	_, err = s.jobs.create(ctx, id, &pb.StoredJob{FormatVersion: FormatVersion, Job: job, QueueSequence: queued.Sequence})
	if errors.Is(err, jetstream.ErrKeyExists) {
		return s.Job(ctx, id)
	}
	return job, err
}

// Job returns a job, without its progress.
func (s *Store) Job(ctx context.Context, id string) (*pb.Job, error) {
	var stored pb.StoredJob
	if _, err := s.jobs.get(ctx, id, &stored); err != nil {
		return nil, err
	}
	return stored.GetJob(), checkFormat(stored.GetFormatVersion())
}

// Jobs yields the jobs of a session, or else of an owner, or else all, newest first.
func (s *Store) Jobs(ctx context.Context, session, owner, token string) iter.Seq2[Listed[*pb.Job], error] {
	if session != "" {
		return list(ctx, s.jobs, "session."+session, token, s.Job)
	}
	return list(ctx, s.jobs, ownerList(owner), token, s.Job)
}

// Change lets edit change a job that has not ended, and stores it if edit says
// so. If someone else changes it meanwhile, edit is asked again.
func (s *Store) Change(ctx context.Context, id string, edit func(*pb.StoredJob) bool) (_ *pb.StoredJob, isChanged bool, err error) {
	for {
		stored := &pb.StoredJob{}
		revision, err := s.jobs.get(ctx, id, stored)
		if err == nil {
			err = checkFormat(stored.GetFormatVersion())
		}
		if err != nil || jobs.HasEnded(stored.GetJob()) || !edit(stored) {
			return stored, false, err
		}
		if jobs.HasEnded(stored.GetJob()) {
			stored.Job.EndTime = timestamppb.Now()
		}
		if isChanged, err = s.jobs.update(ctx, id, stored, revision); err != nil {
			return nil, false, err
		} else if isChanged {
			s.announce(id)
			return stored, true, nil
		}
	}
}

// Cancel ends a job that has not ended.
func (s *Store) Cancel(ctx context.Context, id string) (*pb.Job, error) {
	wasQueued := false
	stored, isChanged, err := s.Change(ctx, id, func(stored *pb.StoredJob) bool {
		wasQueued = stored.GetJob().GetState() == pb.JobState_JOB_STATE_QUEUED
		stored.Job.State = pb.JobState_JOB_STATE_CANCELLED
		return true
	})
	if isChanged && wasQueued {
		_ = s.queue.DeleteMsg(ctx, stored.GetQueueSequence()) // or else a worker drops it
	}
	return stored.GetJob(), err
}

// DeleteJob erases a job that has ended, its results first.
func (s *Store) DeleteJob(ctx context.Context, job *pb.Job) error {
	if err := s.EraseResults(ctx, job.GetJobId(), 1, job.GetAttempts()); err != nil {
		return err
	}
	return s.jobs.erase(ctx, job.GetJobId(), listsOfJob(job))
}

// Each attempt writes under a name of its own, and the job's record says whose result counts.
func resultName(id string, attempt uint32) string { return fmt.Sprintf("result/%s/%d", id, attempt) }

// WriteResult stores the files of the job's present attempt.
func (s *Store) WriteResult(ctx context.Context, job *pb.Job, pieces jobs.Pieces) error {
	return s.write(ctx, resultName(job.GetJobId(), job.GetAttempts()), pieces)
}

// ReadResult yields the files of a job that has succeeded.
func (s *Store) ReadResult(ctx context.Context, job *pb.Job) jobs.Pieces {
	return s.read(ctx, resultName(job.GetJobId(), job.GetAttempts()))
}

// EraseResults erases whatever the attempts from first to last have stored.
func (s *Store) EraseResults(ctx context.Context, id string, first, last uint32) error {
	for attempt := first; attempt <= last; attempt++ {
		if err := s.eraseFiles(ctx, resultName(id, attempt)); err != nil {
			return err
		}
	}
	return nil
}
