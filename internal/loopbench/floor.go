package loopbench

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"golang.org/x/sync/errgroup"
	"google.golang.org/protobuf/proto"

	"github.com/ambula-rehab/ambula/internal/clock"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/host"
	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

const (
	// framesPerCommand is the fewest commands that gpd sends: one for each third sample.
	framesPerCommand = 3 * feet
	relayQueue       = 1024
)

// measureFloor sends the same messages over the same transports, and does
// nothing else: no detection, guard, answer, pulse, metric or recording.
func measureFloor(ctx context.Context, s Settings, h *host.Host, r *Result) error {
	listener, err := net.Listen("tcp", host.AnyLoopbackPort)
	if err != nil {
		return err
	}
	server, end := host.NewGRPCServer(), &sink{}
	pb.RegisterStimulatorServiceServer(server, end)
	go func() { _ = server.Serve(listener) }() // it returns only when it is stopped
	defer server.Stop()
	conn, err := h.Dial(listener.Addr().String())
	if err != nil {
		return err
	}
	defer conn.Close()

	walkers, ctx := errgroup.WithContext(ctx)
	began := clock.Now() + 200*time.Millisecond
	for i := range s.Walkers {
		walkers.Go(func() error {
			return relay(ctx, h.Live, pb.NewStimulatorServiceClient(conn), fmt.Sprint("floor.", i), began+offset(i, s.Walkers), s.walk())
		})
	}
	interrupted := sleep(ctx, began+warmUp-clock.Now())
	meter := startMeter()
	interrupted = cmp.Or(interrupted, sleep(ctx, began+warmUp+s.length()-clock.Now()))
	r.FloorCost = new(meter.cost(s.Walkers))
	if err := cmp.Or(walkers.Wait(), interrupted); err != nil {
		return fmt.Errorf("the bare relay failed: %w", err)
	}
	end.mu.Lock()
	defer end.mu.Unlock()
	r.Floor = summarise(end.latencies)
	return nil
}

// relay carries one walker's frames from NATS to a stream.
func relay(ctx context.Context, live *nats.Conn, to pb.StimulatorServiceClient, subject string, start, length time.Duration) error {
	stream, err := to.Control(ctx)
	if err != nil {
		return err
	}
	stream.Context() // or gRPC keeps every command, to send it again if the stream never opens
	frames := make(chan *nats.Msg, relayQueue)
	sub, err := live.ChanSubscribe(subject, frames)
	if err != nil {
		return err
	}
	var publishErr error
	go func() {
		publishErr = errors.Join(publish(ctx, live, subject, start, length), live.Flush(), sub.Unsubscribe())
		frames <- nil
	}()
	var levels stim.Levels
	for msg := <-frames; msg != nil; msg = <-frames {
		var frame pb.LiveFrame
		if err = cmp.Or(err, proto.Unmarshal(msg.Data, &frame)); err == nil && frame.GetSequence()%framesPerCommand == 1 {
			command := &pb.Command{Sequence: frame.GetSequence(), Levels: levels[:], FrameArrivedNs: frame.GetArrivedNs()}
			err = stream.Send(&pb.ControlRequest{Kind: &pb.ControlRequest_Command{Command: command}})
		}
	}
	if err = errors.Join(err, publishErr, stream.CloseSend()); err != nil {
		return err
	}
	if _, err := stream.Recv(); !errors.Is(err, io.EOF) {
		return err
	}
	return nil
}

func publish(ctx context.Context, live *nats.Conn, subject string, start, length time.Duration) (err error) {
	frame := &pb.LiveFrame{Frame: wire.Frame(gait.Frame{Side: gait.Left})}
	var data []byte
	for due := start; due < start+length && ctx.Err() == nil; due += time.Second / rateHz {
		time.Sleep(due - clock.Now())
		for range feet {
			frame.Sequence++
			frame.ArrivedNs, frame.Frame.TimeNs = int64(due), int64(due-start)
			if data, err = (proto.MarshalOptions{}).MarshalAppend(data[:0], frame); err == nil {
				err = live.Publish(subject, data)
			}
			if err != nil {
				return err
			}
		}
	}
	return ctx.Err()
}

// sink notes how late each command is.
type sink struct {
	pb.UnimplementedStimulatorServiceServer

	mu        sync.Mutex // guards latencies
	latencies [][]time.Duration
}

func (s *sink) Control(stream pb.StimulatorService_ControlServer) error {
	var own []time.Duration
	for {
		request, err := stream.Recv()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		own = append(own, clock.Now()-time.Duration(request.GetCommand().GetFrameArrivedNs()))
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.latencies = append(s.latencies, own)
	return nil
}
