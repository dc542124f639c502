//go:build unix

package stimulator

import (
	"slices"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc/codes"

	"github.com/ambula-rehab/ambula/internal/stim"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/emulator"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/gateway"
)

func TestADisabledChannelLendsItsCurrentToNoOther(t *testing.T) {
	eachModel(t, "", func(t *testing.T, m model) {
		if m.Limits.HasVibromotors {
			return
		}
		r, p := newRig(t, Emulation{Model: m.Name}), prescribe(1, 2)
		p.Channels[0].Disabled, p.Channels[0].CurrentMa, p.Channels[0].PainThresholdMa, p.Channels[1].CurrentMa = true, 60, 60, 10
		r.arm(r.arming(p))
		r.control().walk(t, 1, 1)
		r.awaitPulses(4)
		r.wantNoPulseAfter(r.stop().GetClockNs())
		if got := slices.Compact(r.bench.pulses()); !slices.Equal(got, []stim.Pulse{{Channel: 2, Current: 10, Width: 350 * time.Microsecond}}) {
			t.Errorf("the device gave %v", got)
		}
	})
}

func TestAnOverdoseIsRefusedBeforeThePortIsOpened(t *testing.T) {
	t.Parallel()
	r := newRig(t, Emulation{Model: "motimove"})
	for want, spoil := range map[string]func(*pb.Channel){
		"more than this device gives": func(c *pb.Channel) { c.CurrentMa, c.PainThresholdMa = 200, 200 },
		"above the pain threshold":    func(c *pb.Channel) { c.CurrentMa = 200 },
		"larger electrode":            func(c *pb.Channel) { c.ElectrodeCm2 = 1 },
		"this device gives 10µs":      func(c *pb.Channel) { c.PulseWidthUs = 1010 },
	} {
		p := prescribe(1)
		spoil(p.GetChannels()[0])
		_, err := r.Arm(t.Context(), r.arming(p))
		wantCode(t, err, codes.InvalidArgument, "channel 1 (quadriceps)", want)
	}
	r.bench.await(t, "")
}

func TestADeviceFaultStopsLatchesAndIsRecorded(t *testing.T) {
	t.Parallel()
	for _, tc := range []struct{ model, fault, cause string }{
		{"p24", "electrode=5", "channel 5: the stimulator reports an electrode"},
		{"rehastim2", "electrode=5", "electrode"},
		{"p24", "code=10", "(code 10)"},
		{"p24", "code=28", "less current"},
		{"p24", "code=99", "an unknown fault (code 99)"},
		{"p24", "stall", "stopped answering"},
		{"motimove", "mute", "switch it off by hand"},
	} {
		t.Run(tc.model+" "+tc.fault, func(t *testing.T) {
			t.Parallel()
			r := newRig(t, Emulation{Model: tc.model, Fault: tc.fault, AfterPulses: 6})
			r.arm(r.arming(prescribe(1, 5)))
			r.control().walk(t, 1, 0, 0, 0, 1)
			r.awaitLatch()
			got := journal(r.recorded())
			if r.awaitLatch(tc.cause); !strings.Contains(got, "\nFAULT gateway: ") || !strings.Contains(got, tc.cause) {
				t.Errorf("the journal is\n%s", got)
			}
			// No period follows the one in which the fault began.
			eventually(t, "the device to be off", func() bool { return strings.HasSuffix(r.bench.story(), string(emulator.TurnedOff)) })
			if pulses := r.bench.pulses(); len(pulses) > 8 {
				t.Errorf("the device gave %v", pulses)
			}
		})
	}
}

func TestAFailedArmingIsRecorded(t *testing.T) {
	t.Parallel()
	r := newRig(t, Emulation{Model: "p24"})
	r.bench.device = "p24:" + t.TempDir() + "/unplugged"
	r.startGateway()
	_, err := r.Arm(t.Context(), r.arming(prescribe(1)))
	wantCode(t, err, codes.FailedPrecondition, "no such port")
	eventually(t, "the journal", func() bool {
		return strings.HasPrefix(journal(r.read(gateway.OwnJournal)), "FAULT therapist-1: arming failed: cannot open")
	})
}
