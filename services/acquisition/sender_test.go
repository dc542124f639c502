package acquisition_test

import (
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc/codes"

	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/acquisition"
)

func heelSignal(id string, origin pb.Origin) *pb.SignalInfo {
	return &pb.SignalInfo{SensorId: id, Origin: origin, Channels: []*pb.SignalChannel{{Label: "left heel"}}}
}

// sendAs is a tool whose clock is far from ours.
func (s service) sendAs(origin pb.Origin) (stop func()) {
	stream := must(s.SendSamples(s.t.Context()))
	must(0, stream.Send(&pb.SendSamplesRequest{Signal: heelSignal("tool", origin)}))
	var sent uint64
	stopPace := pace(s.t, func(n int, _ time.Duration) {
		sent++
		_ = stream.Send(&pb.SendSamplesRequest{Samples: []*pb.SentSample{{TimeS: 4e6 + float64(n)/100, Values: []float64{float64(n)}}}})
	})
	return func() {
		stopPace()
		if got := must(stream.CloseAndRecv()).GetSamples(); got != sent {
			s.t.Errorf("%d samples were sent, and %d received", sent, got)
		}
	}
}

func (s service) sendOnce(r *pb.SendSamplesRequest) error {
	stream := must(s.SendSamples(s.t.Context()))
	_ = stream.Send(r) // its error comes with the answer
	_, err := stream.CloseAndRecv()
	return err
}

func TestAToolsSamplesKeepTheOriginThatItStates(t *testing.T) {
	t.Parallel()
	s := serve(t, acquisition.Config{Sensors: []string{"tool=grpc"}})
	s.watchUntil("tool", hasProblem("nothing is sending"))
	stop := s.sendAs(pb.Origin_ORIGIN_LIVE)
	next := s.start("a", live("tool", left))
	first := next()
	for i := range 20 {
		got := next()
		if got.GetOrigin() != pb.Origin_ORIGIN_LIVE || got.GetFrame().GetHeel() != first.GetFrame().GetHeel()+float64(i+1) || time.Duration(got.GetFrame().GetTimeNs()).Abs() > patience {
			t.Fatalf("got %v after %v", got, first)
		}
	}
	wantError(t, s.sendOnce(&pb.SendSamplesRequest{Signal: heelSignal("tool", pb.Origin_ORIGIN_LIVE)}), codes.AlreadyExists, "another tool")
	stop()

	s.sendAs(pb.Origin_ORIGIN_RECORDED)
	eventually(t, "the live session ends", func() bool { return s.state("a").GetEnded() })
	if got := s.stop("a").last.GetFailure(); !strings.Contains(got, "another origin") {
		t.Errorf("it ended with %q", got)
	}
	if got := s.start("b", live("tool"))(); got.GetOrigin() != pb.Origin_ORIGIN_RECORDED {
		t.Errorf("got %v", got)
	}
}

func TestBadSamplesAreRefused(t *testing.T) {
	t.Parallel()
	s := serve(t, acquisition.Config{Sensors: []string{"tool=grpc"}})
	const isLive = pb.Origin_ORIGIN_LIVE
	for text, r := range map[string]*pb.SendSamplesRequest{
		"has no signal":  {},
		"has no origin":  {Signal: heelSignal("tool", 0)},
		"as ID=grpc":     {Signal: heelSignal("simulated", isLive)},
		"has 0 channels": {Signal: &pb.SignalInfo{SensorId: "tool", Origin: isLive}},
		"has 2 values":   {Signal: heelSignal("tool", isLive), Samples: []*pb.SentSample{{Values: []float64{1, 2}}}},
	} {
		wantError(t, s.sendOnce(r), codes.InvalidArgument, text)
	}
}
