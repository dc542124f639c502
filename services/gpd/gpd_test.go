package gpd_test

import (
	"log/slog"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/gait/walker"
	"github.com/ambula-rehab/ambula/internal/host"
	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/gpd"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func start(t *testing.T) (*host.Host, pb.GpdServiceClient) {
	t.Helper()
	anyPort := host.AnyLoopbackPort
	h := must(host.Start(host.Config{DataDir: t.TempDir(), GRPCAddr: anyPort, HTTPAddr: anyPort, NATSListen: anyPort, Log: slog.New(slog.DiscardHandler)}, gpd.Config{}.Run))
	conn := must(host.Dial(h.GRPCAddr))
	t.Cleanup(func() { conn.Close(); h.Close() })
	return h, pb.NewGpdServiceClient(conn)
}

func TestRefusals(t *testing.T) {
	_, client := start(t)
	good := wire.Prescription(stim.Example(gait.Left))
	must(client.StartWalk(t.Context(), &pb.StartWalkRequest{SessionId: "taken", Prescription: good}))
	hindsight := proto.CloneOf(good)
	hindsight.Detection = &pb.Detection{Method: pb.Method_METHOD_OFFLINE}
	for name, c := range map[string]struct {
		request *pb.StartWalkRequest
		want    codes.Code
	}{
		"a wildcard for an id": {&pb.StartWalkRequest{SessionId: "*", Prescription: good}, codes.InvalidArgument},
		"no prescription":      {&pb.StartWalkRequest{SessionId: "new"}, codes.InvalidArgument},
		"the offline method":   {&pb.StartWalkRequest{SessionId: "new", Prescription: hindsight}, codes.InvalidArgument},
		"a second owner":       {&pb.StartWalkRequest{SessionId: "taken", Prescription: good}, codes.AlreadyExists},
	} {
		if _, err := client.StartWalk(t.Context(), c.request); status.Code(err) != c.want {
			t.Errorf("%s: %v, want %v", name, err, c.want)
		}
	}
	if _, err := client.ChangePattern(t.Context(), &pb.ChangePatternRequest{SessionId: "taken", Pattern: []*pb.Burst{{Muscle: "quadriceps", Level: 2}}}); status.Code(err) != codes.InvalidArgument {
		t.Errorf("a level of 2: %v", err)
	}
	if _, err := client.GetWalk(t.Context(), &pb.GetWalkRequest{SessionId: "new"}); status.Code(err) != codes.NotFound {
		t.Errorf("a walk that was refused: %v", err)
	}
}

// The frames are what a broker hands over after it was away: a burst, and all old.
func TestABurstOfOldFramesIsCountedAndNotShownAsLive(t *testing.T) {
	h, client := start(t)
	const session, count = bus.Session("burst"), 10_000
	must(h.Live.Subscribe(session.Clock(), func(m *nats.Msg) {
		_ = m.Respond(must(proto.Marshal(&pb.ClockReading{NowNs: int64(time.Hour)})))
	}))
	shown := must(h.Live.SubscribeSync(session.Events()))
	must(client.StartWalk(t.Context(), &pb.StartWalkRequest{SessionId: string(session), Prescription: wire.Prescription(stim.Example(gait.Left))}))

	settings := walker.Hemiparetic()
	settings.Duration = time.Minute
	frames := must(walker.Simulate(settings)).Frames
	publish := func(i int) {
		live := &pb.LiveFrame{Frame: wire.Frame(frames[i]), Sequence: uint64(i + 1), ArrivedNs: int64(frames[i].Time), Origin: pb.Origin_ORIGIN_LIVE}
		if err := h.Live.Publish(session.Frames(), must(proto.Marshal(live))); err != nil {
			t.Fatal(err)
		}
	}
	for i := range count {
		publish(i)
	}
	// Only a later frame shows how many were dropped at the end, and a repeat changes nothing.
	var walk *pb.Walk
	for deadline := time.Now().Add(30 * time.Second); walk.GetFrames()+walk.GetFramesLost() != count+1; {
		if time.Now().After(deadline) {
			t.Fatalf("not every frame is accounted for: %v", walk)
		}
		publish(count)
		walk = must(client.GetWalk(t.Context(), &pb.GetWalkRequest{SessionId: string(session)})).GetWalk()
	}
	walk = must(client.StopWalk(t.Context(), &pb.StopWalkRequest{SessionId: string(session)})).GetWalk()
	if pending, _, _ := shown.Pending(); walk.GetFramesStale() != walk.GetFrames() || walk.GetLegs()[0].GetStrides() == 0 || pending != 0 {
		t.Errorf("%d events were shown as live; %v", pending, walk)
	}
}
