package jobs

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/ambula-rehab/ambula/internal/analysis"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

const (
	// awayPatience is how long a client waits for a server that went away in mid-job.
	awayPatience = time.Minute
	retryAfter   = 250 * time.Millisecond
)

// Client runs analyses on a server. It is safe for concurrent use.
type Client struct {
	API pb.AnalysisServiceClient
	// Owner labels its uploads and jobs.
	Owner string
	// OnSent, if set, hears how many bytes of an upload have gone.
	OnSent func(bytes int64)
}

// Upload sends a file or folder with all that goes with it, and returns it as a job's input.
func (c Client) Upload(ctx context.Context, d *analysis.Descriptor, f analysis.File) (*pb.JobInput, error) {
	dir, name, members, err := membersOf(KindOf(d, f.Input), f.Path)
	if err != nil {
		return nil, err
	}
	// Cancelling is how the server hears that an upload is not whole.
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	stream, err := c.API.CreateUpload(ctx)
	if err != nil {
		return nil, err
	}
	var sent int64
	for piece, err := range Pack(dir, members) {
		if err != nil {
			return nil, err
		}
		if stream.Send(&pb.CreateUploadRequest{Owner: c.Owner, Piece: piece}) != nil {
			break // the answer says why
		}
		if sent += int64(len(piece.GetContent())); c.OnSent != nil {
			c.OnSent(sent)
		}
	}
	response, err := stream.CloseAndRecv()
	if err != nil {
		return nil, err
	}
	return &pb.JobInput{Input: f.Input, Path: name, Source: &pb.JobInput_UploadId{UploadId: response.GetUpload().GetUploadId()}}, nil
}

// Spec returns a request as a job, without its files.
func Spec(d *analysis.Descriptor, r analysis.Request) *pb.JobSpec {
	spec := &pb.JobSpec{Family: Family(d.Family), Analysis: d.Name, Seed: &r.Seed, Simulated: r.IsSimulated}
	for _, s := range r.Settings {
		spec.Settings = append(spec.Settings, &pb.JobSetting{Name: s.Name, Value: s.Value})
	}
	return spec
}

// Submit queues a job once, however often the call has to be made.
func (c Client) Submit(ctx context.Context, spec *pb.JobSpec, requestID string) (job *pb.Job, err error) {
	err = insist(ctx, func(func()) error {
		response, err := c.API.SubmitJob(ctx, &pb.SubmitJobRequest{Spec: spec, Owner: c.Owner, RequestId: requestID})
		job = response.GetJob()
		return err
	})
	return job, err
}

// Wait shows each change of a job, and returns it when it has ended. It outlasts a restart of the server.
func (c Client) Wait(ctx context.Context, id string, show func(*pb.Job)) (job *pb.Job, err error) {
	err = insist(ctx, func(heard func()) error {
		stream, err := c.API.WatchJob(ctx, &pb.WatchJobRequest{JobId: id})
		for err == nil {
			var response *pb.WatchJobResponse
			if response, err = stream.Recv(); err == nil {
				job = response.GetJob()
				heard()
				show(job)
			}
		}
		if errors.Is(err, io.EOF) {
			return nil
		}
		return err
	})
	return job, err
}

// insist repeats a call while the server is away. The call says when it has heard from it.
func insist(ctx context.Context, call func(heard func()) error) error {
	lastHeard := time.Now()
	for {
		hasHeard := false
		err := call(func() { hasHeard = true })
		if hasHeard {
			lastHeard = time.Now()
		}
		if status.Code(err) != codes.Unavailable || time.Since(lastHeard) > awayPatience {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(retryAfter):
		}
	}
}

// Failure says why a job that has ended has no result, and is nil if it has one.
func Failure(job *pb.Job) error {
	if job.GetState() == pb.JobState_JOB_STATE_SUCCEEDED {
		return nil
	}
	return errors.New(cmp.Or(job.GetFailure(), fmt.Sprintf("job %s was %s", job.GetJobId(), StateName(job.GetState()))))
}

// Fetch returns the outcome of a job that has ended, or why it has none.
func (c Client) Fetch(ctx context.Context, job *pb.Job) (*analysis.Outcome, error) {
	if err := Failure(job); err != nil {
		return nil, err
	}
	var outcome *analysis.Outcome
	err := insist(ctx, func(func()) (err error) {
		outcome, err = c.readResult(ctx, job.GetJobId())
		return err
	})
	if err != nil {
		return nil, err
	}
	if err := json.Unmarshal(outcome.File(analysis.SummaryFile), &outcome.Summary); err != nil || outcome.Summary.FormatVersion > analysis.FormatVersion {
		return nil, errors.New("this release cannot read the server's result; upgrade ambula")
	}
	return outcome, nil
}

func (c Client) readResult(ctx context.Context, id string) (*analysis.Outcome, error) {
	outcome := &analysis.Outcome{}
	stream, err := c.API.ReadResult(ctx, &pb.ReadResultRequest{JobId: id})
	for err == nil {
		var response *pb.ReadResultResponse
		if response, err = stream.Recv(); err != nil {
			break
		}
		if name := response.GetPiece().GetPath(); name != "" || len(outcome.Files) == 0 {
			if CheckPath(name) != nil || strings.Contains(name, "/") {
				return nil, fmt.Errorf("the server sent a file named %.80q, which is no plain name", name)
			}
			outcome.Files = append(outcome.Files, analysis.Output{Name: name})
		}
		last := &outcome.Files[len(outcome.Files)-1]
		last.Content = append(last.Content, response.GetPiece().GetContent()...)
	}
	if errors.Is(err, io.EOF) {
		return outcome, nil
	}
	return nil, err
}

// Explain strips gRPC's framing from an error, and names a server that does not answer.
func Explain(addr string, err error) error {
	switch s, isStatus := status.FromError(err); {
	case err == nil || !isStatus:
		return err
	case s.Code() == codes.Unavailable || s.Code() == codes.Unimplemented || s.Code() == codes.DeadlineExceeded:
		return fmt.Errorf("no scoring or imaging service answers at %s (%s); start one with `ambula serve`, or correct --server", addr, s.Message())
	default:
		return errors.New(s.Message())
	}
}
