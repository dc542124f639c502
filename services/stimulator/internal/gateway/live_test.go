package gateway

import (
	"testing"
	"testing/synctest"

	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

func TestAFrozenBrokerHoldsUpNoPulse(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		thaw, published, dropped := make(chan struct{}), 0, 0
		live := startLivePulses(func(string, []byte) error { <-thaw; published++; return nil }, func(n int) { dropped += n })
		for range 10_000 {
			live.offer("pulses", &pb.PulsePeriod{}) // one that waited would deadlock the test
		}
		close(thaw)
		if live.close(); published+dropped != 10_000 || published > liveQueue+1 {
			t.Errorf("%d were published, and %d dropped", published, dropped)
		}
	})
}
