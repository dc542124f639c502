//go:build unix

package stimulator

import (
	"math"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc/codes"

	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

func TestASilentControllerEndsOutputAndLatches(t *testing.T) {
	r, c, freeze := midWalk(t)
	freeze()
	r.awaitLatch("no valid command")
	_, err := c.send(c.command(1))
	wantCode(t, err, codes.FailedPrecondition, "not armed")
	_, err = r.attach(session, 2)
	wantCode(t, err, codes.FailedPrecondition, "not armed")
	r.wantNoPulseAfter(c.takenNs.Load() + int64(120*time.Millisecond))
}

func TestAControllerThatLeavesLatchesUntilTheNextArming(t *testing.T) {
	r, c, _ := midWalk(t)
	c.leave()
	r.awaitLatch("gone")
	r.bench.await(t, "on pulse off")
	r.arm(r.arming(prescribe(1)))
	r.control().walk(t, 1)
	r.bench.await(t, "on pulse off on pulse")
}

func TestADropoutResumesAndLostSensorsLatch(t *testing.T) {
	r, c, freeze := midWalk(t)
	hold := func(why pb.Hold) int64 {
		eventually(t, "the hold to be taken", func() bool {
			command := c.command(1)
			command.Hold = why
			refusal, err := c.send(command)
			must(t, err)
			return refusal == ""
		})
		return r.device().GetClockNs()
	}
	freeze()
	from := hold(pb.Hold_HOLD_DROPOUT)
	time.Sleep(3 * period)
	until := r.device().GetClockNs()
	freeze = c.walk(t, 1)
	r.awaitPulses(3)
	freeze()
	lost := hold(pb.Hold_HOLD_SENSORS_LOST)
	r.awaitLatch("sensors")
	r.wantNoPulseAfter(lost)
	if got := between(r.recorded().GetPulses(), from, until); len(got) > 0 {
		t.Errorf("the dropout has the pulses %v", got)
	}
}

func TestOnlyTheNewestEpochControls(t *testing.T) {
	r, old, freeze := midWalk(t)
	freeze()
	next, err := r.attach(session, 3)
	must(t, err)
	next.walk(t, 0, 1)
	for epoch, id := range map[uint64]string{2: session, 3: session, 4: "another"} {
		_, err := r.attach(id, epoch)
		wantCode(t, err, codes.FailedPrecondition, "another controller or session")
	}
	_, err = old.send(old.command(1))
	wantCode(t, err, codes.FailedPrecondition, "another controller")

	r.awaitPulses(3)
	if pulses := r.bench.pulses(); r.device().GetState() != armed || pulses[len(pulses)-1].Channel != 2 {
		t.Errorf("after the old controller left, the device is %v and gave %v", r.device(), pulses)
	}
}

func TestBadCommandsGiveNoPulse(t *testing.T) {
	t.Parallel()
	r := newRig(t, Emulation{Model: "rehamove3"})
	r.arm(r.arming(prescribe(1)))
	c := r.control()
	c.sequence = 10
	for name, tc := range map[string]struct {
		spoil func(*pb.Command)
		want  string
	}{
		"late":            {func(m *pb.Command) { m.IssuedNs -= int64(81 * time.Millisecond) }, "late"},
		"with no time":    {func(m *pb.Command) { m.IssuedNs = 0 }, "late"},
		"from the future": {func(m *pb.Command) { m.IssuedNs = math.MaxInt64 }, "future"},
		"repeated":        {func(m *pb.Command) { m.Sequence-- }, "repeated"},
		"reordered":       {func(m *pb.Command) { m.Sequence = 5 }, "out of order"},
		"above 1":         {func(m *pb.Command) { m.Levels[0] = 1.01 }, "0 to 1"},
		"not a number":    {func(m *pb.Command) { m.Levels[0] = math.NaN() }, "0 to 1"},
		"too many levels": {func(m *pb.Command) { m.Levels = append(m.Levels, make([]float64, 8)...) }, "more than 8"},
	} {
		eventually(t, "a command to be taken", func() bool { refusal, err := c.send(c.command(0)); must(t, err); return refusal == "" })
		command := c.command(1)
		tc.spoil(command)
		if refusal, err := c.send(command); err != nil || !strings.Contains(refusal, tc.want) {
			t.Errorf("a command that is %s gets %q (%v)", name, refusal, err)
		}
	}
	r.recorded()
	r.bench.await(t, "on off")
}

func TestOnlyALiveSourceDrivesARealDevice(t *testing.T) {
	t.Parallel()
	r := newRig(t, Emulation{Model: "rehamove3"})
	request := r.arming(prescribe(1))
	for _, origin := range []pb.Origin{pb.Origin_ORIGIN_SIMULATED, pb.Origin_ORIGIN_RECORDED} {
		request.Origin = origin
		_, err := r.Arm(t.Context(), request)
		wantCode(t, err, codes.FailedPrecondition, "--no-patient")
	}
	r.bench.await(t, "")

	// Nor can it get in by arming for a live one.
	r.arm(r.arming(prescribe(1)))
	c := r.control()
	command := c.command(1)
	command.Origin = pb.Origin_ORIGIN_RECORDED
	_, err := c.send(command)
	wantCode(t, err, codes.FailedPrecondition, "armed for live")
	r.bench.await(t, "on off")

	request.Revision, request.NoPatient = r.device().GetRevision(), true
	if d := r.arm(request); !strings.Contains(strings.Join(d.GetWarnings(), ""), "never met real hardware") {
		t.Errorf("on arming, the warnings are %q", d.GetWarnings())
	}
}
