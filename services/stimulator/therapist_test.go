//go:build unix

package stimulator

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/ambula-rehab/ambula/internal/stim"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

func journal(recording *pb.Chunk) string {
	var text strings.Builder
	for _, e := range recording.GetDeviceEvents() {
		fmt.Fprintf(&text, "%s %s: %s\n", strings.TrimPrefix(e.GetKind().String(), "DEVICE_EVENT_KIND_"), e.GetOperator(), e.GetReason())
	}
	return text.String()
}

func atCurrent(ma float64) *pb.Prescription {
	p := prescribe(1, 2)
	p.Channels[0].CurrentMa = ma
	return p
}

func TestInMidWalkAFallIsAtOnceAndARiseIsGradual(t *testing.T) {
	r, _, _ := midWalk(t)
	_, err := r.change(atCurrent(41), "")
	wantCode(t, err, codes.InvalidArgument, "channel 1", "above the pain threshold")
	_, err = r.change(prescribe(1, 3), "")
	wantCode(t, err, codes.InvalidArgument, "disarm to move electrodes")

	held := &pb.ChangeRequest{DeviceId: deviceID, Revision: r.device().GetRevision(), Prescription: atCurrent(30), Operator: operator}
	lowered, err := r.change(atCurrent(10), "it stings")
	must(t, err)
	_, err = r.Change(t.Context(), held)
	wantCode(t, err, codes.Aborted)
	r.awaitPulses(3)

	beforeRiseNs := r.device().GetClockNs()
	raised, err := r.change(atCurrent(12), "the toes drag")
	must(t, err)
	eventually(t, "12 mA", func() bool { return r.device().GetCurrentMa()[0] == 12 })
	if !proto.Equal(raised.GetPrescription(), atCurrent(12)) || !raised.GetControlled() {
		t.Errorf("the device is %v", raised)
	}
	pulses := between(r.recorded().GetPulses(), lowered.GetClockNs(), math.MaxInt64)
	if pulses[0].GetCurrentMa() != 10 {
		t.Errorf("after the fall comes %v", pulses[0])
	}
	for _, p := range pulses {
		const maPerSecond = 5
		since := max(0, time.Duration(p.GetTimeNs()-beforeRiseNs)+2*period)
		if p.GetCurrentMa() > 10+maPerSecond*since.Seconds() {
			t.Errorf("%v into the rise comes %v", since, p)
		}
	}
}

// holdTest does as a console would, until the device gives the current, and returns its last request.
func (r *rig) holdTest(channel uint32, ma float64) *pb.TestChannelRequest {
	request, d := &pb.TestChannelRequest{DeviceId: deviceID, Channel: channel, CurrentMa: ma, Operator: operator}, r.device()
	eventually(r, "the test's current", func() bool {
		time.Sleep(period)
		request.IssuedNs = d.GetClockNs()
		response, err := r.TestChannel(r.Context(), request)
		if status.Code(err) == codes.Aborted { // the machine held it up
			d = r.device()
			return false
		}
		must(r, err)
		d = response.GetDevice()
		return d.GetCurrentMa()[channel-1] == ma
	})
	return request
}

func TestATestBurstLastsOnlyWhileItIsHeld(t *testing.T) {
	t.Parallel()
	r := newRig(t, Emulation{Model: "rehamove3"})
	request := r.arming(prescribe(1, 2))
	request.Paused = true
	r.arm(request)
	next := r.watchPulses()
	last := r.holdTest(2, 6)
	_, err := r.TestChannel(t.Context(), last)
	wantCode(t, err, codes.Aborted, "repeated")
	for want, bad := range map[string]*pb.TestChannelRequest{
		"pain threshold": {Channel: 2, CurrentMa: 40.5, Operator: operator},
		"not enabled":    {Channel: 3, CurrentMa: 5, Operator: operator},
		"set operator":   {Channel: 2, CurrentMa: 5},
	} {
		bad.DeviceId, bad.IssuedNs = deviceID, r.device().GetClockNs()
		_, err := r.TestChannel(t.Context(), bad)
		wantCode(t, err, codes.InvalidArgument, want)
	}
	time.Sleep(10 * period)
	if d := r.device(); d.GetState() != armed || d.GetCurrentMa()[1] != 0 {
		t.Errorf("after the burst, the device is %v", d)
	}
	recording := r.recorded()
	r.bench.await(t, "on pulse off")
	if pulses := r.bench.pulses(); pulses[0] != (stim.Pulse{Channel: 2, Current: 1.5, Width: 350 * time.Microsecond}) {
		t.Errorf("it does not climb from zero: %v", pulses)
	}
	for range recording.GetPulses() {
		if after := time.Duration(next().GetClockNs() - last.GetIssuedNs()); after >= 120*time.Millisecond {
			t.Errorf("a pulse came %v after the last request", after)
		}
	}
	if got := journal(recording); !strings.HasPrefix(got, "ARMED therapist-1: paused: first walk\nTESTED therapist-1: 6 mA on channel 2\n") {
		t.Errorf("the journal is\n%s", got)
	}
}

func TestAPauseKeepsTheControllerAndResumesAtTheNextBurst(t *testing.T) {
	r, c, _ := midWalk(t)
	pause := func() *pb.Device {
		response, err := r.Pause(t.Context(), &pb.PauseRequest{DeviceId: deviceID, Operator: operator, Reason: "a rest"})
		must(t, err)
		return response.GetDevice()
	}
	paused := pause()
	held := &pb.ResumeRequest{DeviceId: deviceID, Revision: paused.GetRevision(), Operator: operator, Reason: "rested"}
	again := pause()
	_, err := r.Resume(t.Context(), held)
	wantCode(t, err, codes.Aborted)
	c.want(t, 1)

	held.Revision = again.GetRevision()
	resumed, err := r.Resume(t.Context(), held)
	must(t, err)
	c.want(t, 1)
	c.want(t, 0)
	nextBurst := r.device().GetClockNs()
	c.want(t, 1)
	r.awaitPulses(1)

	if got := between(r.recorded().GetPulses(), paused.GetClockNs(), nextBurst); len(got) > 0 || !paused.GetPaused() || resumed.GetDevice().GetPaused() {
		t.Errorf("it went from %v to %v, with the pulses %v", paused, resumed, got)
	}
}

func TestTheJournalTellsWhoWhyAndHowMuch(t *testing.T) {
	r, _, _ := midWalk(t)
	_, err := r.change(atCurrent(10), "it stings")
	must(t, err)
	r.awaitPulses(3)
	paused, err := r.Pause(t.Context(), &pb.PauseRequest{DeviceId: deviceID, Operator: "nurse-2", Reason: "a rest"})
	must(t, err)
	_, err = r.Resume(t.Context(), &pb.ResumeRequest{DeviceId: deviceID, Revision: paused.GetDevice().GetRevision(), Operator: operator})
	must(t, err)
	recording := r.recorded()
	const want = `ARMED therapist-1: first walk
CHANGED therapist-1: it stings
CHANGED nurse-2: paused: a rest
CHANGED therapist-1: resumed: no reason given
DISARMED therapist-1: done
`
	events := recording.GetDeviceEvents()
	if got := journal(recording); got != want || !proto.Equal(events[1].GetPrescription(), atCurrent(10)) {
		t.Fatalf("the journal is\n%v", events)
	}
	r.bench.await(t, "on pulse off")
	given := 0.0
	for _, p := range r.bench.pulses() {
		given += float64(p.Current) * 0.35
	}
	if len(recording.GetPulses()) > len(r.bench.pulses()) {
		given += 10 * 0.35 // the last was taken back from the port
	}
	for _, charge := range [][]float64{events[4].GetChargeUc(), r.device().GetChargeUc()} {
		if math.Abs(charge[0]-given) > 1e-6 || charge[1] != 0 {
			t.Errorf("the charge is %v µC, and the device gave %g on channel 1", charge, given)
		}
	}
}

func (r *rig) watchPulses() (next func() *pb.PulsePeriod) {
	live, err := r.host.Live.SubscribeSync("ambula.v1.live." + session + ".pulses")
	must(r, err)
	return func() *pb.PulsePeriod {
		msg, err := live.NextMsg(20 * time.Second)
		must(r, err)
		got := &pb.PulsePeriod{}
		must(r, proto.Unmarshal(msg.Data, got))
		return got
	}
}

func TestPulsesArePublishedLive(t *testing.T) {
	t.Parallel()
	r := newRig(t, Emulation{Model: "rehamove3"})
	next := r.watchPulses()
	r.arm(r.arming(prescribe(1, 2)))
	r.control().walk(t, 1, 0.5)
	r.awaitPulses(8)
	recorded := r.recorded().GetPulses()
	for i := range len(recorded) / 2 {
		got, at := next(), recorded[2*i].GetTimeNs()
		if want := (&pb.PulsePeriod{DeviceId: deviceID, Sequence: uint64(i + 1), ClockNs: at, SensorTimeNs: at, Pulses: recorded[2*i : 2*i+2]}); !proto.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	}
}
