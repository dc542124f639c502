package api

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/jobs"
	"github.com/ambula-rehab/ambula/internal/jobs/store"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

const (
	maxRequestIDBytes = 128
	// maxSpecBytes leaves room for the result in the job's record.
	maxSpecBytes = 256 << 10
)

// SubmitJob implements the API.
func (s *Server) SubmitJob(ctx context.Context, r *pb.SubmitJobRequest) (*pb.SubmitJobResponse, error) {
	r.Owner = cmp.Or(confinedTo(ctx), r.GetOwner())
	d, err := s.checkRequest(r)
	if err != nil {
		return nil, err
	}
	id := store.JobID(r.GetOwner(), r.GetRequestId())
	// A repeat gets its job even if the uploads have been deleted since.
	job, err := s.Store.Job(ctx, id)
	if errors.Is(err, store.ErrNotFound) {
		if err := s.checkUploads(ctx, r.GetSpec()); err != nil {
			return nil, err
		}
		job, err = s.Store.Submit(ctx, s.Catalogue.QueueOf(d), &pb.Job{JobId: id, Spec: r.GetSpec(), Owner: r.GetOwner()})
	}
	if err != nil {
		return nil, explain("the job", err)
	}
	if !proto.Equal(job.GetSpec(), r.GetSpec()) {
		return nil, status.Errorf(codes.AlreadyExists, "this request id made the job %s, which has another spec; use a new id", id)
	}
	return &pb.SubmitJobResponse{Job: job}, nil
}

func (s *Server) checkRequest(r *pb.SubmitJobRequest) (*analysis.Descriptor, error) {
	spec := r.GetSpec()
	d, err := s.find(spec.GetFamily(), spec.GetAnalysis())
	if err = cmp.Or(err, checkLabel("an owner", r.GetOwner())); err != nil {
		return nil, err
	}
	if len(r.GetRequestId()) > maxRequestIDBytes {
		return nil, invalid(fmt.Errorf("the request id is too long; use at most %d bytes", maxRequestIDBytes))
	}
	if proto.Size(spec) > maxSpecBytes {
		return nil, invalid(fmt.Errorf("the spec is too large; keep its inputs and settings to %d KiB", maxSpecBytes>>10))
	}
	if _, err := d.Check(jobs.Request(d, spec, func(int) string { return "" })); err != nil {
		return nil, invalid(err)
	}
	for _, in := range spec.GetInputs() {
		if err := checkInput(d, in); err != nil {
			return nil, err
		}
	}
	return d, nil
}

func checkInput(d *analysis.Descriptor, in *pb.JobInput) error {
	name, kind := cmp.Or(in.GetInput(), d.Inputs[0].Name), jobs.KindOf(d, in.GetInput())
	switch {
	case in.GetSessionId() == "" && in.GetUploadId() == "":
		return invalid(fmt.Errorf("the input %s has no source; give it an upload or a session", name))
	case in.GetSessionId() != "" && kind != analysis.WalkInput && kind != analysis.SignalInput:
		return invalid(fmt.Errorf("the input %s cannot be a session; upload its file", name))
	case in.GetPath() != "":
		if err := jobs.CheckPath(in.GetPath()); err != nil {
			return invalid(err)
		}
	}
	return checkLabel("a session's id", in.GetSessionId())
}

func (s *Server) checkUploads(ctx context.Context, spec *pb.JobSpec) error {
	isChecked := map[string]bool{"": true}
	for _, in := range spec.GetInputs() {
		if id := in.GetUploadId(); !isChecked[id] {
			if _, err := s.upload(ctx, id); err != nil {
				return err
			}
			isChecked[id] = true
		}
	}
	return nil
}
