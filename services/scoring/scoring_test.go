package scoring_test

import (
	"context"
	"log/slog"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/gait/walker"
	"github.com/ambula-rehab/ambula/internal/host"
	"github.com/ambula-rehab/ambula/internal/jobs"
	"github.com/ambula-rehab/ambula/internal/record"
	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/scoring"
)

const cadenceSPM = 84

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func start(t *testing.T, natsURL string, services ...host.Service) *host.Host {
	h := must(host.Start(host.Config{
		DataDir: t.TempDir(), GRPCAddr: host.AnyLoopbackPort, HTTPAddr: host.AnyLoopbackPort, NATSURL: natsURL, NATSListen: host.AnyLoopbackPort,
		Log: slog.New(slog.DiscardHandler),
	}, services...))
	t.Cleanup(func() { h.Close() })
	return h
}

func clientOf(t *testing.T, h *host.Host) jobs.Client {
	conn := must(host.Dial(h.GRPCAddr))
	t.Cleanup(func() { conn.Close() })
	return jobs.Client{API: pb.NewAnalysisServiceClient(conn)}
}

// recordSession stores a simulated walk, or with no duration a session with no frames.
func recordSession(t *testing.T, r *record.Recorder, session bus.Session, duration time.Duration) {
	var frames []gait.Frame
	if duration > 0 {
		settings := walker.Hemiparetic()
		settings.Duration, settings.CadenceSPM = duration, cadenceSPM
		frames = must(walker.Simulate(settings)).Frames
	}
	track := must(r.NewTrack(session))
	track.Add(record.EntryBytes, func(c *pb.Chunk) {
		c.Source = &pb.SourceInfo{Origin: pb.Origin_ORIGIN_SIMULATED}
		c.DeviceEvents = []*pb.DeviceEvent{{Prescription: wire.Prescription(stim.Prescription{Channels: []stim.Channel{{Number: 1, Side: gait.Right}}})}}
	})
	for _, frame := range frames {
		track.Add(record.EntryBytes, func(c *pb.Chunk) { c.Frames = append(c.Frames, wire.Frame(frame)) })
	}
	track.Close()
	if err := track.Stored(t.Context()); err != nil {
		t.Fatal(err)
	}
}

func TestEachEndedWalkGetsOneReport(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	loop := start(t, "")
	recorder := must(record.Open(ctx, loop, "acquisition"))
	defer recorder.Close()
	recordSession(t, recorder, "no-walk", 0)
	recordSession(t, recorder, "before-any-worker", 15*time.Second)

	first, second := start(t, loop.NATSURL, scoring.Config{}.Run), start(t, loop.NATSURL, scoring.Config{}.Run)
	client := clientOf(t, first)
	list := func(session string) []*pb.Job {
		return must(client.API.ListJobs(ctx, &pb.ListJobsRequest{SessionId: session})).GetJobs()
	}
	reportOf := func(session string) *pb.Job {
		for len(list(session)) == 0 {
			time.Sleep(10 * time.Millisecond)
		}
		return must(client.Wait(ctx, list(session)[0].GetJobId(), func(*pb.Job) {}))
	}
	job := reportOf("before-any-worker")
	s := must(client.Fetch(ctx, job)).Summary
	if !job.GetAutomatic() || !s.Simulated || s.Findings[0].Text != "right" || math.Abs(s.Metrics["cadence_spm"]-cadenceSPM) > 4 {
		t.Errorf("got %+v of %v", s, job)
	}

	// A report that was erased stays so through a restart.
	must(client.API.DeleteJob(ctx, &pb.DeleteJobRequest{JobId: job.GetJobId()}))
	first.Close()
	second.Close()
	client = clientOf(t, start(t, loop.NATSURL, scoring.Config{}.Run))
	recordSession(t, recorder, "standing", time.Second)
	if failure := reportOf("standing").GetFailure(); !strings.HasPrefix(failure, "session-standing.csv: ") {
		t.Errorf("got %q", failure)
	}
	if all := list(""); len(all) != 1 {
		t.Errorf("got %v", all)
	}
}
