package server

import (
	"context"

	"github.com/nats-io/nats.go"
	"google.golang.org/protobuf/proto"

	"github.com/ambula-rehab/ambula/internal/clock"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// maxClockRequests is more than there can be sessions. Whoever is not answered asks again.
const maxClockRequests = 4096

// speakingClock answers every session's requests for the time, on one goroutine.
type speakingClock struct {
	requests chan *nats.Msg
	stop     context.CancelFunc
}

func startSpeakingClock() speakingClock {
	ctx, stop := context.WithCancel(context.Background())
	c := speakingClock{make(chan *nats.Msg, maxClockRequests), stop}
	go func() {
		for {
			select {
			case <-ctx.Done():
				return
			case request := <-c.requests:
				if reading, err := proto.Marshal(&pb.ClockReading{NowNs: int64(clock.Now())}); err == nil {
					_ = request.Respond(reading)
				}
			}
		}
	}()
	return c
}
