// Package server serves gpd over gRPC, and joins each walk's follower to NATS and
// the gateway. A walk stays with the replica that started it; the others pass its calls on.
package server

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"go.opentelemetry.io/otel/trace"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/host"
	"github.com/ambula-rehab/ambula/internal/record"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

const (
	maxWalks     = 2000
	flushTimeout = time.Second
	// answerFor lets the answer to the last StopWalk leave before the process does.
	answerFor = 500 * time.Millisecond
)

// Server is the GpdService.
type Server struct {
	pb.UnimplementedGpdServiceServer
	host                 *host.Host
	address, gatewayAddr string
	log                  *slog.Logger
	recorder             *record.Recorder
	leases               jetstream.KeyValue
	roster               *roster
	leaveRoster          func()
	connections          connections
	metrics              *metrics
	tracer               trace.Tracer
	walking              sync.WaitGroup

	mu         sync.Mutex // guards the fields below
	walks      map[bus.Session]*walk
	isDraining bool
}

// New returns a server with no walks, which other replicas reach at address. An empty gatewayAddr is this process's.
func New(ctx context.Context, h *host.Host, recorder *record.Recorder, address, gatewayAddr string) (_ *Server, err error) {
	s := &Server{
		host: h, address: address, gatewayAddr: cmp.Or(gatewayAddr, h.GRPCAddr), log: h.Log.With("service", "gpd"), recorder: recorder,
		roster:      newRoster(h.Store.Conn(), &pb.GpdReplica{Address: address, StimulatorAddress: gatewayAddr}),
		connections: connections{dial: h.Dial, open: map[string]*connection{}},
		metrics:     newMetrics(h.Metrics), tracer: h.Traces.Tracer("gpd"), walks: map[bus.Session]*walk{},
	}
	if s.leases, err = openLeases(ctx, h.Store); err != nil {
		return nil, fmt.Errorf("cannot open the walks' leases on NATS: %w", err)
	}
	if s.leaveRoster, err = s.roster.join(); err != nil {
		return nil, fmt.Errorf("cannot listen on NATS for other replicas: %w", err)
	}
	return s, nil
}

// Close takes no new walks, and gives the current ones a time in which to end.
// It ends those that are left, and returns when their events are on disk.
func (s *Server) Close(drain time.Duration) {
	s.mu.Lock()
	s.isDraining = true
	left := len(s.walks)
	s.roster.tell(left, true)
	s.mu.Unlock()

	giveUp := time.AfterFunc(drain, s.stopAll)
	defer giveUp.Stop()
	if left > 0 && drain > 0 {
		s.log.Warn("stimulation goes on until these walks end; `ambula stop` or a second Ctrl-C ends it now", "walks", left, "at_most", drain)
		s.walking.Wait()
		time.Sleep(answerFor)
	}
	s.walking.Wait()
	s.leaveRoster()
	s.connections.close()
}

func (s *Server) stopAll() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, w := range s.walks {
		w.stop()
	}
	if len(s.walks) > 0 {
		s.log.Warn("walks are ended, because gpd is stopping", "walks", len(s.walks))
	}
}

func (s *Server) startHere(ctx context.Context, r *pb.StartWalkRequest) (_ *pb.StartWalkResponse, err error) {
	session, err := wire.ToSession(r.GetSessionId())
	if err != nil {
		return nil, err
	}
	log := s.log.With("session", session)
	w := &walk{
		session: session, live: s.host.Live, metrics: s.metrics, log: log,
		frames: make(chan *nats.Msg, maxQueued), done: make(chan struct{}), stride: strideTrace{tracer: s.tracer, log: log},
		link: link{metrics: s.metrics, log: log, attach: &pb.Attach{DeviceId: r.GetDeviceId(), SessionId: string(session)}},
	}
	if err := w.prepare(r); err != nil {
		return nil, status.Error(codes.InvalidArgument, err.Error())
	}
	gateway, release, err := s.connections.take(cmp.Or(r.GetStimulatorAddress(), s.gatewayAddr))
	if err != nil {
		return nil, status.Error(codes.InvalidArgument, err.Error())
	}
	w.link.gateway, w.releaseGateway = pb.NewStimulatorServiceClient(gateway), release
	if err := w.open(ctx, s); err != nil {
		release()
		if errors.Is(err, errOwned) {
			return nil, status.Errorf(codes.AlreadyExists, "session %s is being followed already; stop that walk, or wait %v if its gpd has died", session, leaseTTL)
		}
		return nil, status.Errorf(codes.Unavailable, "cannot start the walk: %v", err)
	}
	running, stop := context.WithCancel(context.Background())
	w.stop = stop
	if err := s.admit(running, w); err != nil {
		stop()
		w.run(running) // only to let go of its lease, before another replica is asked
		return nil, err
	}
	return &pb.StartWalkResponse{Walk: w.describe()}, nil
}

// admit runs an open walk, unless it must be refused.
func (s *Server) admit(ctx context.Context, w *walk) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case s.isDraining:
		return status.Error(codes.Unavailable, "gpd is stopping, and no other replica takes walks")
	case s.walks[w.session] != nil:
		return status.Errorf(codes.AlreadyExists, "session %s is being followed already; stop that walk", w.session)
	case len(s.walks) >= maxWalks:
		return status.Errorf(codes.ResourceExhausted, "this gpd follows %d walks; run another", maxWalks)
	}
	s.walks[w.session] = w
	s.roster.tell(len(s.walks), false)
	s.walking.Go(func() {
		defer close(w.done)
		w.run(ctx)
		s.mu.Lock()
		defer s.mu.Unlock()
		delete(s.walks, w.session)
		s.roster.tell(len(s.walks), s.isDraining)
	})
	return nil
}

// walk returns nil for a session that this replica does not follow.
func (s *Server) walk(id string) *walk {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.walks[bus.Session(id)]
}
