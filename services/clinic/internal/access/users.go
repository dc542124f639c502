package access

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/ambula-rehab/ambula/internal/auth"
	"github.com/ambula-rehab/ambula/internal/store"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/clinic/internal/field"
)

const (
	maxUsernameBytes = 128
	maxNameBytes     = 200
)

// An id comes from what is logged in with, so that the store itself keeps that unique.
func accountID(kind, name string) string { return "u" + auth.TokenID(kind + "\x00" + name)[:20] }

func localID(username string) string { return accountID("local", field.Caseless(username)) }

func userOf(r store.Record[*pb.StoredUser]) *pb.User {
	user := r.Value.GetUser()
	user.Revision = r.Revision
	return user
}

func checkUser(u *pb.User) error {
	if u.GetRole() < pb.Role_ROLE_RESEARCHER || u.GetRole() > pb.Role_ROLE_ADMINISTRATOR {
		return status.Error(codes.InvalidArgument, "the role is missing; use researcher, therapist or administrator")
	}
	return cmp.Or(field.Required("username", u.GetUsername(), maxUsernameBytes), field.Line("display name", u.GetDisplayName(), maxNameBytes))
}

func newUser(u *pb.User, password string) (*pb.StoredUser, error) {
	if err := checkUser(u); err != nil {
		return nil, err
	}
	hash, err := hashPassword(password)
	username := strings.TrimSpace(u.GetUsername())
	return &pb.StoredUser{PasswordHash: hash, User: &pb.User{
		UserId: localID(username), Username: username, DisplayName: cmp.Or(u.GetDisplayName(), username), Role: u.GetRole(), CreateTime: timestamppb.Now(),
	}}, err
}

func (s *Server) add(ctx context.Context, stored *pb.StoredUser) (*pb.User, error) {
	user, err := s.put(ctx, "user.create", stored, 0)
	if errors.Is(err, store.ErrConflict) {
		return nil, status.Error(codes.AlreadyExists, "that username is taken; choose another")
	}
	return user, err
}

func (s *Server) put(ctx context.Context, action string, stored *pb.StoredUser, revision uint64) (*pb.User, error) {
	user := stored.GetUser()
	detail := fmt.Sprintf("role %s, disabled %t", auth.RoleName(user.GetRole()), user.GetDisabled())
	err := s.audit.Write(ctx, &pb.AuditEntry{Action: action, ObjectId: user.GetUserId(), Detail: detail})
	if err == nil {
		user.Revision, err = s.users.Put(ctx, user.GetUserId(), stored, revision)
	}
	return user, err
}

// ListUsers implements the API.
func (s *Server) ListUsers(_ context.Context, r *pb.ListUsersRequest) (*pb.ListUsersResponse, error) {
	records, next, err := s.users.Page(byUsername, store.Query{}, r)
	page := &pb.ListUsersResponse{NextPageToken: next}
	for _, record := range records {
		page.Users = append(page.Users, userOf(record))
	}
	return page, err
}

// CreateUser implements the API.
func (s *Server) CreateUser(ctx context.Context, r *pb.CreateUserRequest) (*pb.CreateUserResponse, error) {
	stored, err := newUser(r.GetUser(), r.GetPassword())
	if err != nil {
		return nil, err
	}
	user, err := s.add(ctx, stored)
	return &pb.CreateUserResponse{User: user}, err
}

// UpdateUser implements the API.
func (s *Server) UpdateUser(ctx context.Context, r *pb.UpdateUserRequest) (*pb.UpdateUserResponse, error) {
	asked := r.GetUser()
	record, err := s.users.Get(ctx, asked.GetUserId())
	if err != nil {
		return nil, err
	}
	user := record.Value.GetUser()
	losesRights := asked.GetRole() != user.GetRole() || asked.GetDisabled()
	switch {
	case record.Revision != asked.GetRevision():
		return nil, store.ErrConflict
	case losesRights && user.GetUserId() == auth.From(ctx).UserID:
		return nil, status.Error(codes.FailedPrecondition, "you cannot demote or disable yourself; ask another administrator")
	case user.GetExternal() && (r.GetPassword() != "" || asked.GetRole() != user.GetRole()):
		return nil, status.Error(codes.FailedPrecondition, "this account's password and role come from the hospital's log-in; change them there")
	}
	user.DisplayName, user.Role, user.Disabled = cmp.Or(asked.GetDisplayName(), user.GetUsername()), asked.GetRole(), asked.GetDisabled()
	if err = checkUser(user); err == nil && r.GetPassword() != "" {
		record.Value.PasswordHash, err = hashPassword(r.GetPassword())
	}
	if err == nil {
		user, err = s.put(ctx, "user.update", record.Value, record.Revision)
	}
	if err == nil && (losesRights || r.GetPassword() != "") {
		err = s.revoke(ctx, user.GetUserId(), func(*pb.Token) bool { return true })
	}
	return &pb.UpdateUserResponse{User: user}, err
}
