package api

import (
	"cmp"
	"context"
	"errors"
	"io"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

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
	first.Owner = cmp.Or(confinedTo(stream.Context()), first.GetOwner())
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
	if err == nil && !owns(ctx, upload.GetOwner()) {
		return nil, errNotOwn
	}
	return upload, explain("upload "+id, err)
}

// ReadUpload implements the API.
func (s *Server) ReadUpload(r *pb.ReadUploadRequest, stream grpc.ServerStreamingServer[pb.ReadUploadResponse]) error {
	if _, err := s.upload(stream.Context(), r.GetUploadId()); err != nil {
		return err
	}
	for piece, err := range s.Store.ReadUpload(stream.Context(), r.GetUploadId()) {
		if err == nil {
			err = stream.Send(&pb.ReadUploadResponse{Piece: piece})
		}
		if err != nil {
			return explain("upload "+r.GetUploadId(), err)
		}
	}
	return nil
}

// ListUploads implements the API.
func (s *Server) ListUploads(ctx context.Context, r *pb.ListUploadsRequest) (*pb.ListUploadsResponse, error) {
	if err := checkLabel("an owner", r.GetOwner()); err != nil {
		return nil, err
	}
	uploads, next, err := page(r.GetPageSize(), s.Store.Uploads(ctx, cmp.Or(confinedTo(ctx), r.GetOwner()), r.GetPageToken()), nil)
	return &pb.ListUploadsResponse{Uploads: uploads, NextPageToken: next}, err
}

// DeleteUpload implements the API.
func (s *Server) DeleteUpload(ctx context.Context, r *pb.DeleteUploadRequest) (*pb.DeleteUploadResponse, error) {
	if _, err := s.upload(ctx, r.GetUploadId()); err != nil && status.Code(err) != codes.NotFound {
		return nil, err
	}
	return &pb.DeleteUploadResponse{}, explain("upload "+r.GetUploadId(), s.Store.DeleteUpload(ctx, r.GetUploadId()))
}
