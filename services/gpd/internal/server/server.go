// Package server serves gpd over gRPC, and joins each walk's follower to NATS and the gateway.
package server

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/clock"
	"github.com/ambula-rehab/ambula/internal/host"
	"github.com/ambula-rehab/ambula/internal/record"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/gpd/internal/follow"
)

const (
	maxWalks     = 2000
	flushTimeout = time.Second
)

// Server is the GpdService.
type Server struct {
	pb.UnimplementedGpdServiceServer
	host     *host.Host
	recorder *record.Recorder
	leases   jetstream.KeyValue
	gateway  pb.StimulatorServiceClient
	metrics  *metrics
	walking  sync.WaitGroup

	mu       sync.Mutex // guards the fields below
	walks    map[bus.Session]*walk
	gateways map[string]*grpc.ClientConn // by address
	isClosed bool
}

// New returns a server with no walks.
func New(ctx context.Context, h *host.Host, recorder *record.Recorder, gateway pb.StimulatorServiceClient) (*Server, error) {
	leases, err := openLeases(ctx, h.Store)
	if err != nil {
		return nil, fmt.Errorf("cannot open the walks' leases on NATS: %w", err)
	}
	return &Server{host: h, recorder: recorder, leases: leases, gateway: gateway, metrics: newMetrics(h.Metrics), walks: map[bus.Session]*walk{}, gateways: map[string]*grpc.ClientConn{}}, nil
}

// Close ends every walk, and returns when their events are on disk.
func (s *Server) Close() {
	s.mu.Lock()
	s.isClosed = true
	for _, w := range s.walks {
		w.stop()
	}
	s.mu.Unlock()
	s.walking.Wait()
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, conn := range s.gateways {
		conn.Close()
	}
}

// gatewayAt returns a client of a bedside machine's gateway. Its walks share one connection.
func (s *Server) gatewayAt(addr string) (pb.StimulatorServiceClient, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.gateways[addr] == nil {
		conn, err := s.host.Dial(addr)
		if err != nil {
			return nil, err
		}
		s.gateways[addr] = conn
	}
	return pb.NewStimulatorServiceClient(s.gateways[addr]), nil
}

// StartWalk implements the API.
func (s *Server) StartWalk(ctx context.Context, r *pb.StartWalkRequest) (*pb.StartWalkResponse, error) {
	session, err := wire.ToSession(r.GetSessionId())
	if err != nil {
		return nil, err
	}
	log := s.host.Log.With("service", "gpd", "session", session)
	w := &walk{
		session: session, live: s.host.Live, metrics: s.metrics, log: log,
		frames: make(chan *nats.Msg, maxQueued), done: make(chan struct{}),
		link: link{gateway: s.gateway, metrics: s.metrics, log: log, attach: &pb.Attach{DeviceId: r.GetDeviceId(), SessionId: string(session)}},
	}
	if w.follower, err = follow.New(wire.ToPrescription(r.GetPrescription()), w.notify); err != nil {
		return nil, status.Error(codes.InvalidArgument, err.Error())
	}
	if addr := r.GetStimulatorAddress(); addr != "" {
		if w.link.gateway, err = s.gatewayAt(addr); err != nil {
			return nil, status.Error(codes.InvalidArgument, err.Error())
		}
	}
	if r.GetSupervised() {
		w.follower.Require(clock.Now())
	}
	if err := w.open(ctx, s); errors.Is(err, errOwned) {
		return nil, status.Errorf(codes.AlreadyExists, "session %s is being followed already; stop that walk, or wait %v if its gpd has died", session, leaseTTL)
	} else if err != nil {
		return nil, status.Errorf(codes.Unavailable, "cannot start the walk: %v", err)
	}
	if err := s.start(w); err != nil {
		return nil, err
	}
	return &pb.StartWalkResponse{Walk: w.describe()}, nil
}

// start runs an open walk. One that is refused runs only to let go of what it holds.
func (s *Server) start(w *walk) (err error) {
	ctx, stop := context.WithCancel(context.Background())
	w.stop = stop
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case s.isClosed:
		err = status.Error(codes.Unavailable, "gpd is shutting down")
	case s.walks[w.session] != nil:
		err = status.Errorf(codes.AlreadyExists, "session %s is being followed already; stop that walk", w.session)
	case len(s.walks) >= maxWalks:
		err = status.Errorf(codes.ResourceExhausted, "this gpd follows %d walks; run another", maxWalks)
	}
	if err != nil {
		stop()
		go w.run(ctx)
		return err
	}
	s.walks[w.session] = w
	s.walking.Go(func() {
		defer close(w.done)
		w.run(ctx)
		s.mu.Lock()
		defer s.mu.Unlock()
		delete(s.walks, w.session)
	})
	return nil
}

func (s *Server) walk(id string) (*walk, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if w := s.walks[bus.Session(id)]; w != nil {
		return w, nil
	}
	return nil, status.Errorf(codes.NotFound, "gpd follows no walk of session %.80q; it has ended, or the service has restarted", id)
}

// GetWalk implements the API.
func (s *Server) GetWalk(_ context.Context, r *pb.GetWalkRequest) (*pb.GetWalkResponse, error) {
	w, err := s.walk(r.GetSessionId())
	if err != nil {
		return nil, err
	}
	return &pb.GetWalkResponse{Walk: w.describe()}, nil
}

// ChangePattern implements the API.
func (s *Server) ChangePattern(_ context.Context, r *pb.ChangePatternRequest) (*pb.ChangePatternResponse, error) {
	w, err := s.walk(r.GetSessionId())
	if err != nil {
		return nil, err
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if err := w.follower.SetPattern(wire.ToPattern(r.GetPattern())); err != nil {
		return nil, status.Error(codes.InvalidArgument, err.Error())
	}
	return &pb.ChangePatternResponse{}, nil
}

// Supervise implements the API.
func (s *Server) Supervise(_ context.Context, r *pb.SuperviseRequest) (*pb.SuperviseResponse, error) {
	w, err := s.walk(r.GetSessionId())
	if err != nil {
		return nil, err
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.follower.Supervise(clock.Now(), r.GetResume())
	return &pb.SuperviseResponse{}, nil
}

// StopWalk implements the API.
func (s *Server) StopWalk(ctx context.Context, r *pb.StopWalkRequest) (*pb.StopWalkResponse, error) {
	w, err := s.walk(r.GetSessionId())
	if err != nil {
		return nil, err
	}
	// The broker answers after the frames that it already has for us.
	_ = s.host.Live.FlushTimeout(flushTimeout)
	w.stop()
	<-w.done
	if err := w.track.Stored(ctx); err != nil {
		w.log.Warn("a walk has ended, but its events are not stored", "error", err)
	}
	return &pb.StopWalkResponse{Walk: w.describe()}, nil
}
