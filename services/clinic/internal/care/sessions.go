package care

import (
	"context"
	"errors"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/store"
	"github.com/ambula-rehab/ambula/internal/therapy"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// session reads the mirror first, so that a session can be paused and ended while NATS is away.
func (s *Server) session(ctx context.Context, id string) (*pb.Session, error) {
	if r, isKnown := s.sessions.Peek(id); isKnown {
		return r.Value, nil
	}
	r, err := s.sessions.Get(ctx, id)
	if errors.Is(err, store.ErrNotFound) {
		return nil, status.Errorf(codes.NotFound, "there is no session %.80q", id)
	}
	return r.Value, err
}

func actOn(session *pb.Session, action, detail string) *pb.AuditEntry {
	return &pb.AuditEntry{Action: action, PatientId: session.GetPatientId(), ObjectId: session.GetSessionId(), Detail: detail}
}

// GetSession implements the API.
func (s *Server) GetSession(ctx context.Context, r *pb.GetSessionRequest) (*pb.GetSessionResponse, error) {
	session, err := s.session(ctx, r.GetSessionId())
	if err != nil {
		return nil, err
	}
	return &pb.GetSessionResponse{Session: session}, s.Audit.Write(ctx, actOn(session, "session.read", ""))
}

// ListSessions implements the API.
func (s *Server) ListSessions(ctx context.Context, r *pb.ListSessionsRequest) (*pb.ListSessionsResponse, error) {
	if _, err := s.patient(ctx, &pb.AuditEntry{Action: "session.list", PatientId: r.GetPatientId()}); err != nil {
		return nil, err
	}
	q := of(r.GetPatientId())
	if r.GetKind() != pb.SessionKind_SESSION_KIND_UNSPECIFIED {
		q.Words = []string{r.GetKind().String()}
	}
	records, next, err := s.sessions.Page(byStart, q, r)
	page := &pb.ListSessionsResponse{NextPageToken: next}
	for _, record := range records {
		page.Sessions = append(page.Sessions, record.Value)
	}
	return page, err
}

// recording reads the store itself, so that a bedside machine may be switched off.
func (s *Server) recording(ctx context.Context, session *pb.Session) (*therapy.Recording, error) {
	r := &therapy.Recording{}
	for chunk, err := range s.recorder.Read(ctx, bus.Session(session.GetSessionId())) {
		if err != nil {
			return nil, status.Errorf(codes.Unavailable, "the recording cannot be read: %v", err)
		}
		r.Add(chunk)
	}
	return r, nil
}
