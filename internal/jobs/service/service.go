// Package service is the whole of a service that runs analyses: the API and a
// worker. Scoring and imaging differ in their queue and their defaults.
package service

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/spf13/pflag"
	"google.golang.org/grpc"
	"google.golang.org/grpc/reflection"

	"github.com/ambula-rehab/ambula/internal/catalogue"
	"github.com/ambula-rehab/ambula/internal/host"
	"github.com/ambula-rehab/ambula/internal/jobs"
	"github.com/ambula-rehab/ambula/internal/jobs/api"
	"github.com/ambula-rehab/ambula/internal/jobs/child"
	"github.com/ambula-rehab/ambula/internal/jobs/store"
	"github.com/ambula-rehab/ambula/internal/jobs/worker"
	"github.com/ambula-rehab/ambula/internal/record"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

const (
	defaultLease = 15 * time.Second
	maxJobs      = 256
	minMemoryMiB = 64
	maxMemoryMiB = 1 << 24
)

// Analyses is the whole catalogue.
var Analyses = child.NewProgram("catalogue", catalogue.Of)

// Settings are a worker's. One that is zero takes the service's default.
type Settings struct {
	// Jobs is how many run at once. MemoryMiB and TimeLimit are for each.
	Jobs      int
	MemoryMiB int64
	TimeLimit time.Duration
}

// Kind tells one service from the other.
type Kind struct {
	Queue    jobs.Queue
	Defaults Settings
	Program  child.Program
	// Lease is how long a worker may be silent before another takes its job. Zero means 15 s.
	Lease time.Duration
	// Beside, if set, starts more work, which stop ends.
	Beside func(context.Context, *host.Host, *store.Store, *record.Recorder) (stop func(), err error)
}

// AddFlags adds --QUEUE-jobs, --QUEUE-memory-mib and --QUEUE-time-limit.
func (k Kind) AddFlags(flags *pflag.FlagSet, s *Settings) {
	name := string(k.Queue)
	flags.IntVar(&s.Jobs, name+"-jobs", k.Defaults.Jobs, name+": the `number` of jobs that run at once")
	flags.Int64Var(&s.MemoryMiB, name+"-memory-mib", 0, name+": the memory for each job, in `MiB` (default: the jobs share three quarters of the machine's or container's)")
	flags.DurationVar(&s.TimeLimit, name+"-time-limit", k.Defaults.TimeLimit, name+": the longest `time` for a job")
}

// Validate refuses settings that no worker could keep.
func (k Kind) Validate(s Settings) error {
	switch {
	case s.Jobs < 0 || s.Jobs > maxJobs:
		return fmt.Errorf("--%s-jobs %d: use 1 to %d", k.Queue, s.Jobs, maxJobs)
	case s.MemoryMiB != 0 && (s.MemoryMiB < minMemoryMiB || s.MemoryMiB > maxMemoryMiB):
		return fmt.Errorf("--%s-memory-mib %d: use %d to %d", k.Queue, s.MemoryMiB, minMemoryMiB, maxMemoryMiB)
	case s.TimeLimit < 0:
		return fmt.Errorf("--%s-time-limit %v: use a time above zero, such as 30m", k.Queue, s.TimeLimit)
	}
	return nil
}

func (k Kind) limits(s Settings) worker.Limits {
	slots := cmp.Or(s.Jobs, k.Defaults.Jobs)
	return worker.Limits{
		Slots: slots, MemoryBytes: cmp.Or(s.MemoryMiB<<20, machineMemory()/4*3/int64(slots)),
		Time: cmp.Or(s.TimeLimit, k.Defaults.TimeLimit), Lease: cmp.Or(k.Lease, defaultLease),
	}
}

// Run serves until ctx ends, and then gives its running jobs back to the queue.
func (k Kind) Run(ctx context.Context, h *host.Host, s Settings) error {
	if err := k.Validate(s); err != nil {
		return err
	}
	stored, err := store.Open(ctx, h.Store)
	if err != nil {
		return err
	}
	recorder, err := record.Open(ctx, h, string(k.Queue))
	if err != nil {
		return err
	}
	defer recorder.Close()
	if k.Beside != nil {
		stop, err := k.Beside(ctx, h, stored, recorder)
		if err != nil {
			return err
		}
		defer stop()
	}
	w := &worker.Worker{Queue: k.Queue, Limits: k.limits(s), Program: k.Program, Store: stored, Recorder: recorder, Metrics: worker.NewMetrics(h.Metrics, k.Queue)}
	wait, err := w.Start(ctx, h)
	if err != nil {
		return err
	}
	defer wait()
	h.Serve(ctx, func(r grpc.ServiceRegistrar) {
		if !isOffered(r) {
			pb.RegisterAnalysisServiceServer(r, tracedAPI{&api.Server{Catalogue: k.Program.Catalogue, Store: stored}, h.Traces.Tracer(string(k.Queue))})
		}
	})
	return nil
}

// isOffered reports whether the other service of this process has registered the API.
func isOffered(r grpc.ServiceRegistrar) bool {
	server, canTell := r.(reflection.ServiceInfoProvider)
	if !canTell {
		return false
	}
	_, has := server.GetServiceInfo()[pb.AnalysisService_ServiceDesc.ServiceName]
	return has
}
