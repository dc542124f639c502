package store

import (
	"context"
	"errors"
	"iter"

	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/jobs"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

func uploadName(id string) string { return "upload/" + id }

// CreateUpload stores pieces. Whoever yields them keeps their tally.
func (s *Store) CreateUpload(ctx context.Context, owner string, pieces jobs.Pieces, tally *jobs.Tally) (*pb.Upload, error) {
	id := bus.NewID()
	if err := s.write(ctx, uploadName(id), pieces); err != nil {
		return nil, err
	}
	upload := &pb.Upload{
		UploadId: id, Owner: owner, FirstPath: tally.FirstPath, FileCount: uint32(tally.Files), SizeBytes: uint64(tally.Bytes), CreateTime: timestamppb.Now(),
	}
	err := s.uploads.enlist(ctx, id, listsOf(owner))
	if err == nil {
		err = s.uploads.create(ctx, id, &pb.StoredUpload{FormatVersion: FormatVersion, Upload: upload})
	}
	if err != nil {
		return nil, errors.Join(err, s.eraseFiles(context.WithoutCancel(ctx), uploadName(id)))
	}
	return upload, nil
}

// Upload describes an upload.
func (s *Store) Upload(ctx context.Context, id string) (*pb.Upload, error) {
	var stored pb.StoredUpload
	if _, err := s.uploads.get(ctx, id, &stored); err != nil {
		return nil, err
	}
	return stored.GetUpload(), checkFormat(stored.GetFormatVersion())
}

// Uploads yields an owner's uploads, or all, newest first.
func (s *Store) Uploads(ctx context.Context, owner, token string) iter.Seq2[Listed[*pb.Upload], error] {
	return list(ctx, s.uploads, ownerList(owner), token, s.Upload)
}

// ReadUpload yields an upload's files.
func (s *Store) ReadUpload(ctx context.Context, id string) jobs.Pieces {
	return s.read(ctx, uploadName(id))
}

// DeleteUpload erases the files before the record, so that none outlives its place in a list.
func (s *Store) DeleteUpload(ctx context.Context, id string) error {
	upload, err := s.Upload(ctx, id)
	if errors.Is(err, ErrNotFound) {
		return nil
	}
	if err == nil {
		err = s.eraseFiles(ctx, uploadName(id))
	}
	if err != nil {
		return err
	}
	return s.uploads.erase(ctx, id, listsOf(upload.GetOwner()))
}
