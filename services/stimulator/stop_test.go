//go:build unix

package stimulator

import (
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc/codes"

	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/gateway"
)

func TestAStopOvertakesQueuedCommands(t *testing.T) {
	r, c, freeze := midWalk(t)
	freeze()
	for range 1000 { // none of their answers is read
		must(t, c.post(c.command(1)))
	}
	r.wantNoPulseAfter(r.stop().GetClockNs())
	r.awaitLatch("emergency stop by nurse-2: a stumble") // though it was disarmed since
}

func TestAStopNeedsNoBrokerAndIsRecordedLater(t *testing.T) {
	r, _, _ := midWalk(t)
	addr := r.broker.URL()
	r.broker.Close()
	r.awaitPulses(3)
	stopped := r.stop()
	r.bench.await(t, "on pulse off")

	r.startBroker(addr)
	r.wantNoPulseAfter(stopped.GetClockNs())
	if got := journal(r.recorded()); got != "ARMED therapist-1: first walk\nSTOPPED nurse-2: a stumble\n" {
		t.Errorf("the journal is\n%s", got)
	}
}

func TestAnEmptyStopStopsEveryDevice(t *testing.T) {
	r, _, _ := midWalk(t)
	response, err := r.Stop(t.Context(), &pb.StopRequest{})
	must(t, err)
	if d := response.GetDevices(); len(d) != 2 || d[0].GetState() != latched || d[1].GetState() != latched {
		t.Errorf("the devices are %v", d)
	}
	r.bench.await(t, "on pulse off")
	eventually(t, "the stop of the idle device to be recorded", func() bool {
		return journal(r.read(gateway.OwnJournal)) == "STOPPED an unnamed caller: no reason given\n"
	})
}

func TestAStartThatWasHeldUpCannotUndoAStop(t *testing.T) {
	t.Parallel()
	r := newRig(t, Emulation{Model: "rehamove3"})
	for range 2 { // from disarmed, and from latched
		held := r.arming(prescribe(1))
		r.stop()
		_, err := r.Arm(t.Context(), held)
		wantCode(t, err, codes.Aborted, "ask again")
	}
	r.bench.await(t, "")
}

func TestAStopEndsTheWaitForADeviceThatIsOpening(t *testing.T) {
	t.Parallel()
	r := newRig(t, Emulation{Model: "p24"})
	r.bench.device = "rehastim2:" + r.bench.Port // its driver waits for a call that never comes
	r.startGateway()
	request, result := r.arming(prescribe(1)), make(chan error)
	go func() { _, err := r.Arm(t.Context(), request); result <- err }()
	time.Sleep(4 * period)
	r.stop()
	wantCode(t, <-result, codes.Aborted)
	r.awaitLatch("emergency stop")
}

func TestARestartedGatewayIsDisarmed(t *testing.T) {
	r, _, _ := midWalk(t)
	held := r.arming(prescribe(1))
	must(t, r.host.Close())
	r.bench.await(t, "on pulse off")
	r.startGateway()
	_, err := r.Arm(t.Context(), held)
	wantCode(t, err, codes.Aborted)
	_, err = r.attach(session, 2)
	wantCode(t, err, codes.FailedPrecondition, "not armed")
	if got := journal(r.recorded()); !strings.HasSuffix(got, "DISARMED gateway: the gateway is shutting down\n") {
		t.Errorf("the journal is\n%s", got)
	}
}
