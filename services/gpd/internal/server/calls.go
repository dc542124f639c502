package server

import (
	"context"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/ambula-rehab/ambula/internal/clock"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// GetWalk implements the API.
func (s *Server) GetWalk(ctx context.Context, r *pb.GetWalkRequest) (*pb.GetWalkResponse, error) {
	w := s.walk(r.GetSessionId())
	if w == nil {
		return askOwner(ctx, s, r, pb.GpdServiceClient.GetWalk)
	}
	return &pb.GetWalkResponse{Walk: w.describe()}, nil
}

// ChangePattern implements the API.
func (s *Server) ChangePattern(ctx context.Context, r *pb.ChangePatternRequest) (*pb.ChangePatternResponse, error) {
	w := s.walk(r.GetSessionId())
	if w == nil {
		return askOwner(ctx, s, r, pb.GpdServiceClient.ChangePattern)
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.follower == nil {
		return nil, status.Error(codes.FailedPrecondition, "a sensory protocol has no pattern")
	}
	if err := w.follower.SetPattern(wire.ToPattern(r.GetPattern())); err != nil {
		return nil, status.Error(codes.InvalidArgument, err.Error())
	}
	return &pb.ChangePatternResponse{}, nil
}

// Supervise implements the API.
func (s *Server) Supervise(ctx context.Context, r *pb.SuperviseRequest) (*pb.SuperviseResponse, error) {
	w := s.walk(r.GetSessionId())
	if w == nil {
		return askOwner(ctx, s, r, pb.GpdServiceClient.Supervise)
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.supervisor.Supervise(clock.Now(), r.GetResume())
	return &pb.SuperviseResponse{}, nil
}

// Respond implements the API.
func (s *Server) Respond(ctx context.Context, r *pb.RespondRequest) (*pb.RespondResponse, error) {
	w := s.walk(r.GetSessionId())
	if w == nil {
		return askOwner(ctx, s, r, pb.GpdServiceClient.Respond)
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if err := w.sensory.respond(r.GetResponse()); err != nil {
		return nil, status.Error(codes.FailedPrecondition, err.Error())
	}
	return &pb.RespondResponse{}, nil
}

// StopWalk implements the API.
func (s *Server) StopWalk(ctx context.Context, r *pb.StopWalkRequest) (*pb.StopWalkResponse, error) {
	w := s.walk(r.GetSessionId())
	if w == nil {
		return askOwner(ctx, s, r, pb.GpdServiceClient.StopWalk)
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
