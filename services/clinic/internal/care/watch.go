package care

import (
	"context"
	"slices"
	"time"

	"github.com/nats-io/nats.go"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/gait"
	scoregait "github.com/ambula-rehab/ambula/internal/score/gait"
	"github.com/ambula-rehab/ambula/internal/therapy"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

const (
	showEvery = 100 * time.Millisecond
	// NATS drops what does not fit in a reader's queue, so a slow reader slows nothing else.
	watchQueue = 512
	staleAfter = 500 * time.Millisecond
	// Cadence and symmetry are those of the last few strides.
	recentSpan  = 12 * time.Second
	recentEvery = time.Second
)

// watcher gathers what one reader is shown.
type watcher struct {
	id           bus.Session
	queue        chan *nats.Msg
	subscription *nats.Subscription

	frames            []gait.Frame
	recent            *pb.WalkSummary
	frameAt, scoredAt time.Time
	staleFrames       uint64
	dropped           int
}

// WatchSession implements the API.
func (s *Server) WatchSession(r *pb.WatchSessionRequest, stream pb.ClinicService_WatchSessionServer) error {
	ctx := stream.Context()
	session, err := s.session(ctx, r.GetSessionId())
	if err != nil {
		return err
	}
	s.Audit.WriteLater(ctx, actOn(session, "session.watch", ""))
	w := &watcher{id: bus.Session(session.GetSessionId()), queue: make(chan *nats.Msg, watchQueue), frameAt: time.Now()}
	if w.subscription, err = s.live.ChanSubscribe(w.id.Live(), w.queue); err != nil {
		return status.Errorf(codes.Unavailable, "cannot follow the session on NATS: %v", err)
	}
	defer w.subscription.Unsubscribe() //nolint:errcheck // it fails only on a closed connection

	var shownRevision uint64
	for tick := time.Tick(showEvery); ; {
		m := &pb.WatchSessionResponse{}
		if now, isKnown := s.sessions.Peek(session.GetSessionId()); isKnown && now.Revision != shownRevision {
			session, shownRevision, m.Session = now.Value, now.Revision, now.Value
		}
		if session.GetEndTime() != nil {
			return stream.Send(&pb.WatchSessionResponse{Session: session, Stale: true})
		}
		s.addStatus(ctx, session, m)
		s.unshown.Add(w.gather(m, treated(session)))
		if err := stream.Send(m); err != nil {
			return err
		}
		select {
		case <-ctx.Done():
			return status.FromContextError(ctx.Err()).Err()
		case <-tick:
		}
	}
}

func (s *Server) addStatus(ctx context.Context, session *pb.Session, m *pb.WatchSessionResponse) {
	services, plan, err := s.rejoin(ctx, session)
	if err == nil {
		var now therapy.Status
		now, err = therapy.Rejoin(services, plan).Status(ctx)
		if m.Walk = now.Walk; now.Device.GetSessionId() == session.GetSessionId() {
			m.Device = now.Device
		}
	}
	if err != nil {
		m.Problems = append(m.Problems, status.Convert(err).Message())
	}
}

// gather empties the queue into a message, and returns the count of what was dropped since the last.
func (w *watcher) gather(m *pb.WatchSessionResponse, side gait.Side) (dropped int) {
	total, _ := w.subscription.Dropped() // it fails only on a closed connection
	dropped, w.dropped = max(total-w.dropped, 0), max(total, w.dropped)
	for range len(w.queue) {
		// A queue that has overflowed holds the oldest messages, which are no longer live.
		if msg := <-w.queue; dropped == 0 {
			w.add(m, msg)
		}
	}
	if len(w.frames) > 0 && time.Since(w.scoredAt) >= recentEvery {
		newest := w.frames[len(w.frames)-1].Time
		w.frames = slices.DeleteFunc(w.frames, func(f gait.Frame) bool { return (newest - f.Time).Abs() > recentSpan })
		w.recent, w.scoredAt = summaryOf(scoregait.Summarise(w.frames, side)), time.Now()
	}
	age := time.Since(w.frameAt)
	m.Recent, m.FrameAgeMs, m.Dropped = w.recent, age.Seconds()*1000, uint64(w.dropped)
	m.Stale = age > staleAfter || dropped > 0 || m.GetWalk() == nil || m.GetWalk().GetFramesStale() > w.staleFrames
	if m.GetWalk().GetProtocol() != nil {
		m.Stale, m.FrameAgeMs = false, 0 // it has no frames, and says itself when it is held
	}
	w.staleFrames = max(w.staleFrames, m.GetWalk().GetFramesStale())
	return dropped
}

func (w *watcher) add(m *pb.WatchSessionResponse, msg *nats.Msg) {
	switch msg.Subject {
	case w.id.Frames():
		var live pb.LiveFrame
		err := proto.Unmarshal(msg.Data, &live)
		if frame, ok := wire.ToFrame(live.GetFrame()); ok && err == nil {
			m.Frames, w.frames, w.frameAt = append(m.Frames, live.GetFrame()), append(w.frames, frame), time.Now()
		}
	case w.id.Events():
		if event := new(pb.GaitEvent); proto.Unmarshal(msg.Data, event) == nil {
			m.Events = append(m.Events, event)
		}
	case w.id.Pulses():
		if period := new(pb.PulsePeriod); proto.Unmarshal(msg.Data, period) == nil {
			m.Pulses = append(m.Pulses, period.GetPulses()...)
		}
	}
}
