package api

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/ambula-rehab/ambula/internal/jobs"
	"github.com/ambula-rehab/ambula/internal/jobs/store"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

const watchEvery = 250 * time.Millisecond

// GetJob implements the API.
func (s *Server) GetJob(ctx context.Context, r *pb.GetJobRequest) (*pb.GetJobResponse, error) {
	job, err := s.job(ctx, r.GetJobId())
	return &pb.GetJobResponse{Job: job}, err
}

func (s *Server) job(ctx context.Context, id string) (*pb.Job, error) {
	if err := checkID("a job's id", id); err != nil {
		return nil, err
	}
	job, err := s.Store.Job(ctx, id)
	if err != nil {
		return nil, explain("job "+id, err)
	}
	if !sees(ctx, job) {
		return nil, errNotOwn
	}
	s.addProgress(ctx, job)
	return job, nil
}

func (s *Server) addProgress(ctx context.Context, job *pb.Job) {
	if job.GetState() == pb.JobState_JOB_STATE_RUNNING {
		job.Progress = s.Store.Progress(ctx, job.GetJobId())
	}
}

// ListJobs implements the API.
func (s *Server) ListJobs(ctx context.Context, r *pb.ListJobsRequest) (*pb.ListJobsResponse, error) {
	if err := cmp.Or(checkLabel("an owner", r.GetOwner()), checkLabel("a session's id", r.GetSessionId())); err != nil {
		return nil, err
	}
	listed, next, err := page(r.GetPageSize(), s.Store.Jobs(ctx, r.GetSessionId(), r.GetOwner(), r.GetPageToken()), func(job *pb.Job) bool {
		return sees(ctx, job) && (r.GetOwner() == "" || job.GetOwner() == r.GetOwner()) &&
			(r.GetSessionId() == "" || slices.Contains(jobs.Sessions(job.GetSpec()), r.GetSessionId()))
	})
	for _, job := range listed {
		s.addProgress(ctx, job)
	}
	return &pb.ListJobsResponse{Jobs: listed, NextPageToken: next}, err
}

// WatchJob implements the API.
func (s *Server) WatchJob(r *pb.WatchJobRequest, stream grpc.ServerStreamingServer[pb.WatchJobResponse]) error {
	ctx, id := stream.Context(), r.GetJobId()
	err := checkID("a job's id", id)
	if err != nil {
		return err
	}
	var sent *pb.Job
	ended := s.Store.Follow(ctx, id, watchEvery, func() bool {
		var job *pb.Job
		if job, err = s.job(ctx, id); err == nil && !proto.Equal(job, sent) {
			sent, err = job, stream.Send(&pb.WatchJobResponse{Job: job})
		}
		return err != nil || jobs.HasEnded(job)
	})
	return explain("job "+id, cmp.Or(err, ended))
}

// CancelJob implements the API.
func (s *Server) CancelJob(ctx context.Context, r *pb.CancelJobRequest) (*pb.CancelJobResponse, error) {
	if err := s.checkOwnJob(ctx, r.GetJobId()); err != nil {
		return nil, err
	}
	job, err := s.Store.Cancel(ctx, r.GetJobId())
	return &pb.CancelJobResponse{Job: job}, explain("job "+r.GetJobId(), err)
}

// DeleteJob implements the API. The job goes last, so that a call that fails can be repeated.
func (s *Server) DeleteJob(ctx context.Context, r *pb.DeleteJobRequest) (*pb.DeleteJobResponse, error) {
	if err := s.checkOwnJob(ctx, r.GetJobId()); err != nil {
		return nil, err
	}
	job, err := s.Store.Cancel(ctx, r.GetJobId())
	if errors.Is(err, store.ErrNotFound) {
		return &pb.DeleteJobResponse{}, nil
	}
	for _, in := range job.GetSpec().GetInputs() {
		if err == nil && r.GetDeleteUploads() && in.GetUploadId() != "" {
			err = s.Store.DeleteUpload(ctx, in.GetUploadId())
		}
	}
	if err == nil {
		err = s.Store.DeleteJob(ctx, job)
	}
	return &pb.DeleteJobResponse{}, explain("job "+r.GetJobId(), err)
}

// ReadResult implements the API.
func (s *Server) ReadResult(r *pb.ReadResultRequest, stream grpc.ServerStreamingServer[pb.ReadResultResponse]) error {
	job, err := s.job(stream.Context(), r.GetJobId())
	if err != nil {
		return err
	}
	if job.GetState() != pb.JobState_JOB_STATE_SUCCEEDED {
		return status.Errorf(codes.FailedPrecondition, "job %s has no result: its state is %s", r.GetJobId(), jobs.StateName(job.GetState()))
	}
	isWanted := func(name string) bool { return r.GetName() == "" || name == r.GetName() }
	if !slices.ContainsFunc(job.GetResult().GetFiles(), func(f *pb.JobFile) bool { return isWanted(f.GetName()) }) {
		return status.Errorf(codes.NotFound, "job %s has no file %.80q; its result lists those that it has", r.GetJobId(), r.GetName())
	}
	name := ""
	for piece, err := range s.Store.ReadResult(stream.Context(), job) {
		next := cmp.Or(piece.GetPath(), name)
		if isWanted(name) && !isWanted(next) {
			break
		}
		if name = next; err == nil && isWanted(name) {
			err = stream.Send(&pb.ReadResultResponse{Piece: piece})
		}
		if err != nil {
			return explain("the result of job "+r.GetJobId(), err)
		}
	}
	return nil
}
