package access

import (
	"cmp"
	"context"
	"errors"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/ambula-rehab/ambula/internal/auth"
	"github.com/ambula-rehab/ambula/internal/store"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// Identity is someone whom the hospital's own log-in vouches for.
type Identity struct {
	Issuer, Subject, Username, Name string
	// Role is unspecified for someone who is in none of ambula's groups.
	Role pb.Role
}

// LogInExternal makes or updates the account, and returns its log-in's secret.
// It is never joined to a local account, whatever its username.
func (s *Server) LogInExternal(ctx context.Context, who Identity) (secret string, err error) {
	id := accountID(who.Issuer, who.Subject)
	ctx = auth.With(ctx, auth.Caller{UserID: id})
	record, err := s.users.Get(ctx, id)
	if errors.Is(err, store.ErrNotFound) {
		record.Value = &pb.StoredUser{User: &pb.User{UserId: id, External: true, CreateTime: timestamppb.Now()}}
	} else if err != nil {
		return "", err
	}
	user, username := userOf(record), cmp.Or(who.Username, who.Subject)
	if err := s.revoke(ctx, id, func(t *pb.Token) bool { return t.GetRole() > who.Role }); err != nil {
		return "", err
	}
	if user.GetDisabled() || who.Role == pb.Role_ROLE_UNSPECIFIED {
		s.audit.WriteLater(ctx, &pb.AuditEntry{Action: "login.refused"})
		return "", status.Error(codes.PermissionDenied, "your account has no role in ambula, or is disabled; ask an administrator")
	}
	if name := cmp.Or(who.Name, username); user.GetRole() != who.Role || user.GetUsername() != username || user.GetDisplayName() != name {
		user.Role, user.Username, user.DisplayName = who.Role, username, name
		if err = checkUser(user); err == nil {
			_, err = s.put(ctx, "user.update", record.Value, record.Revision)
		}
		if err != nil {
			return "", err
		}
	}
	return s.logIn(ctx, user)
}
