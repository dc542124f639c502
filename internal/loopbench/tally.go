package loopbench

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"google.golang.org/protobuf/proto"

	"github.com/ambula-rehab/ambula/internal/bus"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

const (
	// storeWithin is how long a spool may take to reach JetStream before its frames count as lost.
	storeWithin = 5 * time.Second
	// tracksOfWalk are acquisition's, gpd's and the stimulator's.
	tracksOfWalk = 3
)

type recorded struct {
	frames    uint64
	latencies []time.Duration
}

// tally takes the figures from what was stored, which shows too that it was.
func (c *crowd) tally(ctx context.Context, js jetstream.JetStream, r *Result) error {
	bySession := map[string]*recorded{}
	for _, w := range c.walkers {
		bySession[string(w.plan.Session)] = &recorded{}
	}
	isOpen := map[string]bool{} // by track
	ended := 0
	err := readChunks(ctx, js, func(session string, chunk *pb.Chunk) (isWhole bool) {
		if own := bySession[session]; own != nil {
			own.add(chunk, r)
			if isOpen[chunk.GetTrackId()] = true; chunk.GetEnd() != nil {
				delete(isOpen, chunk.GetTrackId())
				ended++
			}
		}
		return len(isOpen) == 0 && ended >= tracksOfWalk*len(c.walkers)
	})
	if err != nil {
		return fmt.Errorf("cannot read the recordings: %w", err)
	}
	var latencies [][]time.Duration
	for _, w := range c.walkers {
		own, sent := bySession[string(w.plan.Session)], w.last.Acquisition.GetFramesSent()
		r.FramesSent += sent
		r.FramesLost += sent - min(w.last.Walk.GetFrames(), sent) + sent - min(own.frames, sent)
		r.FramesStale += w.last.Walk.GetFramesStale()
		latencies = append(latencies, own.latencies)
	}
	r.Loop, r.RecordedMB = summarise(latencies), round(r.RecordedMB)
	return nil
}

func (own *recorded) add(chunk *pb.Chunk, r *Result) {
	own.frames += uint64(len(chunk.GetFrames()))
	for _, micros := range chunk.GetLatenciesUs() {
		own.latencies = append(own.latencies, time.Duration(micros)*time.Microsecond)
	}
	r.RecordedMB += float64(proto.Size(chunk)) / megabyte
	r.Pulses += len(chunk.GetPulses())
	for _, event := range chunk.GetDeviceEvents() {
		if event.GetKind() == pb.DeviceEventKind_DEVICE_EVENT_KIND_FAULT {
			r.Stops++
		}
	}
}

// readChunks reads every session in one pass, until take has them whole or no more come.
func readChunks(ctx context.Context, js jetstream.JetStream, take func(session string, chunk *pb.Chunk) (isWhole bool)) error {
	all := bus.Session("*").Record("*", "*")
	prefix, _, _ := strings.Cut(all, "*")
	asking, cancel := context.WithTimeout(ctx, time.Minute) // a broker that fell behind answers late
	defer cancel()
	stream, err := js.StreamNameBySubject(asking, all)
	if err != nil {
		return err
	}
	consumer, err := js.OrderedConsumer(asking, stream, jetstream.OrderedConsumerConfig{})
	if err != nil {
		return err
	}
	messages, err := consumer.Messages()
	if err != nil {
		return err
	}
	defer messages.Stop()
	for ctx.Err() == nil {
		msg, err := messages.Next(jetstream.NextMaxWait(storeWithin))
		if errors.Is(err, nats.ErrTimeout) {
			return nil
		} else if err != nil {
			return err
		}
		var chunk pb.Chunk
		if err := proto.Unmarshal(msg.Data(), &chunk); err != nil {
			return err
		}
		session, _, _ := strings.Cut(strings.TrimPrefix(msg.Subject(), prefix), ".")
		if take(session, &chunk) {
			return nil
		}
	}
	return ctx.Err()
}
