package care

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"sync"

	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/ambula-rehab/ambula/internal/gait"
	scoregait "github.com/ambula-rehab/ambula/internal/score/gait"
	"github.com/ambula-rehab/ambula/internal/store"
	"github.com/ambula-rehab/ambula/internal/therapy"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// EndSession implements the API.
func (s *Server) EndSession(ctx context.Context, r *pb.EndSessionRequest) (*pb.EndSessionResponse, error) {
	session, err := s.session(ctx, r.GetSessionId())
	if err == nil {
		session, err = s.end(ctx, session, nil)
	}
	return &pb.EndSessionResponse{Session: session}, err
}

// end ends a session, for a fault if one is given. The output ends first, and
// needs no store. If a later step fails, the session stays among the running, and
// tendAll takes it up again.
func (s *Server) end(ctx context.Context, session *pb.Session, fault error) (*pb.Session, error) {
	ctx = context.WithoutCancel(ctx)
	reason := "ended by the therapist"
	if fault != nil {
		reason = fault.Error()
	}
	var conducted *therapy.Session
	if services, plan, err := s.rejoin(ctx, session); err == nil && session.GetEndTime() == nil {
		conducted = therapy.Rejoin(services, plan)
		_ = conducted.Disarm(reason) // End reports it
	}
	defer s.takeTurn(session.GetSessionId())()
	if now, isKnown := s.sessions.Peek(session.GetSessionId()); isKnown {
		session = now.Value
	}
	var err error
	if session.GetEndTime() == nil {
		var last therapy.Status
		if conducted != nil {
			last, _ = conducted.End(reason) // a service that is gone has ended its part
		}
		isInterrupted := fault != nil && !errors.Is(fault, therapy.ErrDisarmed) && !errors.Is(fault, errDone)
		if last.Device.GetState() == pb.DeviceState_DEVICE_STATE_LATCHED {
			reason, isInterrupted = "output stopped: "+last.Device.GetCause(), true
		}
		s.Audit.WriteLater(ctx, actOn(session, "session.end", reason))
		if session, err = s.sumUp(ctx, session, reason, isInterrupted, last.Walk.GetDetection()); err != nil {
			return nil, err
		}
	}
	for _, board := range s.boards() {
		_ = board.Delete(ctx, boardKey+session.GetSessionId()) // or else it expires
	}
	if claim, _ := s.running.Peek(session.GetPatientId()); claim.Value.GetSessionId() == session.GetSessionId() {
		if err = s.running.Delete(ctx, session.GetPatientId(), claim.Revision); errors.Is(err, store.ErrConflict) {
			err = nil // another replica was first
		}
	}
	return session, err
}

// takeTurn lets one goroutine at a time end a session.
func (s *Server) takeTurn(sessionID string) (done func()) {
	s.mu.Lock()
	turn := cmp.Or(s.turns[sessionID], &sync.Mutex{})
	s.turns[sessionID] = turn
	s.mu.Unlock()
	turn.Lock()
	return func() {
		s.mu.Lock()
		delete(s.turns, sessionID)
		s.mu.Unlock()
		turn.Unlock()
	}
}

func (s *Server) sumUp(ctx context.Context, session *pb.Session, reason string, isInterrupted bool, learned *pb.Detection) (*pb.Session, error) {
	recording, err := s.recording(ctx, session)
	if err != nil {
		return nil, err
	}
	summary := summarise(session, recording)
	finish := func(session *pb.Session) {
		if session.GetEndTime() == nil {
			session.EndTime, session.EndReason, session.Interrupted = timestamppb.Now(), reason, isInterrupted
			session.Warnings = slices.Concat(session.GetWarnings(), recording.Warnings())
		}
		session.Summary, session.Learned = summary, cmp.Or(learned, session.GetLearned())
	}
	stored, err := s.sessions.Change(ctx, session.GetSessionId(), finish)
	if errors.Is(err, store.ErrNotFound) { // the replica that was starting it died
		finish(session)
		_, err = s.sessions.Put(ctx, session.GetSessionId(), session, 0)
		return session, err
	}
	return stored.Value, err
}

// treated is the leg of the prescription's first channel.
func treated(session *pb.Session) gait.Side {
	p := wire.ToPrescription(session.GetPrescription())
	if len(p.Channels) > 0 {
		return p.Channels[0].Side
	}
	return cmp.Or(p.Sides()...)
}

func summarise(session *pb.Session, r *therapy.Recording) *pb.WalkSummary {
	if len(r.Frames) == 0 {
		return &pb.WalkSummary{Pulses: uint64(len(r.Pulses))}
	}
	summary := summaryOf(scoregait.Summarise(r.Frames, treated(session)))
	summary.DurationS, summary.Pulses = (r.Frames[len(r.Frames)-1].Time - r.Frames[0].Time).Seconds(), uint64(len(r.Pulses))
	return summary
}

func summaryOf(s scoregait.Summary) *pb.WalkSummary {
	known := func(value float64) *float64 {
		if math.IsNaN(value) || math.IsInf(value, 0) {
			return nil
		}
		return &value
	}
	return &pb.WalkSummary{
		Strides: uint32(s.Strides), CadenceSpm: known(s.CadenceSPM), StrideTimeS: known(s.StrideTimeS),
		StrideTimeCvPercent: known(s.VariabilityPercent), SwingRatio: known(s.SwingRatio),
	}
}
