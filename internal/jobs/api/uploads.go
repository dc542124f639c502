package api

import (
	"context"
	"errors"
	"io"

	"google.golang.org/grpc"

	"github.com/ambula-rehab/ambula/internal/jobs"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// CreateUpload implements the API.
func (s *Server) CreateUpload(stream grpc.ClientStreamingServer[pb.CreateUploadRequest, pb.CreateUploadResponse]) error {
	first, err := stream.Recv()
	if errors.Is(err, io.EOF) {
		return invalid(errors.New("the upload is empty; send at least one piece"))
	} else if err != nil {
		return err
	}
	if err := checkLabel("an owner", first.GetOwner()); err != nil {
		return err
	}
	var tally jobs.Tally
	upload, err := s.Store.CreateUpload(stream.Context(), first.GetOwner(), func(yield func(*pb.FilePiece, error) bool) {
		for next, err := first, error(nil); !errors.Is(err, io.EOF); next, err = stream.Recv() {
			// A copy leaves out unknown fields, which no limit would count.
			piece := &pb.FilePiece{Path: next.GetPiece().GetPath(), Content: next.GetPiece().GetContent()}
			if err == nil {
				if refusal := tally.Add(piece); refusal != nil {
					err = invalid(refusal)
				}
			}
			if !yield(piece, err) || err != nil {
				return
			}
		}
	}, &tally)
	if err != nil {
		return explain("the upload", err)
	}
	return stream.SendAndClose(&pb.CreateUploadResponse{Upload: upload})
}

// GetUpload implements the API.
func (s *Server) GetUpload(ctx context.Context, r *pb.GetUploadRequest) (*pb.GetUploadResponse, error) {
	upload, err := s.upload(ctx, r.GetUploadId())
	return &pb.GetUploadResponse{Upload: upload}, err
}

func (s *Server) upload(ctx context.Context, id string) (*pb.Upload, error) {
	if err := checkID("an upload's id", id); err != nil {
		return nil, err
	}
	upload, err := s.Store.Upload(ctx, id)
	return upload, explain("upload "+id, err)
}

// ListUploads implements the API.
func (s *Server) ListUploads(ctx context.Context, r *pb.ListUploadsRequest) (*pb.ListUploadsResponse, error) {
	if err := checkLabel("an owner", r.GetOwner()); err != nil {
		return nil, err
	}
	uploads, next, err := page(r.GetPageSize(), s.Store.Uploads(ctx, r.GetOwner(), r.GetPageToken()), nil)
	return &pb.ListUploadsResponse{Uploads: uploads, NextPageToken: next}, err
}

// DeleteUpload implements the API.
func (s *Server) DeleteUpload(ctx context.Context, r *pb.DeleteUploadRequest) (*pb.DeleteUploadResponse, error) {
	if err := checkID("an upload's id", r.GetUploadId()); err != nil {
		return nil, err
	}
	return &pb.DeleteUploadResponse{}, explain("upload "+r.GetUploadId(), s.Store.DeleteUpload(ctx, r.GetUploadId()))
}
