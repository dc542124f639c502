package analyse

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/spf13/pflag"
	"google.golang.org/grpc"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/internal/host"
	"github.com/ambula-rehab/ambula/internal/jobs"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// DefaultServer is where `ambula serve` listens.
const DefaultServer = "127.0.0.1:7400"

const (
	reachWithin = 3 * time.Second
	// tidyWithin is for cancelling a job and deleting its uploads, which go on after Ctrl-C.
	tidyWithin = 10 * time.Second
	jobsAtOnce = 8
)

type serverFlags struct {
	addr, owner string
	sessions    []string
	isDetached  bool
}

func (f *serverFlags) add(flags *pflag.FlagSet, main analysis.InputKind) {
	flags.StringVar(&f.addr, "server", "", "upload the files to the service at this gRPC `address`, and run there")
	if main == analysis.WalkInput || main == analysis.SignalInput {
		flags.StringArrayVar(&f.sessions, "session", nil, "in place of FILE, the `id` of a session recorded on the server (by default $AMBULA_SERVER, or "+DefaultServer+"); may be repeated")
	}
	flags.StringVar(&f.owner, "owner", "", "a `label` by which the server's jobs and uploads are found again; never a name")
	flags.BoolVar(&f.isDetached, "detach", false, "print the job's id and leave it to run on the server")
}

func (f *serverFlags) isUsed() bool { return f.addr != "" || len(f.sessions) > 0 }

// Connect returns a client of a server that has answered. The caller closes the connection.
func Connect(ctx context.Context, addr string) (pb.AnalysisServiceClient, *grpc.ClientConn, error) {
	conn, err := host.Dial(addr)
	if err != nil {
		return nil, nil, cli.Wrong(err)
	}
	ctx, cancel := context.WithTimeout(ctx, reachWithin)
	defer cancel()
	api := pb.NewAnalysisServiceClient(conn)
	if _, err := api.ListAnalyses(ctx, &pb.ListAnalysesRequest{PageSize: 1}); err != nil {
		_ = conn.Close() // it was never used
		return nil, nil, jobs.Explain(addr, err)
	}
	return api, conn, nil
}

// server runs requests as jobs. It is safe for concurrent use.
type server struct {
	serverFlags
	client     jobs.Client
	conn       *grpc.ClientConn
	descriptor *analysis.Descriptor
	warn       func(string)
	// shared has the files that every run is given, such as a model. Each is uploaded once.
	shared []analysis.File

	mu       sync.Mutex // guards uploaded
	uploaded uploads
}

func (f serverFlags) open(ctx context.Context, d *analysis.Descriptor, shared []analysis.File, stderr io.Writer) (*server, error) {
	f.addr = cmp.Or(f.addr, os.Getenv("AMBULA_SERVER"), DefaultServer)
	api, conn, err := Connect(ctx, f.addr)
	if err != nil {
		return nil, err
	}
	return &server{
		serverFlags: f, client: jobs.Client{API: api, Owner: f.owner}, conn: conn, descriptor: d, shared: shared, uploaded: uploads{},
		warn: func(text string) { cli.Warn(stderr, text) },
	}, nil
}

func (s *server) width() int { return jobsAtOnce }

func (s *server) close() {
	if !s.isDetached {
		s.deleteAll(s.uploaded)
	}
	_ = s.conn.Close() // all is said
}

func (s *server) run(ctx context.Context, request analysis.Request) (*analysis.Outcome, string, error) {
	job, own, err := s.submit(ctx, request)
	if err != nil {
		return nil, "", err
	}
	id := job.GetJobId()
	job, err = s.client.Wait(ctx, id, func(job *pb.Job) { request.Progress(job.GetProgress().GetShare(), Stage(job)) })
	if err != nil && ctx.Err() == nil {
		return nil, id, fmt.Errorf("%w; the job may go on, so see `ambula jobs watch %s`", s.explain(ctx, err), id)
	} else if err != nil {
		tidying, cancel := context.WithTimeout(context.WithoutCancel(ctx), tidyWithin)
		defer cancel()
		_, _ = s.client.API.CancelJob(tidying, &pb.CancelJobRequest{JobId: id}) // at worst it runs to its end
	}
	s.deleteAll(own)
	if err != nil {
		return nil, id, errInterrupted
	}
	outcome, err := s.client.Fetch(ctx, job)
	return outcome, id, s.explain(ctx, err)
}

func (s *server) explain(ctx context.Context, err error) error {
	if err != nil && ctx.Err() != nil {
		return errInterrupted
	}
	return jobs.Explain(s.addr, err)
}

// Stage says in a few words what a job is doing.
func Stage(job *pb.Job) string {
	if job.GetState() == pb.JobState_JOB_STATE_QUEUED {
		return "waiting for a worker"
	}
	return cmp.Or(job.GetProgress().GetStage(), jobs.StateName(job.GetState()))
}
