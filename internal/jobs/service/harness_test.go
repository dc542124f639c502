package service_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/host"
	"github.com/ambula-rehab/ambula/internal/jobs"
	"github.com/ambula-rehab/ambula/internal/jobs/child"
	"github.com/ambula-rehab/ambula/internal/jobs/service"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// workerVariable makes the test binary a worker, with a broker's URL and a folder.
const workerVariable = "AMBULA_TEST_WORKER"

const shortLease = 2 * time.Second

var (
	quiet = slog.New(slog.DiscardHandler)

	size  = analysis.Metric{Name: "size_bytes", Label: "Size", Unit: "bytes", IsHeadline: true}
	trial = describe(analysis.Score, analysis.SignalInput)
	heavy = describe(analysis.Image, analysis.ImageInput)
	index = describe(analysis.Train, analysis.IndexInput)

	program = child.NewProgram("trials", func(f analysis.Family) []*analysis.Descriptor {
		return map[analysis.Family][]*analysis.Descriptor{analysis.Score: {trial}, analysis.Image: {heavy}, analysis.Train: {index}}[f]
	})
)

func describe(family analysis.Family, kind analysis.InputKind) *analysis.Descriptor {
	return &analysis.Descriptor{
		Family: family, Name: "trial", Title: "Trial", Version: 3, Metrics: []analysis.Metric{size}, BytesPerSample: 1 << 20,
		Inputs: []analysis.Input{{Name: "file", Kind: kind, Help: "any file"}},
		New:    func() analysis.Runner { return &behaviour{act: "copy"} },
	}
}

// behaviour gives back its input, after waiting for a gate file or going wrong as it is told.
type behaviour struct{ act, gate string }

func (b *behaviour) Params() []analysis.Param {
	return []analysis.Param{
		analysis.Choice("act", &b.act, "what to do", "copy", "list", "refuse", "panic", "panic-aside", "hoard"),
		analysis.Text("gate", &b.gate, "a file to wait for"),
	}
}

func (b *behaviour) Run(_ context.Context, job *analysis.Job, result *analysis.Result) error {
	for _, err := os.Stat(b.gate); b.gate != "" && err != nil; _, err = os.Stat(b.gate) {
		job.Progress(0.5, "at the gate")
		// The test sees from this file whether the process lives.
		_ = os.WriteFile(b.gate+".alive", nil, 0o600)
		time.Sleep(5 * time.Millisecond)
	}
	file := job.File("file")
	switch b.act {
	case "refuse":
		return fmt.Errorf("%s: line 3 is wrong", file.Path)
	case "panic":
		panic("lost my way")
	case "panic-aside":
		go panic("lost my way aside")
		time.Sleep(time.Minute)
	case "hoard":
		var hoard [][]byte
		for range 100 {
			hoard = append(hoard, make([]byte, 4<<20))
			time.Sleep(2 * time.Millisecond)
		}
		time.Sleep(time.Minute)
		return fmt.Errorf("kept %d", len(hoard))
	case "list":
		listing, err := job.Index(file, "file")
		if err == nil {
			file.Path, err = listing.Rows[0].Path("file")
		}
		if err != nil {
			return err
		}
	}
	content, err := os.ReadFile(file.Path)
	result.Add(size, float64(len(content)))
	result.Warnf("%s: seen", file.Path)
	result.File("copy.bin", func(w io.Writer) error { _, err := w.Write(content); return err })
	return err
}

func TestMain(m *testing.M) {
	if url, dir, isWorker := strings.Cut(os.Getenv(workerVariable), " "); isWorker {
		must(startHost(url, dir, hasty))
		_, _ = io.Copy(io.Discard, os.Stdin)
		return
	}
	// A child built with the race detector would otherwise idle for a second as it exits.
	if err := os.Setenv("GORACE", "atexit_sleep_ms=0"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func serve(queue jobs.Queue, s service.Settings) host.Service { return serveWithLease(queue, s, 0) }

// hasty is a scoring service whose jobs are soon taken from it.
var hasty = serveWithLease(jobs.Scoring, service.Settings{}, shortLease)

func serveWithLease(queue jobs.Queue, s service.Settings, lease time.Duration) host.Service {
	kind := service.Kind{Queue: queue, Program: program, Lease: lease, Defaults: service.Settings{Jobs: 1, TimeLimit: time.Minute}}
	return func(ctx context.Context, h *host.Host) error { return kind.Run(ctx, h, s) }
}

func startHost(url, dir string, services ...host.Service) (*host.Host, error) {
	return host.Start(host.Config{DataDir: dir, GRPCAddr: host.AnyLoopbackPort, HTTPAddr: host.AnyLoopbackPort, NATSURL: url, Log: quiet}, services...)
}

// cluster is a real nats-server, and a client of its first host.
type cluster struct {
	*testing.T
	jobs.Client
	broker    *bus.Server
	brokerDir string
	first     *host.Host
}

func newCluster(t *testing.T, services ...host.Service) *cluster {
	t.Parallel()
	c := &cluster{T: t, brokerDir: t.TempDir()}
	c.broker = must(bus.StartServer(host.AnyLoopbackPort, c.brokerDir, quiet))
	t.Cleanup(func() { c.broker.Close() })
	c.first = c.join(services...)
	conn := must(host.Dial(c.first.GRPCAddr))
	t.Cleanup(func() { conn.Close() })
	c.API = pb.NewAnalysisServiceClient(conn)
	return c
}

// newIdleCluster has an API, and no worker for scores.
func newIdleCluster(t *testing.T) *cluster {
	return newCluster(t, serve(jobs.Imaging, service.Settings{}))
}

func (c *cluster) join(services ...host.Service) *host.Host {
	h := must(startHost(c.broker.URL(), c.TempDir(), services...))
	c.Cleanup(func() {
		if err := h.Close(); err != nil {
			c.Error(err)
		}
	})
	return h
}

func (c *cluster) write(name, content string) string {
	path := filepath.Join(c.TempDir(), name)
	c.check(os.WriteFile(path, []byte(content), 0o600))
	return path
}

func (c *cluster) check(err error) {
	c.Helper()
	if err != nil {
		c.Fatal(err)
	}
}

// spec uploads a file. Settings are names and values in turn.
func (c *cluster) spec(d *analysis.Descriptor, path string, settings ...string) *pb.JobSpec {
	spec := jobs.Spec(d, analysis.Request{Seed: analysis.DefaultSeed})
	spec.Inputs = append(spec.Inputs, must(c.Upload(c.Context(), d, analysis.File{Input: "file", Path: path})))
	for i := 0; i < len(settings); i += 2 {
		spec.Settings = append(spec.Settings, &pb.JobSetting{Name: settings[i], Value: settings[i+1]})
	}
	return spec
}

func (c *cluster) submit(settings ...string) string {
	return must(c.Submit(c.Context(), c.spec(trial, c.write("walk.csv", "steps"), settings...), "")).GetJobId()
}

func (c *cluster) job(id string) *pb.Job {
	return must(c.API.GetJob(c.Context(), &pb.GetJobRequest{JobId: id})).GetJob()
}

func (c *cluster) wait(id string) *pb.Job {
	ctx, cancel := context.WithTimeout(c.Context(), time.Minute)
	defer cancel()
	return must(c.Wait(ctx, id, func(*pb.Job) {}))
}

func (c *cluster) wantEnd(id string, state pb.JobState, attempts uint32) *pb.Job {
	c.Helper()
	job := c.wait(id)
	if job.GetState() != state || job.GetAttempts() != attempts || job.GetEndTime() == nil {
		c.Fatalf("got %v, want %v after %d attempts", job, state, attempts)
	}
	return job
}

func (c *cluster) eventually(what string, holds func() bool) {
	c.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			c.Fatalf("waited in vain until %s", what)
		}
	}
}

// gate holds a job in its analysis until it is opened.
type gate struct {
	*cluster
	path string
}

func (c *cluster) newGate() gate { return gate{c, filepath.Join(c.TempDir(), "gate")} }

func (g gate) open() { g.check(os.WriteFile(g.path, nil, 0o600)) }

func (g gate) await(id string, attempt uint32) {
	g.Helper()
	g.eventually("the job is at its gate", func() bool {
		job := g.job(id)
		return job.GetAttempts() == attempt && job.GetProgress().GetStage() == "at the gate" && job.GetProgress().GetShare() == 0.5
	})
}

func (g gate) awaitEmpty() {
	g.Helper()
	g.eventually("the job's process has ended", func() bool {
		os.Remove(g.path + ".alive")
		time.Sleep(100 * time.Millisecond)
		_, err := os.Stat(g.path + ".alive")
		return err != nil
	})
}

// objects lists the object store.
func (c *cluster) objects(prefix string) (names []string) {
	infos, err := must(c.first.Store.ObjectStore(c.Context(), "AMBULA_FILES")).List(c.Context())
	if !errors.Is(err, jetstream.ErrNoObjectsFound) {
		c.check(err)
	}
	for _, info := range infos {
		if strings.HasPrefix(info.Name, prefix) {
			names = append(names, info.Name)
		}
	}
	return names
}

func (c *cluster) streamState(name string) jetstream.StreamState {
	return must(c.first.Store.Stream(c.Context(), name)).CachedInfo().State
}

func (c *cluster) awaitEmptyQueue() {
	c.Helper()
	c.eventually("the queue is empty", func() bool { return c.streamState("AMBULA_JOB_QUEUE").Msgs == 0 })
}

func (c *cluster) awaitMetric(h *host.Host, line string) {
	c.Helper()
	c.eventually("the metrics have "+line, func() bool {
		response, err := http.Get("http://" + h.HTTPAddr + "/metrics")
		c.check(err)
		defer response.Body.Close()
		return strings.Contains(string(must(io.ReadAll(response.Body))), line+"\n")
	})
}
