//go:build linux

package stack

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	"image/png"
	"sync"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/internal/bus"
	walkfile "github.com/ambula-rehab/ambula/internal/format/walk"
	"github.com/ambula-rehab/ambula/internal/gait/walker"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

const jobOwner = "fault-test"

// researcher submits jobs to both queues, and repeats a request until it is acknowledged.
type researcher struct {
	api   pb.AnalysisServiceClient
	specs []*pb.JobSpec

	mu           sync.Mutex // guards acknowledged
	acknowledged []string
}

func newResearcher(t *testing.T, api pb.AnalysisServiceClient) *researcher {
	var table, picture bytes.Buffer
	simulated, err := walker.Simulate(walker.Hemiparetic())
	mask := image.NewGray(image.Rect(0, 0, 1024, 1024))
	for i := range mask.Pix {
		if i%1024&(i/1024) == 0 { // Sierpiński's triangle
			mask.Pix[i] = 255
		}
	}
	check(t, errors.Join(err, walkfile.WriteFrames(&table, simulated.Frames), png.Encode(&picture, mask)))
	upload := func(name string, content []byte) []*pb.JobInput {
		stream, err := api.CreateUpload(t.Context())
		check(t, err)
		_ = stream.Send(&pb.CreateUploadRequest{Owner: jobOwner, Piece: &pb.FilePiece{Path: name, Content: content}}) // the answer has the error
		response, err := stream.CloseAndRecv()
		check(t, err)
		return []*pb.JobInput{{Source: &pb.JobInput_UploadId{UploadId: response.GetUpload().GetUploadId()}}}
	}
	return &researcher{api: api, specs: []*pb.JobSpec{
		{Family: pb.AnalysisFamily_ANALYSIS_FAMILY_SCORE, Analysis: "gait", Inputs: upload("walk.csv", table.Bytes())},
		{Family: pb.AnalysisFamily_ANALYSIS_FAMILY_IMAGE, Analysis: "lacunarity", Inputs: upload("mask.png", picture.Bytes())},
	}}
}

// submit gives each queue a job.
func (r *researcher) submit(t *testing.T) {
	for _, spec := range r.specs {
		request := &pb.SubmitJobRequest{Spec: spec, Owner: jobOwner, RequestId: bus.NewID()}
		for deadline := time.Now().Add(2 * recoverWithin); t.Context().Err() == nil; time.Sleep(250 * time.Millisecond) {
			ctx, cancel := context.WithTimeout(t.Context(), 2*time.Second)
			response, err := r.api.SubmitJob(ctx, request)
			if cancel(); err == nil {
				r.mu.Lock()
				r.acknowledged = append(r.acknowledged, response.GetJob().GetJobId())
				r.mu.Unlock()
				break
			} else if time.Now().After(deadline) {
				t.Errorf("a job was never taken: %v", err)
				return
			}
		}
	}
}

// checkJobs waits for each acknowledged job to succeed, and finds no other.
func (r *researcher) checkJobs(t *testing.T) {
	var repeated int
	eventually(t, recoverWithin, "the jobs to succeed", func(ctx context.Context) error {
		list, err := r.api.ListJobs(ctx, &pb.ListJobsRequest{Owner: jobOwner, PageSize: 500})
		jobs := list.GetJobs()
		for err == nil && list.GetNextPageToken() != "" {
			list, err = r.api.ListJobs(ctx, &pb.ListJobsRequest{Owner: jobOwner, PageSize: 500, PageToken: list.GetNextPageToken()})
			jobs = append(jobs, list.GetJobs()...)
		}
		succeeded := map[string]bool{}
		repeated = 0
		for _, job := range jobs {
			if job.GetState() == pb.JobState_JOB_STATE_FAILED {
				t.Fatalf("job %s of %s failed: %s", job.GetJobId(), job.GetSpec().GetAnalysis(), job.GetFailure())
			} else if job.GetState() != pb.JobState_JOB_STATE_SUCCEEDED {
				return fmt.Errorf("job %s is %v", job.GetJobId(), job.GetState())
			}
			if succeeded[job.GetJobId()] = len(job.GetResult().GetMetrics()) > 0; job.GetAttempts() > 1 {
				repeated++
			}
		}
		for _, id := range r.acknowledged {
			if !succeeded[id] {
				return errors.Join(err, fmt.Errorf("job %s is lost, or has no result", id))
			}
		}
		if len(jobs) != len(r.acknowledged) {
			return fmt.Errorf("%d requests made %d jobs", len(r.acknowledged), len(jobs))
		}
		return err
	})
	t.Logf("%d jobs succeeded, %d of them after a worker was lost", len(r.acknowledged), repeated)
}
