package server

import (
	"context"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"google.golang.org/grpc/status"

	"github.com/ambula-rehab/ambula/internal/clock"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

const (
	attachEvery = 200 * time.Millisecond
	// answerWithin ends a stream to a frozen gateway long before its window
	// could fill and block the walk's goroutine.
	answerWithin = time.Second
	// An answer serves only to show the gateway's clock, and that it is alive.
	askAnswerEvery = answerWithin / 5
)

// link keeps a control stream to the gateway whenever the device is armed for the session.
type link struct {
	gateway pb.StimulatorServiceClient
	attach  *pb.Attach
	metrics *metrics
	log     *slog.Logger
	// current is nil while the gateway does not take this walk's commands.
	current atomic.Pointer[attachment]
}

// attachment is one control stream. One goroutine sends on it.
type attachment struct {
	stream   pb.StimulatorService_ControlClient
	sequence uint64
	askedAt  time.Duration
	// command is the next to send. Each is built in the same memory, which request points to.
	command pb.Command
	request pb.ControlRequest

	mu    sync.Mutex // guards ahead
	ahead clock.Floor
}

func (l *link) keep(ctx context.Context) {
	for lastReason := ""; ctx.Err() == nil; {
		reason := status.Convert(l.control(ctx)).Message()
		if reason != lastReason && ctx.Err() == nil {
			l.log.Info("not controlling the stimulator", "device", l.attach.GetDeviceId(), "reason", reason)
		}
		lastReason = reason
		select {
		case <-ctx.Done():
		case <-time.After(attachEvery):
		}
	}
}

func (l *link) control(ctx context.Context) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	watchdog := time.AfterFunc(answerWithin, cancel)
	defer watchdog.Stop()
	defer l.current.Store(nil)

	stream, err := l.gateway.Control(ctx)
	if err != nil {
		return err
	}
	_ = stream.Send(&pb.ControlRequest{Kind: &pb.ControlRequest_Attach{Attach: l.attach}}) // Recv has the error
	a := &attachment{stream: stream}
	a.request.Kind = &pb.ControlRequest_Command{Command: &a.command}
	for {
		response, err := stream.Recv()
		if err != nil {
			return err
		}
		watchdog.Reset(answerWithin)
		now := clock.Now()
		a.mu.Lock()
		a.ahead.Observe(now, time.Duration(response.GetClockNs())-now)
		a.mu.Unlock()
		l.current.Store(a)
		if response.GetRefusal() != "" {
			l.metrics.refused.Add(1)
		}
	}
}

// send stamps the command with a lower bound of the gateway's time at the local
// time now, so that any delay from then on shortens its lease.
func (a *attachment) send(now time.Duration) error {
	command := &a.command
	a.mu.Lock()
	ahead, _ := a.ahead.At(now)
	a.mu.Unlock()
	a.sequence++
	command.Sequence, command.IssuedNs = a.sequence, int64(now+ahead)
	if command.Quiet = now-a.askedAt < askAnswerEvery; !command.Quiet {
		a.askedAt = now
	}
	return a.stream.Send(&a.request)
}

func hold(isLost, isBlind bool) pb.Hold {
	switch {
	case isLost:
		return pb.Hold_HOLD_SENSORS_LOST
	case isBlind:
		return pb.Hold_HOLD_DROPOUT
	}
	return pb.Hold_HOLD_UNSPECIFIED
}
