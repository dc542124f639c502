//go:build unix

package stimulator

import (
	"context"
	"log/slog"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/clock"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/host"
	"github.com/ambula-rehab/ambula/internal/record"
	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

const (
	deviceID = "room"
	session  = "walk"
	operator = "therapist-1"

	armed   = pb.DeviceState_DEVICE_STATE_ARMED
	latched = pb.DeviceState_DEVICE_STATE_LATCHED
)

var quiet = slog.New(slog.DiscardHandler)

// rig is a gateway on real gRPC and a real broker, with an emulator on its
// serial port. The tests share the gateway's clock, so they compare its own
// times of events, and measure no speed.
type rig struct {
	testing.TB
	pb.StimulatorServiceClient
	bench     *bench
	host      *host.Host
	broker    *bus.Server
	brokerDir string
	reader    *record.Recorder
}

// benches keeps the tests from starving each other's gateways, which would then latch.
var benches = make(chan struct{}, 3)

func takeBench(tb testing.TB) {
	benches <- struct{}{}
	tb.Cleanup(func() { <-benches })
}

func newRig(tb testing.TB, e Emulation) *rig {
	takeBench(tb)
	return startRig(tb, e)
}

func startRig(tb testing.TB, e Emulation) *rig {
	r := &rig{TB: tb, bench: newBench(tb, e), brokerDir: tb.TempDir()}
	r.startBroker(host.AnyLoopbackPort)
	tb.Cleanup(func() { r.broker.Close() })
	r.startGateway()
	return r
}

func (r *rig) startBroker(addr string) {
	var err error
	r.broker, err = bus.StartServer(strings.TrimPrefix(addr, "nats://"), r.brokerDir, quiet)
	must(r, err)
}

func (r *rig) startGateway() {
	settings := host.Config{DataDir: r.TempDir(), GRPCAddr: host.AnyLoopbackPort, HTTPAddr: host.AnyLoopbackPort, NATSURL: r.broker.URL(), Log: quiet}
	h, err := host.Start(settings, Config{Devices: []string{deviceID + "=" + r.bench.device, Emulated}}.Run)
	must(r, err)
	r.Cleanup(func() { must(r, h.Close()) })
	r.reader, err = record.Open(r.Context(), h, "reader")
	must(r, err)
	r.Cleanup(r.reader.Close)
	conn, err := host.Dial(h.GRPCAddr)
	must(r, err)
	r.Cleanup(func() { _ = conn.Close() })
	r.host, r.StimulatorServiceClient = h, pb.NewStimulatorServiceClient(conn)
}

// prescribe gives each channel a working current of 20 mA, a ceiling of 40 mA and no ramps.
func prescribe(channels ...int) *pb.Prescription {
	p := stim.Prescription{FrequencyHz: 40}
	for _, number := range channels {
		c := stim.NewChannel(number, stim.Quadriceps, gait.Left)
		c.Current, c.PainThreshold, c.RampUp, c.LongestOn = 20, 40, 0, stim.MaxLongestOn
		p.Channels = append(p.Channels, c)
	}
	return wire.Prescription(p)
}

func (r *rig) device() *pb.Device {
	response, err := r.GetDevice(r.Context(), &pb.GetDeviceRequest{DeviceId: deviceID})
	must(r, err)
	return response.GetDevice()
}

func (r *rig) arming(p *pb.Prescription) *pb.ArmRequest {
	return &pb.ArmRequest{
		DeviceId: deviceID, Revision: r.device().GetRevision(), SessionId: session, Prescription: p,
		Origin: pb.Origin_ORIGIN_LIVE, Operator: operator, Reason: "first walk",
	}
}

func (r *rig) arm(request *pb.ArmRequest) *pb.Device {
	response, err := r.Arm(r.Context(), request)
	must(r, err)
	return response.GetDevice()
}

func (r *rig) change(p *pb.Prescription, reason string) (*pb.Device, error) {
	response, err := r.Change(r.Context(), &pb.ChangeRequest{DeviceId: deviceID, Revision: r.device().GetRevision(), Prescription: p, Operator: operator, Reason: reason})
	return response.GetDevice(), err
}

func (r *rig) stop() *pb.Device {
	response, err := r.Stop(r.Context(), &pb.StopRequest{Operator: "nurse-2", Reason: "a stumble"})
	must(r, err)
	return response.GetDevices()[0]
}

func (r *rig) awaitLatch(words ...string) {
	r.Helper()
	eventually(r, "a latch", func() bool { return r.device().GetState() == latched })
	for _, word := range words {
		if cause := r.device().GetCause(); !strings.Contains(cause, word) {
			r.Fatalf("the cause is %q, want one with %q", cause, word)
		}
	}
}

func (r *rig) awaitPulses(more int) {
	r.Helper()
	want := len(r.bench.pulses()) + more
	eventually(r, "pulses", func() bool {
		if d := r.device(); d.GetState() != armed {
			r.Fatalf("output ended: %s", d.GetCause())
		}
		return len(r.bench.pulses()) >= want
	})
}

// recorded disarms, and returns the session's recording as one chunk.
func (r *rig) recorded() *pb.Chunk {
	_, err := r.Disarm(r.Context(), &pb.DisarmRequest{DeviceId: deviceID, Operator: operator, Reason: "done"})
	must(r, err)
	var all *pb.Chunk
	eventually(r, "the recording", func() bool { all = r.read(session); return all.GetEnd() != nil })
	return all
}

func (r *rig) read(s bus.Session) *pb.Chunk {
	all := &pb.Chunk{}
	ctx, cancel := context.WithTimeout(r.Context(), time.Second)
	defer cancel()
	for c, err := range r.reader.Read(ctx, s) {
		if err != nil {
			return nil // the broker is on its way back, and the caller asks again
		}
		all.Pulses, all.DeviceEvents = append(all.Pulses, c.GetPulses()...), append(all.DeviceEvents, c.GetDeviceEvents()...)
		all.End = c.GetEnd()
	}
	return all
}

func wantCode(tb testing.TB, err error, code codes.Code, words ...string) {
	tb.Helper()
	if wantError(tb, err, words...); status.Code(err) != code {
		tb.Fatalf("the error is %v, want the code %v", err, code)
	}
}

// controller stands in for gpd.
type controller struct {
	stream   pb.StimulatorService_ControlClient
	leave    context.CancelFunc
	sequence uint64
	levels   atomic.Pointer[[]float64]
	// takenNs is when the latest command that was taken was issued.
	takenNs atomic.Int64
}

func (r *rig) attach(session string, epoch uint64) (*controller, error) {
	ctx, cancel := context.WithCancel(r.Context())
	stream, err := r.Control(ctx)
	must(r, err)
	must(r, stream.Send(&pb.ControlRequest{Kind: &pb.ControlRequest_Attach{Attach: &pb.Attach{DeviceId: deviceID, SessionId: session, Epoch: epoch}}}))
	_, err = stream.Recv()
	return &controller{stream: stream, leave: cancel}, err
}

func (r *rig) control() *controller {
	c, err := r.attach(session, 1)
	must(r, err)
	return c
}

// command has the gateway's clock for the sensor's, so pulses are recorded on it.
func (c *controller) command(levels ...float64) *pb.Command {
	c.sequence++
	now := int64(clock.Now())
	return &pb.Command{Sequence: c.sequence, IssuedNs: now, SensorTimeNs: now, Levels: levels, Origin: pb.Origin_ORIGIN_LIVE}
}

func (c *controller) post(command *pb.Command) error {
	return c.stream.Send(&pb.ControlRequest{Kind: &pb.ControlRequest_Command{Command: command}})
}

func (c *controller) send(command *pb.Command) (refusal string, err error) {
	_ = c.post(command) // Recv has the cause
	response, err := c.stream.Recv()
	if err == nil && response.GetRefusal() == "" {
		c.takenNs.Store(command.GetIssuedNs())
	}
	return response.GetRefusal(), err
}

// walk renews the levels until it is refused for good, or told to freeze.
func (c *controller) walk(tb testing.TB, levels ...float64) (freeze func()) {
	c.levels.Store(&levels)
	ctx, cancel := context.WithCancel(tb.Context())
	var walking sync.WaitGroup
	walking.Go(func() {
		for ; ctx.Err() == nil; time.Sleep(30 * time.Millisecond) {
			if _, err := c.send(c.command(*c.levels.Load()...)); err != nil {
				tb.Logf("the controller ended with: %v", err)
				return
			}
		}
	})
	freeze = func() { cancel(); walking.Wait() }
	tb.Cleanup(freeze)
	return freeze
}

// want returns when the gateway has taken new levels, and has had them for a few periods.
func (c *controller) want(tb testing.TB, levels ...float64) {
	c.levels.Store(&levels)
	until := int64(clock.Now() + 4*period)
	eventually(tb, "commands", func() bool { return c.takenNs.Load() > until })
}

// midWalk returns a RehaMove3 that is giving pulses on channel 1.
func midWalk(t *testing.T) (_ *rig, _ *controller, freeze func()) {
	t.Parallel()
	takeBench(t)
	for try := 1; ; try++ {
		r := startRig(t, Emulation{Model: "rehamove3"})
		r.arm(r.arming(prescribe(1, 2)))
		c := r.control()
		freeze = c.walk(t, 1)
		eventually(t, "pulses", func() bool { return len(r.bench.pulses()) >= 3 || r.device().GetState() != armed })
		cause := r.device().GetCause()
		if cause == "" {
			return r, c, freeze
		}
		// While brokers start, a busy machine can stall for long enough to latch.
		if isSilence := strings.Contains(cause, "stopped answering") || strings.Contains(cause, "no valid command"); !isSilence || try == 3 {
			t.Fatalf("output ended: %s", cause)
		}
	}
}

// between returns the pulses from one time on the gateway's clock until another.
func between(pulses []*pb.Pulse, fromNs, untilNs int64) (found []*pb.Pulse) {
	for _, p := range pulses {
		if p.GetTimeNs() >= fromNs && p.GetTimeNs() < untilNs {
			found = append(found, p)
		}
	}
	return found
}

// wantNoPulseAfter also holds the recording against the device's own log.
func (r *rig) wantNoPulseAfter(ns int64) {
	r.Helper()
	recorded := r.recorded().GetPulses()
	r.bench.await(r, "on pulse off")
	unsent := len(recorded) - len(r.bench.pulses()) // a stop takes back a period that is still in the port
	if late := between(recorded, ns, int64(clock.Now())); len(late) > 0 || unsent < 0 || unsent > 1 {
		r.Errorf("%d pulses are recorded and the device gave %d; these are too late: %v", len(recorded), len(r.bench.pulses()), late)
	}
}
