package server

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"sync"
	"time"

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

	mu sync.Mutex // guards the fields below, and is never held over I/O
	// It has a follower or is sensory, and that one is its supervisor.
	follower   *follow.Follower
	sensory    *sensory
	supervisor supervisor
	notices    []*pb.Notice
}

type supervisor interface {
	Require(now time.Duration)
	Supervise(now time.Duration, resume bool)
	Supervision(now time.Duration) (hasLapsed bool, ago time.Duration)
}

func (w *walk) prepare(r *pb.StartWalkRequest) (err error) {
	if r.GetProtocol() == nil {
		w.follower, err = follow.New(wire.ToPrescription(r.GetPrescription()), w.notify)
		w.supervisor = w.follower
	} else if w.sensory, err = newSensory(w, r); err == nil {
		w.supervisor = w.sensory.conductor
	}
	if err == nil && r.GetSupervised() {
		w.supervisor.Require(clock.Now())
	}
	return err
}

// open returns once the broker will send the walk every frame.
func (w *walk) open(ctx context.Context, s *Server) (err error) {
	if w.lease, err = takeLease(ctx, s.leases, w.session, s.address); err != nil {
		return err
	}
	subject := w.session.Frames()
	if w.sensory != nil {
		subject = w.session.Live()
	}
	if w.subscription, err = w.live.ChanSubscribe(subject, w.frames); err == nil {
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
	if w.sensory != nil {
		w.sensory.conduct(ctx)
	} else {
		w.follow(ctx)
	}
	w.stop()
	_ = w.subscription.Unsubscribe() // fails only on a closed connection
	w.track.Close()
	others.Wait()
	w.releaseGateway()
	w.stride.end()
}

// notify is called by the follower or the conductor, so the mutex is held.
func (w *walk) notify(n gait.Notice) {
	notice := wire.Notice(n)
	w.track.Notice(notice)
	w.notices = append(w.notices[max(len(w.notices)-maxNotices+1, 0):], notice)
}

func (w *walk) describe() *pb.Walk {
	w.mu.Lock()
	defer w.mu.Unlock()
	m := &pb.Walk{SessionId: string(w.session), Controlling: w.link.current.Load() != nil, Notices: slices.Clone(w.notices)}
	hasLapsed, ago := w.supervisor.Supervision(clock.Now())
	if m.Unsupervised, m.SupervisedAgoMs = hasLapsed, ago.Seconds()*1000; w.sensory != nil {
		m.Protocol = w.sensory.describe()
		return m
	}
	m.Frames, m.FramesStale, m.FramesLost = w.follower.Frames, w.follower.Stale, w.follower.Lost
	m.Detection = wire.Prescription(stim.Prescription{Detection: w.follower.Detection()}).GetDetection()
	for _, leg := range w.follower.States() {
		m.Legs = append(m.Legs, &pb.LegState{Side: wire.Side(leg.Side), Phase: wire.Phase(leg.Phase), Strides: leg.Strides})
	}
	return m
}
