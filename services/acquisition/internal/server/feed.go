package server

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"go.opentelemetry.io/otel/trace"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/record"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/acquisition/internal/sensor"
	"github.com/ambula-rehab/ambula/services/acquisition/internal/source"
)

const (
	flushTimeout = time.Second
	maxNotices   = 20
)

// feed carries one session's frames from their source to NATS and the recording.
type feed struct {
	server  *Server
	session bus.Session
	subject string
	info    *pb.SourceInfo
	track   *record.Track
	stop    context.CancelFunc
	channel *liveChannel // nil unless one is published
	live    pb.LiveFrame
	frame   reusedFrame
	buffer  []byte
	// tracer is nil while traces are off. The first frame to arrive from traceAt on is sampled.
	tracer  trace.Tracer
	traceAt time.Duration

	sent, samples atomic.Uint64
	// ended is closed after the last frame is with the broker, and failure is set.
	ended   chan struct{}
	failure string

	mu      sync.Mutex // guards notices
	notices []*pb.Notice
}

func (s *Server) newFeed(session bus.Session, src source.Source) (*feed, error) {
	clockSub, err := s.host.Live.ChanSubscribe(session.Clock(), s.clock.requests)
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
	if s.host.Traces.IsOn() {
		f.tracer = s.host.Traces.Tracer("acquisition")
	}
	track.Add(proto.Size(f.info), func(c *pb.Chunk) { c.Source = f.info })
	for _, one := range src.Sensors {
		info := signalInfo(one.ID, one.Description)
		track.Add(proto.Size(info), func(c *pb.Chunk) { c.Signals = append(c.Signals, info) })
	}
	f.channel = newLiveChannel(src, func(data []byte) {
		if s.host.Live.Publish(session.Samples(), data) != nil {
			s.unpublished.Add(1)
		}
	})
	stopMarkers := append(f.offerMarkers(src), f.cue(src)...)
	src.Attach(f)
	s.feeding.Go(func() {
		defer stop()
		if err := src.Run(ctx, f); err != nil {
			f.failure = strings.ToValidUTF8(err.Error(), "?")
			s.host.Log.Error("a source failed", "session", session, "error", err)
		}
		src.Close()                                // before the feed is seen to have ended, so that the next session can have its sensors
		_ = s.host.Live.FlushTimeout(flushTimeout) // without a broker there is nothing to wait for
		close(f.ended)
		track.Close()
		for _, stop := range stopMarkers {
			stop()
		}
		_ = clockSub.Unsubscribe()
		s.forgetLater(session)
	})
	return f, nil
}

// offerMarkers returns what ends the offer. A walk goes on without its markers.
func (f *feed) offerMarkers(src source.Source) (stops []func()) {
	for _, one := range src.Sensors {
		outlets := f.server.outlets[one.ID]
		if outlets == nil {
			continue
		}
		if stop, err := outlets.Follow(f.server.host.Live, f.session, src.Zero); err != nil {
			f.Notice(gait.Notice{Text: "there will be no LSL markers: " + err.Error()})
		} else {
			stops = append(stops, stop)
		}
	}
	return stops
}

// Frame publishes first: the recording can wait, and the loop cannot.
func (f *feed) Frame(frame gait.Frame, arrived time.Duration) {
	live := &f.live
	*live = pb.LiveFrame{Frame: f.frame.set(frame), Sequence: f.sent.Add(1), ArrivedNs: int64(arrived), Origin: f.info.GetOrigin()}
	var span trace.Span
	if f.tracer != nil && arrived >= f.traceAt {
		span, live.TraceParent = f.sampleFrame(arrived)
	}
	var err error
	if f.buffer, err = (proto.MarshalOptions{}).MarshalAppend(f.buffer[:0], live); err == nil {
		err = f.server.host.Live.Publish(f.subject, f.buffer)
	}
	if err != nil {
		f.server.unpublished.Add(1)
	}
	if span != nil {
		span.End()
	}
	f.server.frames.Add(1)
	f.track.Frame(live.GetFrame())
}

// reusedFrame builds each frame in the same memory, so that the garbage collector runs less often.
type reusedFrame struct {
	from    gait.Frame
	message pb.Frame
}

// set's message holds until the next call.
func (r *reusedFrame) set(frame gait.Frame) *pb.Frame {
	measured := func(value *float64) *float64 {
		if !gait.Measured(*value) {
			return nil
		}
		return value
	}
	r.from = frame
	r.message = pb.Frame{
		TimeNs: int64(frame.Time), Side: wire.Side(frame.Side),
		Heel: measured(&r.from.Heel), Metatarsal: measured(&r.from.Metatarsal), Toe: measured(&r.from.Toe), GyroDps: measured(&r.from.GyroDPS),
	}
	return &r.message
}

func (f *feed) Sample(sensorID string, at time.Duration, s sensor.Sample) {
	f.channel.add(sensorID, at, s)
	f.samples.Add(1)
	f.track.Sample(record.Sample{SensorID: sensorID, Side: s.Side, Time: at, Values: s.Values, Texts: s.Texts})
}

func (f *feed) Notice(n gait.Notice) {
	n.Text = strings.ToValidUTF8(n.Text, "?")
	notice := wire.Notice(n)
	f.track.Notice(notice)
	f.mu.Lock()
	defer f.mu.Unlock()
	f.notices = append(f.notices[max(len(f.notices)-maxNotices+1, 0):], notice)
}

func (f *feed) describe() *pb.Acquisition {
	a := &pb.Acquisition{SessionId: string(f.session), Source: f.info}
	select {
	case <-f.ended:
		a.Ended, a.Failure = true, f.failure
	default:
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	a.FramesSent, a.SamplesRecorded, a.Notices = f.sent.Load(), f.samples.Load(), slices.Clone(f.notices)
	return a
}
