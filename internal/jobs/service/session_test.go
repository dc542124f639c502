package service_test

import (
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/internal/jobs"
	"github.com/ambula-rehab/ambula/internal/jobs/service"
	"github.com/ambula-rehab/ambula/internal/record"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

func TestASessionGivesItsSensorsAsSignals(t *testing.T) {
	c := newCluster(t, serve(jobs.Scoring, service.Settings{}))
	recorder := must(record.Open(t.Context(), c.first, "acquisition"))
	defer recorder.Close()
	track := must(recorder.NewTrack("rest"))
	track.Add(record.EntryBytes, func(c *pb.Chunk) {
		c.Signals = []*pb.SignalInfo{
			{SensorId: "cap", Channels: []*pb.SignalChannel{{Label: "Cz"}, {Label: "aux"}}},
			{SensorId: "belt", Channels: []*pb.SignalChannel{{Label: "aux"}}},
		}
	})
	for i := range 2 {
		track.Sample(record.Sample{SensorID: "belt", Time: time.Duration(i) * time.Second, Values: []float64{7}})
		track.Sample(record.Sample{SensorID: "cap", Time: time.Duration(i) * time.Second, Values: []float64{float64(i), 5}})
	}
	track.Close()
	c.check(track.Stored(t.Context()))

	submit := func(session string) string {
		spec := &pb.JobSpec{Family: jobs.Family(trial.Family), Analysis: trial.Name, Inputs: []*pb.JobInput{{Source: &pb.JobInput_SessionId{SessionId: session}}}}
		return must(c.Submit(t.Context(), spec, "")).GetJobId()
	}
	const want = "time_s,belt aux,Cz,cap aux\n0,7,0,5\n1,7,1,5\n"
	if got := string(must(c.Fetch(t.Context(), c.wait(submit("rest")))).File("copy.bin")); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if job := c.wantEnd(submit("other"), failed, 1); job.GetFailure() != "nothing is recorded of the session other; check its id" {
		t.Error(job.GetFailure())
	}
}
