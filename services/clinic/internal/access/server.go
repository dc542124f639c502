// Package access is the AccessService: accounts, log-ins, API tokens, and the reading of the audit log.
package access

import (
	"context"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/ambula-rehab/ambula/internal/auth"
	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/host"
	"github.com/ambula-rehab/ambula/internal/store"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/clinic/internal/audit"
	"github.com/ambula-rehab/ambula/services/clinic/internal/cache"
	"github.com/ambula-rehab/ambula/services/clinic/internal/field"
)

// LogInLifetime is a working day.
const LogInLifetime = 12 * time.Hour

var byUsername = &store.Index[*pb.StoredUser]{Order: func(u *pb.StoredUser) string { return field.Caseless(u.GetUser().GetUsername()) }}

// Offer is what the log-in page offers besides passwords.
type Offer struct{ HasOIDC, IsDemo bool }

// Server is safe for concurrent use.
type Server struct {
	pb.UnimplementedAccessServiceServer
	users  *store.Table[*pb.StoredUser]
	tokens auth.Tokens
	audit  *audit.Log
	tries  tries
	offer  Offer
}

// Open opens the accounts. Close the server after use.
func Open(ctx context.Context, h *host.Host, log *audit.Log, shared cache.Cache, offer Offer) (*Server, error) {
	users, err := store.Open(ctx, h.Store, "AMBULA_USERS", byUsername)
	if err != nil {
		return nil, err
	}
	return &Server{users: users, tokens: h.Tokens, audit: log, tries: tries{shared, &cache.Memory{}}, offer: offer}, nil
}

// Close lets go of the accounts.
func (s *Server) Close() { s.users.Close() }

// DisplayName returns the name of an account, or else the id that it was given.
func (s *Server) DisplayName(userID string) string {
	if r, isThere := s.users.Peek(userID); isThere {
		return r.Value.GetUser().GetDisplayName()
	}
	return userID
}

// ListAuditEntries implements the API.
func (s *Server) ListAuditEntries(ctx context.Context, r *pb.ListAuditEntriesRequest) (*pb.ListAuditEntriesResponse, error) {
	if _, err := bus.ParseSession(r.GetPatientId()); err != nil && r.GetPatientId() != "" {
		return nil, status.Errorf(codes.InvalidArgument, "%.80q is not a patient's id", r.GetPatientId())
	}
	entries, next, err := s.audit.Page(ctx, r.GetPatientId(), r)
	return &pb.ListAuditEntriesResponse{Entries: entries, NextPageToken: next}, err
}
