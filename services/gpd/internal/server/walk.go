package server

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"sync"

	"github.com/nats-io/nats.go"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/clock"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/record"
	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/gpd/internal/follow"
)

const (
	// maxQueued holds five seconds of two feet. NATS drops what does not fit,
	// and the gap in the sequence numbers counts it.
	maxQueued  = 1024
	maxNotices = 20
)

// walk is one session that this replica owns.
type walk struct {
	session bus.Session
	live    *nats.Conn
	metrics *metrics
	log     *slog.Logger

	lease          *lease
	subscription   *nats.Subscription
	frames         chan *nats.Msg
	track          *record.Track
	link           link
	releaseGateway func()
	stride         strideTrace
	stop           context.CancelFunc
	done           chan struct{}

	mu       sync.Mutex // guards the fields below, and is never held over I/O
	follower *follow.Follower
	notices  []*pb.Notice
}

// open returns once the broker will send the walk every frame.
func (w *walk) open(ctx context.Context, s *Server) (err error) {
	if w.lease, err = takeLease(ctx, s.leases, w.session, s.address); err != nil {
		return err
	}
	if w.subscription, err = w.live.ChanSubscribe(w.session.Frames(), w.frames); err == nil {
		if err = w.live.FlushTimeout(flushTimeout); err == nil {
			w.track, err = s.recorder.NewTrack(w.session)
		}
		if err != nil {
			err = errors.Join(err, w.subscription.Unsubscribe())
		}
	}
	if err != nil {
		w.lease.release()
	}
	return err
}

func (w *walk) run(ctx context.Context) {
	var others sync.WaitGroup
	others.Go(func() {
		if err := w.lease.hold(ctx); err != nil {
			w.log.Warn("a walk is ended", "reason", err)
			w.stop()
		}
	})
	if w.link.attach.GetDeviceId() != "" {
		w.link.attach.Epoch = w.lease.epoch
		others.Go(func() { w.link.keep(ctx) })
	}
	w.follow(ctx)
	w.stop()
	_ = w.subscription.Unsubscribe() // fails only on a closed connection
	w.track.Close()
	others.Wait()
	w.releaseGateway()
	w.stride.end()
}

// notify is called by the follower, so the mutex is held.
func (w *walk) notify(n gait.Notice) {
	notice := wire.Notice(n)
	w.track.Notice(notice)
	w.notices = append(w.notices[max(len(w.notices)-maxNotices+1, 0):], notice)
}

func (w *walk) describe() *pb.Walk {
	w.mu.Lock()
	defer w.mu.Unlock()
	m := &pb.Walk{
		SessionId: string(w.session), Controlling: w.link.current.Load() != nil, Notices: slices.Clone(w.notices),
		Frames: w.follower.Frames, FramesStale: w.follower.Stale, FramesLost: w.follower.Lost,
		Detection: wire.Prescription(stim.Prescription{Detection: w.follower.Detection()}).GetDetection(),
	}
	hasLapsed, ago := w.follower.Supervision(clock.Now())
	m.Unsupervised, m.SupervisedAgoMs = hasLapsed, ago.Seconds()*1000
	for _, leg := range w.follower.States() {
		m.Legs = append(m.Legs, &pb.LegState{Side: wire.Side(leg.Side), Phase: wire.Phase(leg.Phase), Strides: leg.Strides})
	}
	return m
}
