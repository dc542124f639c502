package server

import (
	"context"
	"slices"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/acquisition/internal/source"
)

const (
	maxSensors  = 16
	maxDuration = 7 * 24 * time.Hour
	readyWithin = 10 * time.Second
	// answerWithin is kept of a caller's deadline, so that it hears why a sensor is not ready.
	answerWithin = 200 * time.Millisecond
)

// openLive waits for a session's sensors. Its error is a gRPC status.
func (s *Server) openLive(ctx context.Context, session bus.Session, m *pb.LiveSensors) (source.Source, error) {
	live, err := s.toLive(m)
	if err != nil {
		return source.Source{}, err
	}
	live.Session = session
	patience := readyWithin
	if deadline, ok := ctx.Deadline(); ok {
		patience = min(patience, time.Until(deadline)-answerWithin)
	}
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	src, err := live.Open(ctx)
	if err != nil {
		return src, status.Error(codes.FailedPrecondition, err.Error())
	}
	if m.LiveChannel != nil {
		index, err := findChannel(src.Sensors[0], m.GetLiveChannel())
		if src.LiveChannel = &index; err != nil {
			src.Close()
			return src, status.Error(codes.InvalidArgument, err.Error())
		}
	}
	return src, nil
}

func (s *Server) toLive(m *pb.LiveSensors) (live source.Live, _ error) {
	ids := m.GetSensorIds()
	if len(ids) == 0 || len(ids) > maxSensors {
		return live, status.Errorf(codes.InvalidArgument, "the request names %d sensors; name 1 to %d", len(ids), maxSensors)
	}
	if seconds := m.GetDurationS(); !(seconds >= 0 && seconds <= maxDuration.Seconds()) {
		return live, status.Errorf(codes.InvalidArgument, "the duration is %g s; give up to a week, or 0 for no end", seconds)
	}
	live.Duration = gait.Seconds(m.GetDurationS())
	for i, id := range ids {
		if slices.Contains(ids[:i], id) {
			return live, status.Errorf(codes.InvalidArgument, "sensor %s is named twice; name it once", id)
		}
		one, err := s.sensor(id)
		if err != nil {
			return live, err
		}
		live.Sensors = append(live.Sensors, one)
	}
	for _, leg := range m.GetLegs() {
		side := wire.ToSide(leg)
		if side == gait.SideCount || slices.Contains(live.Legs, side) {
			return live, status.Error(codes.InvalidArgument, "a leg is unknown or named twice; use left, right or both")
		}
		live.Legs = append(live.Legs, side)
	}
	return live, nil
}
