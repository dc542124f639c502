package server

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	"github.com/ambula-rehab/ambula/internal/bus"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

const (
	// passedOnKey marks a call from another replica, which goes no further.
	passedOnKey = "ambula-passed-on"
	// lookWithin leaves a caller time for its answer after both ways of finding an owner.
	lookWithin  = 500 * time.Millisecond
	startWithin = 3 * time.Second
)

func passOn(ctx context.Context) context.Context {
	return metadata.AppendToOutgoingContext(ctx, passedOnKey, "1")
}

func wasPassedOn(ctx context.Context) bool {
	return len(metadata.ValueFromIncomingContext(ctx, passedOnKey)) > 0
}

// StartWalk implements the API. It gives the walk to the replica with the fewest.
func (s *Server) StartWalk(ctx context.Context, r *pb.StartWalkRequest) (*pb.StartWalkResponse, error) {
	if wasPassedOn(ctx) {
		return s.startHere(ctx, r)
	}
	for tried := []string(nil); ; {
		addr, done := s.roster.place(tried)
		if addr == s.address {
			defer done()
			return s.startHere(ctx, r)
		}
		response, err := s.startAt(ctx, addr, r)
		done()
		switch status.Code(err) {
		case codes.OK, codes.InvalidArgument, codes.AlreadyExists, codes.Canceled:
			return response, err
		default: // if it did start there after all, its lease stops a second start
			s.log.Warn("a replica did not take a walk", "replica", addr, "error", status.Convert(err).Message())
			tried = append(tried, addr)
		}
	}
}

func (s *Server) startAt(ctx context.Context, addr string, r *pb.StartWalkRequest) (*pb.StartWalkResponse, error) {
	ctx, cancel := context.WithTimeout(ctx, startWithin)
	defer cancel()
	return ask(ctx, s, addr, r, pb.GpdServiceClient.StartWalk)
}

// method is one of GpdServiceClient's.
type method[Request, Response any] func(pb.GpdServiceClient, context.Context, Request, ...grpc.CallOption) (*Response, error)

func ask[Request, Response any](ctx context.Context, s *Server, addr string, r Request, call method[Request, Response]) (*Response, error) {
	conn, release, err := s.connections.take(addr)
	if err != nil {
		return nil, status.Error(codes.Unavailable, err.Error())
	}
	defer release()
	return call(pb.NewGpdServiceClient(conn), passOn(ctx), r)
}

type aboutWalk interface{ GetSessionId() string }

// askOwner answers a call about a walk that this replica does not follow.
func askOwner[Request aboutWalk, Response any](ctx context.Context, s *Server, r Request, call method[Request, Response]) (*Response, error) {
	var addr string
	if session, err := bus.ParseSession(r.GetSessionId()); err == nil && !wasPassedOn(ctx) {
		if addr, err = s.findOwner(ctx, session); err != nil {
			return nil, status.Errorf(codes.Unavailable, "cannot look on NATS for the gpd that follows the walk: %v", err)
		}
	}
	if addr == "" || addr == s.address {
		return nil, status.Errorf(codes.NotFound, "gpd follows no walk of session %.80q; it has ended, or the service has restarted", r.GetSessionId())
	}
	response, err := ask(ctx, s, addr, r, call)
	if status.Code(err) == codes.Unavailable {
		return nil, status.Errorf(codes.Unavailable, "the walk's replica does not answer at %s, its --advertise: %s", addr, status.Convert(err).Message())
	}
	return response, err
}

// findOwner returns no address if the walk has no owner.
func (s *Server) findOwner(ctx context.Context, session bus.Session) (string, error) {
	looking, cancel := context.WithTimeout(ctx, lookWithin)
	defer cancel()
	addr, err := ownersAddress(looking, s.leases, session)
	if err == nil {
		return addr, nil
	}
	// A walk outlives a lease that lapses while NATS elects a leader, and a new lease may not have reached this server.
	if addr = s.askAround(ctx, session); addr != "" || errors.Is(err, jetstream.ErrKeyNotFound) {
		return addr, nil
	}
	return "", err
}

func (s *Server) askAround(ctx context.Context, session bus.Session) (owner string) {
	ctx, cancel := context.WithTimeout(ctx, lookWithin)
	defer cancel()
	var (
		asking sync.WaitGroup
		found  sync.Once
	)
	for _, addr := range s.roster.addresses() {
		asking.Go(func() {
			if _, err := ask(ctx, s, addr, &pb.GetWalkRequest{SessionId: string(session)}, pb.GpdServiceClient.GetWalk); err == nil {
				found.Do(func() { owner = addr; cancel() })
			}
		})
	}
	asking.Wait()
	return owner
}
