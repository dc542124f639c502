package service_test

import (
	"bytes"
	"fmt"
	"image"
	"image/png"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/jobs"
	"github.com/ambula-rehab/ambula/internal/jobs/service"
	"github.com/ambula-rehab/ambula/internal/jobs/store"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

const (
	succeeded = pb.JobState_JOB_STATE_SUCCEEDED
	failed    = pb.JobState_JOB_STATE_FAILED
	cancelled = pb.JobState_JOB_STATE_CANCELLED
)

func TestAJobGivesWhatALocalRunGives(t *testing.T) {
	c := newCluster(t, serve(jobs.Scoring, service.Settings{}), serve(jobs.Imaging, service.Settings{}))
	// It takes several pieces, and more than one object.
	content := make([]byte, 5<<20+7)
	must(rand.NewChaCha8([32]byte{}).Read(content))
	path := c.write("Đorđe's walk.bin", string(content))
	job := c.wantEnd(must(c.Submit(t.Context(), c.spec(trial, path), "")).GetJobId(), succeeded, 1)

	local := must(trial.Run(t.Context(), analysis.Request{Files: []analysis.File{{Input: "file", Path: path}}, Seed: analysis.DefaultSeed}))
	if remote := must(c.Fetch(t.Context(), job)); !reflect.DeepEqual(remote, local) {
		t.Errorf("got %+v, want %+v, with the same files", remote.Summary, local.Summary)
	}
	if r := job.GetResult(); r.GetMetrics()[0].GetValue() != float64(len(content)) || r.GetVersion() != 3 || r.GetWarnings()[0] != "Đorđe's walk.bin: seen" {
		t.Errorf("the job carries %v", r)
	}
	one := must(c.API.ReadResult(t.Context(), &pb.ReadResultRequest{JobId: job.GetJobId(), Name: analysis.MetricsFile}))
	if piece := must(one.Recv()).GetPiece(); piece.GetPath() != analysis.MetricsFile || !bytes.Equal(piece.GetContent(), local.File(analysis.MetricsFile)) {
		t.Errorf("got %v", piece)
	}
	if more, err := one.Recv(); err == nil {
		t.Errorf("one file was asked for, and %s came too", more.GetPiece().GetPath())
	}
	if left := must(filepath.Glob(filepath.Join(c.first.DataDir, "jobs", "*", "running", "*"))); len(left) > 0 {
		t.Errorf("the worker left %v", left)
	}
}

func TestAJobThatCannotSucceedFailsOnceAndAlone(t *testing.T) {
	c := newCluster(t, serve(jobs.Scoring, service.Settings{Jobs: 2, MemoryMiB: 96}))
	g := c.newGate()
	bystander := c.submit("gate", g.path)
	g.await(bystander, 1)
	for act, want := range map[string]string{
		"refuse":      "walk.csv: line 3 is wrong",
		"panic":       "the analysis broke (lost my way)",
		"panic-aside": "the analysis broke (lost my way aside)",
		"hoard":       "the analysis needs more than the 96 MiB",
	} {
		if job := c.wantEnd(c.submit("act", act), failed, 1); !strings.HasPrefix(job.GetFailure(), want) {
			t.Errorf("%s: got %q, want %q", act, job.GetFailure(), want)
		}
	}
	g.open()
	c.wantEnd(bystander, succeeded, 1)
	c.awaitEmptyQueue()
	for outcome, count := range map[string]int{"refused": 1, "panic": 2, "out_of_memory": 1, "succeeded": 1} {
		c.awaitMetric(c.first, fmt.Sprintf(`ambula_jobs_ended_total{outcome=%q,queue="scoring"} %d`, outcome, count))
	}
}

func TestTimeLimit(t *testing.T) {
	c := newCluster(t, serve(jobs.Scoring, service.Settings{TimeLimit: 300 * time.Millisecond}))
	g := c.newGate()
	if job := c.wantEnd(c.submit("gate", g.path), failed, 1); !strings.Contains(job.GetFailure(), "300ms; raise --scoring-time-limit") {
		t.Error(job.GetFailure())
	}
	g.awaitEmpty()
}

func (c *cluster) startWorkerProcess() (kill func()) {
	cmd := exec.CommandContext(c.Context(), must(os.Executable()))
	cmd.Env = append(os.Environ(), workerVariable+"="+c.broker.URL()+" "+c.TempDir())
	must(cmd.StdinPipe())
	c.check(cmd.Start())
	return func() {
		c.check(cmd.Process.Kill())
		_ = cmd.Wait() // it was killed
	}
}

func TestAKilledWorkersJobIsTakenUp(t *testing.T) {
	c := newIdleCluster(t)
	g, kill := c.newGate(), c.startWorkerProcess()
	id := c.submit("gate", g.path)
	g.await(id, 1)
	// As if it had been killed between storing a result and recording that.
	stored := must(store.Open(t.Context(), c.first.Store))
	c.check(stored.WriteResult(t.Context(), c.job(id), jobs.Pack(filepath.Dir(c.write("stale", "x")), []string{"stale"})))
	kill()
	g.awaitEmpty()

	c.join(hasty)
	g.open()
	job := c.wantEnd(id, succeeded, 2)
	if got := string(must(c.Fetch(t.Context(), job)).File("copy.bin")); got != "steps" {
		t.Errorf("got %q", got)
	}
	if results := c.objects("result/"); !slices.Equal(results, []string{"result/" + id + "/2/0"}) {
		t.Errorf("the results are %v", results)
	}
	c.awaitEmptyQueue()
}

func TestAJobThatKeepsLosingItsWorkerFails(t *testing.T) {
	c := newIdleCluster(t)
	id := c.submit()
	_, _, err := must(store.Open(t.Context(), c.first.Store)).Change(t.Context(), id, func(s *pb.StoredJob) bool {
		s.Job.State, s.Job.Attempts, s.WorkersLost = pb.JobState_JOB_STATE_RUNNING, 3, 2
		return true
	})
	c.check(err)
	c.join(serve(jobs.Scoring, service.Settings{}))
	if job := c.wantEnd(id, failed, 3); !strings.Contains(job.GetFailure(), "tried 3 times") {
		t.Error(job.GetFailure())
	}
}

func TestAWorkerKeepsALongJobAndGivesItBackWhenItStops(t *testing.T) {
	c := newIdleCluster(t)
	g, first := c.newGate(), c.join(hasty)
	id := c.submit("gate", g.path)
	g.await(id, 1)
	c.join(hasty)
	time.Sleep(shortLease * 5 / 4)
	g.await(id, 1)
	c.check(first.Close())
	g.await(id, 2)
	g.open()
	c.wantEnd(id, succeeded, 2)
}

func TestAJobOutlastsTheBroker(t *testing.T) {
	c := newCluster(t, hasty)
	g := c.newGate()
	id := c.submit("gate", g.path)
	g.await(id, 1)
	addr := strings.TrimPrefix(c.broker.URL(), "nats://")
	c.broker.Close()
	g.open()
	g.awaitEmpty()
	c.broker = must(bus.StartServer(addr, c.brokerDir, quiet))
	if job := c.wait(id); job.GetState() != succeeded || len(c.objects("result/")) != 1 {
		t.Errorf("got %v with %v", job, c.objects("result/"))
	}
}

func TestCancel(t *testing.T) {
	c := newCluster(t, serve(jobs.Scoring, service.Settings{}))
	g := c.newGate()
	running := c.submit("gate", g.path)
	g.await(running, 1)
	queued, next := c.submit(), c.submit()
	for _, id := range []string{queued, running} {
		must(c.API.CancelJob(t.Context(), &pb.CancelJobRequest{JobId: id}))
	}
	c.wantEnd(next, succeeded, 1)
	c.wantEnd(running, cancelled, 1)
	c.wantEnd(queued, cancelled, 0)
	g.awaitEmpty()
	if job := must(c.API.CancelJob(t.Context(), &pb.CancelJobRequest{JobId: next})).GetJob(); job.GetState() != succeeded {
		t.Errorf("a job that had ended became %v", job.GetState())
	}
	c.awaitEmptyQueue()
}

func TestAWorkerTakesOnlyWhatItsMemoryAllows(t *testing.T) {
	c := newCluster(t, serve(jobs.Imaging, service.Settings{MemoryMiB: 100}))
	// The analysis states 1 MiB for each pixel.
	submit := func(side int) string {
		var picture strings.Builder
		c.check(png.Encode(&picture, image.NewGray(image.Rect(0, 0, side, side))))
		return must(c.Submit(t.Context(), c.spec(heavy, c.write("scan.png", picture.String())), "")).GetJobId()
	}
	c.wantEnd(submit(4), succeeded, 1)
	if job := c.wantEnd(submit(16), failed, 1); !strings.Contains(job.GetFailure(), "raise --imaging-memory-mib") || job.GetMemoryBytes() < 256<<20 {
		t.Errorf("got %v", job)
	}

	// A worker that has the room, and is busy.
	stop := must(must(store.Open(t.Context(), c.first.Store)).OfferRoom(jobs.Imaging, 1<<30))
	defer stop()
	id := submit(16)
	c.eventually("the job is measured", func() bool { return c.job(id).GetMemoryBytes() > 0 })
	c.wantEnd(submit(4), succeeded, 1)
	large := c.join(serve(jobs.Imaging, service.Settings{MemoryMiB: 1024}))
	c.wantEnd(id, succeeded, 2)
	c.awaitMetric(large, `ambula_jobs_ended_total{outcome="succeeded",queue="imaging"} 1`)
}

func TestAnIndexReachesOnlyItsOwnUpload(t *testing.T) {
	c := newCluster(t, serve(jobs.Scoring, service.Settings{}))
	path := c.write("index.csv", "file,age\nscans/a.txt,61\n")
	c.check(os.Mkdir(filepath.Join(filepath.Dir(path), "scans"), 0o700))
	c.check(os.WriteFile(filepath.Join(filepath.Dir(path), "scans", "a.txt"), []byte("listed"), 0o600))
	job := c.wantEnd(must(c.Submit(t.Context(), c.spec(index, path, "act", "list"), "")).GetJobId(), succeeded, 1)
	if got := string(must(c.Fetch(t.Context(), job)).File("copy.bin")); got != "listed" {
		t.Errorf("got %q", got)
	}

	outside := c.write("index.csv", "file,age\n"+c.write("private.txt", "not uploaded")+",61\n")
	job = c.wantEnd(must(c.Submit(t.Context(), c.spec(index, outside, "act", "list"), "")).GetJobId(), failed, 1)
	if !strings.HasPrefix(job.GetFailure(), "index.csv: line 2") || !strings.Contains(job.GetFailure(), "outside the index's folder") {
		t.Error(job.GetFailure())
	}
}
