package access

import (
	"cmp"
	"context"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/ambula-rehab/ambula/internal/auth"
	"github.com/ambula-rehab/ambula/internal/store"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/clinic/internal/field"
)

const (
	usualTokenDays = 90
	maxTokenDays   = 730
	maxTokens      = 100
)

func tokensOf(userID string) store.Query { return store.Query{Prefix: userID + " "} }

func (s *Server) revoke(ctx context.Context, userID string, chooses func(*pb.Token) bool) error {
	for _, r := range s.tokens.All(auth.ByUser, tokensOf(userID)) {
		if chooses(r.Value) {
			if err := s.tokens.Delete(ctx, r.Value.GetTokenId(), 0); err != nil {
				return err
			}
		}
	}
	return nil
}

// ListTokens implements the API.
func (s *Server) ListTokens(ctx context.Context, r *pb.ListTokensRequest) (*pb.ListTokensResponse, error) {
	var q store.Query
	if caller := auth.From(ctx); !caller.Is(pb.Role_ROLE_ADMINISTRATOR) {
		q = tokensOf(caller.UserID)
	}
	q.Words = []string{auth.APIToken}
	records, next, err := s.tokens.Page(auth.ByUser, q, r)
	page := &pb.ListTokensResponse{NextPageToken: next}
	for _, record := range records {
		if !auth.HasExpired(record.Value) {
			page.Tokens = append(page.Tokens, record.Value)
		}
	}
	return page, err
}

// CreateToken implements the API.
func (s *Server) CreateToken(ctx context.Context, r *pb.CreateTokenRequest) (*pb.CreateTokenResponse, error) {
	user, err := s.caller(ctx)
	if err = cmp.Or(err, field.Required("token's name", r.GetName(), maxNameBytes)); err != nil {
		return nil, err
	}
	caller := auth.From(ctx)
	token, days := &pb.Token{Name: r.GetName(), Role: cmp.Or(r.GetRole(), caller.Role)}, cmp.Or(r.GetLifetimeDays(), usualTokenDays)
	switch own, _ := s.tokens.Peek(caller.TokenID); {
	case own.Value.GetName() != "":
		// Or revoking a token that has leaked would not end its use.
		return nil, status.Error(codes.PermissionDenied, "an API token cannot make another; log in with a password")
	case token.GetRole() < pb.Role_ROLE_RESEARCHER || !caller.Is(token.GetRole()):
		return nil, status.Error(codes.PermissionDenied, "a token cannot have a greater role than yours")
	case days > maxTokenDays:
		return nil, status.Errorf(codes.InvalidArgument, "a token lasts at most %d days", maxTokenDays)
	case len(s.tokens.All(auth.ByUser, store.Query{Prefix: caller.UserID + " ", Words: []string{auth.APIToken}})) >= maxTokens:
		return nil, status.Errorf(codes.ResourceExhausted, "you have %d tokens; revoke one", maxTokens)
	}
	secret := auth.NewSecret()
	if err := s.audit.Write(ctx, &pb.AuditEntry{Action: "token.create", ObjectId: auth.TokenID(secret), Detail: "role " + auth.RoleName(token.GetRole())}); err != nil {
		return nil, err
	}
	return &pb.CreateTokenResponse{Token: token, Secret: secret}, s.grant(ctx, secret, user, token, time.Duration(days)*24*time.Hour)
}

// RevokeToken implements the API.
func (s *Server) RevokeToken(ctx context.Context, r *pb.RevokeTokenRequest) (*pb.RevokeTokenResponse, error) {
	record, err := s.tokens.Get(ctx, r.GetTokenId())
	if err != nil {
		return nil, err
	}
	if caller, owner := auth.From(ctx), record.Value.GetUserId(); owner == "" || owner != caller.UserID && !caller.Is(pb.Role_ROLE_ADMINISTRATOR) {
		return nil, store.ErrNotFound
	}
	s.audit.WriteLater(ctx, &pb.AuditEntry{Action: "token.revoke", ObjectId: r.GetTokenId()})
	return &pb.RevokeTokenResponse{}, s.tokens.Delete(ctx, r.GetTokenId(), 0)
}
