package api

import (
	"context"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/ambula-rehab/ambula/internal/auth"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// A file's name or content may hold a patient's name, which a researcher must not
// learn. So a researcher's uploads and jobs get their account as the owner, and
// they see no others but the automatic gait reports.

// confinedTo returns the only owner that the caller may use, or nothing if they may use any.
func confinedTo(ctx context.Context) string {
	if caller := auth.From(ctx); !caller.Is(pb.Role_ROLE_THERAPIST) {
		return caller.UserID
	}
	return ""
}

func owns(ctx context.Context, owner string) bool {
	return confinedTo(ctx) == "" || confinedTo(ctx) == owner
}

func sees(ctx context.Context, job *pb.Job) bool {
	return owns(ctx, job.GetOwner()) || job.GetAutomatic()
}

var errNotOwn = status.Error(codes.PermissionDenied, "a researcher may use only their own jobs and uploads")

// checkOwnJob passes a job that is gone, for the call itself to answer.
func (s *Server) checkOwnJob(ctx context.Context, id string) error {
	if err := checkID("a job's id", id); err != nil || confinedTo(ctx) == "" {
		return err
	}
	job, err := s.job(ctx, id)
	if status.Code(err) == codes.NotFound {
		return nil
	} else if err == nil && !owns(ctx, job.GetOwner()) {
		return errNotOwn
	}
	return err
}
