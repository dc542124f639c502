package loopbench

import (
	"context"
	"fmt"
	"path/filepath"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
	"google.golang.org/grpc"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/jobs"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// jobsInHand keeps one job waiting behind the one that runs.
const jobsInHand = 2

// keepImaging keeps the imaging service busy with an analysis's example, until stop tells how many jobs were done.
func keepImaging(ctx context.Context, conn *grpc.ClientConn, d *analysis.Descriptor, dir string) (stop func() (int, error), err error) {
	request, err := d.WriteExample(ctx, filepath.Join(dir, "example"))
	if err != nil {
		return nil, err
	}
	client, spec := jobs.Client{API: pb.NewAnalysisServiceClient(conn)}, jobs.Spec(d, request)
	for _, file := range request.Files {
		input, err := client.Upload(ctx, d, file)
		if err != nil {
			return nil, fmt.Errorf("cannot upload the example of %s: %w", d.Name, err)
		}
		spec.Inputs = append(spec.Inputs, input)
	}
	ctx, cancel := context.WithCancel(ctx)
	var (
		submitting errgroup.Group
		done       atomic.Int64
	)
	for range jobsInHand {
		submitting.Go(func() error {
			err := runJob(ctx, client, spec)
			for ; err == nil; err = runJob(ctx, client, spec) {
				done.Add(1)
			}
			select {
			case <-ctx.Done():
				return nil
			default:
				return fmt.Errorf("a job of %s failed: %w", d.Name, err)
			}
		})
	}
	return func() (int, error) {
		cancel()
		err := submitting.Wait()
		return int(done.Load()), err
	}, nil
}

func runJob(ctx context.Context, client jobs.Client, spec *pb.JobSpec) error {
	job, err := client.Submit(ctx, spec, bus.NewID())
	if err == nil {
		job, err = client.Wait(ctx, job.GetJobId(), func(*pb.Job) {})
	}
	if err != nil {
		return err
	}
	return jobs.Failure(job)
}
