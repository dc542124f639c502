package access

import (
	"context"
	"errors"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/ambula-rehab/ambula/internal/auth"
	"github.com/ambula-rehab/ambula/internal/store"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

const (
	// A set-up code is the token of a service that may call nothing.
	setUpService  = "set-up"
	setUpLifetime = 24 * time.Hour
)

func (s *Server) isEmpty() bool {
	_, hasOne := s.users.First(byUsername, store.Query{})
	return !hasOne
}

// SetUpCode returns a code that makes the first administrator, or nothing if there is an account.
func (s *Server) SetUpCode(ctx context.Context) (string, error) {
	if !s.isEmpty() {
		return "", nil
	}
	code := auth.NewSecret()
	return code, s.tokens.Grant(ctx, code, &pb.Token{Service: setUpService}, setUpLifetime)
}

// GetLogInOptions implements the API.
func (s *Server) GetLogInOptions(context.Context, *pb.GetLogInOptionsRequest) (*pb.GetLogInOptionsResponse, error) {
	return &pb.GetLogInOptionsResponse{NeedsFirstAdministrator: s.isEmpty(), Oidc: s.offer.HasOIDC, Demo: s.offer.IsDemo}, nil
}

// CreateFirstAdministrator implements the API.
func (s *Server) CreateFirstAdministrator(ctx context.Context, r *pb.CreateFirstAdministratorRequest) (*pb.CreateFirstAdministratorResponse, error) {
	spent := status.Error(codes.PermissionDenied, "this link has been used, or has ended; log in, or restart `ambula serve` for a new one")
	code, _ := s.tokens.Peek(auth.TokenID(r.GetCode()))
	if code.Value.GetService() != setUpService || auth.HasExpired(code.Value) || !s.isEmpty() {
		return nil, spent
	}
	stored, err := newUser(&pb.User{Username: r.GetUsername(), DisplayName: r.GetDisplayName(), Role: pb.Role_ROLE_ADMINISTRATOR}, r.GetPassword())
	if err != nil {
		return nil, err
	}
	if err := s.tokens.Delete(ctx, code.Value.GetTokenId(), code.Revision); errors.Is(err, store.ErrConflict) {
		return nil, spent
	} else if err != nil {
		return nil, err
	}
	user, err := s.add(auth.With(ctx, auth.Caller{Service: setUpService}), stored)
	if err != nil {
		return nil, err
	}
	secret, err := s.logIn(ctx, user)
	return &pb.CreateFirstAdministratorResponse{Secret: secret, User: user}, err
}

// LogIn implements the API.
func (s *Server) LogIn(ctx context.Context, r *pb.LogInRequest) (*pb.LogInResponse, error) {
	record, err := s.prove(ctx, localID(r.GetUsername()), r.GetPassword(), codes.Unauthenticated)
	if err != nil {
		return nil, err
	}
	user := userOf(record)
	secret, err := s.logIn(ctx, user)
	return &pb.LogInResponse{Secret: secret, User: user}, err
}

// prove checks a password, and does not tell a wrong one from an account that is missing.
func (s *Server) prove(ctx context.Context, userID, password string, refusal codes.Code) (store.Record[*pb.StoredUser], error) {
	giveBack, err := s.tries.take(ctx, userID)
	if err != nil {
		return store.Record[*pb.StoredUser]{}, err
	}
	record, err := s.users.Get(ctx, userID)
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		giveBack()
		return record, err
	}
	if user := record.Value.GetUser(); !isPassword(record.Value.GetPasswordHash(), password) || user.GetDisabled() {
		s.audit.WriteLater(ctx, &pb.AuditEntry{Action: "login.refused", Actor: user.GetUserId()})
		return record, status.Error(refusal, "the username or the password is wrong")
	}
	giveBack()
	return record, nil
}

func (s *Server) logIn(ctx context.Context, user *pb.User) (secret string, err error) {
	if err := s.audit.Write(ctx, &pb.AuditEntry{Action: "login", Actor: user.GetUserId()}); err != nil {
		return "", err
	}
	if err := s.revoke(ctx, user.GetUserId(), auth.HasExpired); err != nil {
		return "", err
	}
	secret = auth.NewSecret()
	return secret, s.grant(ctx, secret, user, &pb.Token{Role: user.GetRole()}, LogInLifetime)
}

// grant reads the account again afterwards: a change that came between has missed this token.
func (s *Server) grant(ctx context.Context, secret string, user *pb.User, token *pb.Token, lifetime time.Duration) error {
	token.UserId = user.GetUserId()
	if err := s.tokens.Grant(ctx, secret, token, lifetime); err != nil {
		return err
	}
	if now, err := s.users.Get(ctx, user.GetUserId()); err != nil || now.Revision != user.GetRevision() {
		_ = s.tokens.Delete(ctx, token.GetTokenId(), 0) // nobody gets its secret either way
		return store.ErrConflict
	}
	return nil
}

// LogOut implements the API.
func (s *Server) LogOut(ctx context.Context, _ *pb.LogOutRequest) (*pb.LogOutResponse, error) {
	if _, err := s.caller(ctx); err != nil {
		return nil, err
	}
	s.audit.WriteLater(ctx, &pb.AuditEntry{Action: "logout"})
	return &pb.LogOutResponse{}, s.tokens.Delete(ctx, auth.From(ctx).TokenID, 0)
}

// caller reads the mirror, so that a page can load, and show its STOP, while NATS is away.
func (s *Server) caller(ctx context.Context) (*pb.User, error) {
	record, isThere := s.users.Peek(auth.From(ctx).UserID)
	if !isThere {
		return nil, status.Error(codes.FailedPrecondition, "this token is not an account's; log in to one")
	}
	return userOf(record), nil
}

// GetCurrentUser implements the API.
func (s *Server) GetCurrentUser(ctx context.Context, _ *pb.GetCurrentUserRequest) (*pb.GetCurrentUserResponse, error) {
	user, err := s.caller(ctx)
	return &pb.GetCurrentUserResponse{User: user}, err
}

// ChangePassword implements the API.
func (s *Server) ChangePassword(ctx context.Context, r *pb.ChangePasswordRequest) (*pb.ChangePasswordResponse, error) {
	caller := auth.From(ctx)
	record, err := s.prove(ctx, caller.UserID, r.GetOldPassword(), codes.InvalidArgument)
	if err != nil {
		return nil, err
	}
	if record.Value.PasswordHash, err = hashPassword(r.GetNewPassword()); err != nil {
		return nil, err
	}
	if _, err := s.put(ctx, "user.password", record.Value, record.Revision); err != nil {
		return nil, err
	}
	return &pb.ChangePasswordResponse{}, s.revoke(ctx, caller.UserID, func(t *pb.Token) bool { return t.GetName() == "" && t.GetTokenId() != caller.TokenID })
}
