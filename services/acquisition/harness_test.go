package acquisition_test

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/clock"
	"github.com/ambula-rehab/ambula/internal/host"
	"github.com/ambula-rehab/ambula/internal/lsl"
	"github.com/ambula-rehab/ambula/internal/record"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/acquisition"
)

const (
	left, right = pb.Side_SIDE_LEFT, pb.Side_SIDE_RIGHT
	patience    = 20 * time.Second
	period      = 10 * time.Millisecond
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// service is acquisition on a real nats-server, reached over gRPC.
type service struct {
	pb.AcquisitionServiceClient
	t    *testing.T
	host *host.Host
}

func serve(t *testing.T, config acquisition.Config) service {
	const anywhere = host.AnyLoopbackPort
	h := must(host.Start(host.Config{DataDir: t.TempDir(), GRPCAddr: anywhere, HTTPAddr: anywhere, NATSListen: anywhere, Log: slog.New(slog.DiscardHandler)}, config.Run))
	conn := must(host.Dial(h.GRPCAddr))
	t.Cleanup(func() {
		if err := errors.Join(conn.Close(), h.Close()); err != nil {
			t.Error(err)
		}
	})
	return service{pb.NewAcquisitionServiceClient(conn), t, h}
}

func live(ids string, legs ...pb.Side) *pb.Source {
	return &pb.Source{Kind: &pb.Source_Live{Live: &pb.LiveSensors{SensorIds: strings.Fields(ids), Legs: legs}}}
}

func (s service) tryStart(session string, source *pb.Source) error {
	_, err := s.StartAcquisition(s.t.Context(), &pb.StartAcquisitionRequest{SessionId: session, Source: source})
	return err
}

// start returns the session's live frames.
func (s service) start(session string, source *pb.Source) (next func() *pb.LiveFrame) {
	s.t.Helper()
	frames := must(s.host.Live.SubscribeSync(bus.Session(session).Frames()))
	if err := s.tryStart(session, source); err != nil {
		s.t.Fatal(err)
	}
	return func() *pb.LiveFrame { return decode(must(frames.NextMsg(patience))) }
}

func decode(msg *nats.Msg) *pb.LiveFrame {
	var frame pb.LiveFrame
	return must(&frame, proto.Unmarshal(msg.Data, &frame))
}

func (s service) state(session string) *pb.Acquisition {
	return must(s.GetAcquisition(s.t.Context(), &pb.GetAcquisitionRequest{SessionId: session})).GetAcquisition()
}

// awaitNotice watches the session "a".
func (s service) awaitNotice(text string) {
	s.t.Helper()
	eventually(s.t, "a notice says "+text, func() bool { return strings.Contains(s.state("a").String(), text) })
}

// watchUntil keeps the sensor open until the test ends.
func (s service) watchUntil(id string, holds func(*pb.WatchSensorResponse) bool) {
	s.t.Helper()
	watch := must(s.WatchSensor(s.t.Context(), &pb.WatchSensorRequest{SensorId: id}))
	for deadline := time.Now().Add(patience); ; {
		if state := must(watch.Recv()); holds(state) {
			return
		} else if time.Now().After(deadline) {
			s.t.Fatalf("sensor %s stays as %v", id, state)
		}
	}
}

func hasProblem(text string) func(*pb.WatchSensorResponse) bool {
	return func(state *pb.WatchSensorResponse) bool { return strings.Contains(state.GetProblem(), text) }
}

type recording struct {
	last    *pb.Acquisition
	frames  []*pb.Frame
	signals []record.Signal
}

// stop fails unless every frame that was sent is recorded.
func (s service) stop(session string) (r recording) {
	s.t.Helper()
	r.last = must(s.StopAcquisition(s.t.Context(), &pb.StopAcquisitionRequest{SessionId: session})).GetAcquisition()
	stream := must(s.ReadRecording(s.t.Context(), &pb.ReadRecordingRequest{SessionId: session}))
	var signals record.Signals
	for response, err := stream.Recv(); !errors.Is(err, io.EOF); response, err = stream.Recv() {
		if err := errors.Join(err, signals.Add(response.GetChunk())); err != nil {
			s.t.Fatal(err)
		}
		r.frames = append(r.frames, response.GetChunk().GetFrames()...)
	}
	if !r.last.GetEnded() || len(r.frames) != int(r.last.GetFramesSent()) {
		s.t.Fatalf("%d frames are recorded of %v", len(r.frames), r.last)
	}
	r.signals = signals.Take()
	return r
}

func wantError(t *testing.T, err error, code codes.Code, text string) {
	t.Helper()
	if status.Code(err) != code || !strings.Contains(err.Error(), text) {
		t.Errorf("got %v, want %v with %q", err, code, text)
	}
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(period) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain until %s", what)
		}
	}
}

// pace calls send for each sample of a 100 Hz sensor, with its number and its time on clock.Now.
func pace(t *testing.T, send func(n int, at time.Duration)) (stop func()) {
	ctx, cancel := context.WithCancel(t.Context())
	var sending sync.WaitGroup
	sending.Go(func() {
		for n, at := 0, clock.Now(); ctx.Err() == nil; n, at = n+1, at+period {
			time.Sleep(at - clock.Now())
			send(n, at)
		}
	})
	stop = func() { cancel(); sending.Wait() }
	t.Cleanup(stop)
	return stop
}

func mapFile(t *testing.T, yaml string) string {
	path := filepath.Join(t.TempDir(), "map.yaml")
	return must(path, os.WriteFile(path, []byte(yaml), 0o600))
}

func ports(n lsl.Network) string {
	var list []string
	for _, port := range n.Ports {
		list = append(list, strconv.Itoa(int(port)))
	}
	return strings.Join(list, ",")
}
