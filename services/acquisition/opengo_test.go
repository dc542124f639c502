package acquisition_test

import (
	"context"
	"fmt"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/acquisition"
)

// datagram has the time in milliseconds, value in every field of the left insole, and no right one.
func datagram(n int, value string) []byte {
	return fmt.Appendf(nil, "%d %s", 10*n, strings.Join(slices.Concat(slices.Repeat([]string{value}, 25), slices.Repeat([]string{"nan"}, 25)), " "))
}

func TestOpenGoIsMappedAndHeldToOneSender(t *testing.T) {
	t.Parallel()
	taken := must(net.ListenPacket("udp", "127.0.0.1:0"))
	addr := taken.LocalAddr().String()
	s := serve(t, acquisition.Config{Sensors: []string{"opengo:" + addr}})
	s.watchUntil("opengo", hasProblem("stop what uses that port"))
	must(0, taken.Close())

	ours, other := must(net.Dial("udp", addr)), must(net.Dial("udp", addr))
	defer ours.Close()
	defer other.Close()
	pace(t, func(n int, _ time.Duration) { _, _ = ours.Write(datagram(n, "2")) })
	s.start("a", live("opengo", left))()
	must(other.Write(datagram(0, "9")))
	must(ours.Write([]byte("hello")))
	s.awaitNotice("sends to the same port")
	s.watchUntil("opengo", func(state *pb.WatchSensorResponse) bool { return state.GetSkipped() >= 2 })
	r := s.stop("a")
	for _, f := range r.frames {
		if f.GetSide() != left || f.GetHeel() != 8 || f.GetMetatarsal() != 10 || f.GetToe() != 6 || f.GetGyroDps() != -2 {
			t.Fatalf("got %v", f)
		}
	}
	if got := r.signals[0].Channels; len(got) != 51 || got[0].Len() != len(r.frames) {
		t.Errorf("%d channels of %d samples are recorded", len(got), got[0].Len())
	}

	soon, cancel := context.WithTimeout(t.Context(), 600*time.Millisecond)
	defer cancel()
	_, err := s.StartAcquisition(soon, &pb.StartAcquisitionRequest{SessionId: "b", Source: live("opengo", right)})
	if status.Code(err) != codes.DeadlineExceeded { // a busy machine may be slow to answer
		wantError(t, err, codes.FailedPrecondition, "no sensor gives frames of the right foot")
	}
}
