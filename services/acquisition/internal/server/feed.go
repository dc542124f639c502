package server

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/clock"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/record"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/acquisition/internal/source"
)

const flushTimeout = time.Second

// feed carries one session's frames from their source to NATS and the recording.
type feed struct {
	server  *Server
	session bus.Session
	subject string
	info    *pb.SourceInfo
	track   *record.Track
	stop    context.CancelFunc
	buffer  []byte

	sent atomic.Uint64
	// ended is closed after the last frame is with the broker, and failure is set.
	ended   chan struct{}
	failure string
}

func (s *Server) newFeed(session bus.Session, src source.Source) (*feed, error) {
	clockSub, err := s.host.Live.Subscribe(session.Clock(), tellTime)
	if err != nil {
		return nil, fmt.Errorf("cannot subscribe on NATS: %w", err)
	}
	track, err := s.recorder.NewTrack(session)
	if err != nil {
		_ = clockSub.Unsubscribe() // fails only on a closed connection
		return nil, err
	}
	ctx, stop := context.WithCancel(context.Background())
	f := &feed{
		server: s, session: session, subject: session.Frames(), track: track, stop: stop, ended: make(chan struct{}),
		info: &pb.SourceInfo{Name: src.Name, Origin: wire.Origin(src.Origin), StartTime: timestamppb.Now()},
	}
	track.Add(proto.Size(f.info), func(c *pb.Chunk) { c.Source = f.info })
	s.feeding.Go(func() {
		defer stop()
		if err := src.Run(ctx, f); err != nil {
			f.failure = err.Error()
			s.host.Log.Error("a source failed", "session", session, "error", err)
		}
		_ = s.host.Live.FlushTimeout(flushTimeout) // without a broker there is nothing to wait for
		close(f.ended)
		track.Close()
		_ = clockSub.Unsubscribe()
		s.forgetLater(session)
	})
	return f, nil
}

func tellTime(request *nats.Msg) {
	if reading, err := proto.Marshal(&pb.ClockReading{NowNs: int64(clock.Now())}); err == nil {
		_ = request.Respond(reading) // the subscriber asks again
	}
}

// Frame publishes first: the recording can wait, and the loop cannot.
func (f *feed) Frame(frame gait.Frame, arrived time.Duration) {
	live := pb.LiveFrame{Frame: wire.Frame(frame), Sequence: f.sent.Add(1), ArrivedNs: int64(arrived), Origin: f.info.GetOrigin()}
	var err error
	if f.buffer, err = (proto.MarshalOptions{}).MarshalAppend(f.buffer[:0], &live); err == nil {
		err = f.server.host.Live.Publish(f.subject, f.buffer)
	}
	if err != nil {
		f.server.unpublished.Add(1)
	}
	f.server.frames.Add(1)
	f.track.Add(record.EntryBytes, func(c *pb.Chunk) { c.Frames = append(c.Frames, live.GetFrame()) })
}

func (f *feed) describe() *pb.Acquisition {
	a := &pb.Acquisition{SessionId: string(f.session), Source: f.info}
	select {
	case <-f.ended:
		a.Ended, a.Failure = true, f.failure
	default:
	}
	a.FramesSent = f.sent.Load()
	return a
}
