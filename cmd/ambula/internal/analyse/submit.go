package analyse

import (
	"context"
	"fmt"
	"slices"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/jobs"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// source is what decides an upload's content.
type source struct {
	kind analysis.InputKind
	path string
}

type uploads map[source]*pb.JobInput

// submit returns the job, and the uploads that are its alone. If it fails, it leaves none.
func (s *server) submit(ctx context.Context, request analysis.Request) (job *pb.Job, own uploads, err error) {
	own = uploads{}
	client := s.client
	if request.Progress != nil {
		client.OnSent = func(bytes int64) { request.Progress(0, fmt.Sprintf("uploading: %d MiB", bytes>>20)) }
	}
	spec := jobs.Spec(s.descriptor, request)
	for _, f := range request.Files {
		var in *pb.JobInput
		if in, err = s.inputOf(ctx, client, f, own); err != nil {
			break
		}
		spec.Inputs = append(spec.Inputs, in)
	}
	if err == nil {
		job, err = s.client.Submit(ctx, spec, bus.NewID())
	}
	if err != nil {
		s.deleteAll(own)
		return nil, nil, s.explain(ctx, err)
	}
	return job, own, nil
}

// inputOf uploads a file unless it has been, for this job or for all.
func (s *server) inputOf(ctx context.Context, client jobs.Client, f analysis.File, known uploads) (*pb.JobInput, error) {
	if f.Input == s.descriptor.Inputs[0].Name && len(s.sessions) > 0 {
		return &pb.JobInput{Input: f.Input, Source: &pb.JobInput_SessionId{SessionId: f.Path}}, nil
	}
	if slices.ContainsFunc(s.shared, func(shared analysis.File) bool { return shared.Path == f.Path }) {
		s.mu.Lock()
		defer s.mu.Unlock()
		known = s.uploaded
	}
	from := source{jobs.KindOf(s.descriptor, f.Input), f.Path}
	if known[from] == nil {
		in, err := client.Upload(ctx, s.descriptor, f)
		if err != nil {
			return nil, err
		}
		known[from] = in
	}
	return &pb.JobInput{Input: f.Input, Source: known[from].GetSource(), Path: known[from].GetPath()}, nil
}

func (s *server) deleteAll(all uploads) {
	for _, in := range all {
		ctx, cancel := context.WithTimeout(context.Background(), tidyWithin)
		_, err := s.client.API.DeleteUpload(ctx, &pb.DeleteUploadRequest{UploadId: in.GetUploadId()})
		cancel()
		if err != nil {
			s.warn("an upload is still on the server; erase it with `ambula jobs delete`")
			return
		}
	}
}
