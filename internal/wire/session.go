package wire

import (
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/ambula-rehab/ambula/internal/bus"
)

// ToSession reads a request's session id. Its error is a gRPC status.
func ToSession(id string) (bus.Session, error) {
	session, err := bus.ParseSession(id)
	if err != nil {
		return "", status.Error(codes.InvalidArgument, err.Error())
	}
	return session, nil
}
