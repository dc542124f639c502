package store

import (
	"cmp"
	"context"
	"errors"
	"iter"

	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/jobs"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

func uploadName(id string) string { return "upload/" + id }

// CreateUpload stores pieces. Whoever yields them keeps their tally. The record
// comes first, so that what a killed process leaves can be found and erased.
func (s *Store) CreateUpload(ctx context.Context, owner string, pieces jobs.Pieces, tally *jobs.Tally) (_ *pb.Upload, err error) {
	id := bus.NewID()
	upload := &pb.Upload{UploadId: id, Owner: owner, CreateTime: timestamppb.Now()}
	stored := &pb.StoredUpload{FormatVersion: FormatVersion, Upload: upload}
	if err := s.uploads.enlist(ctx, id, listsOf(owner)); err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			_ = s.eraseUpload(context.WithoutCancel(ctx), upload) // it stays in its lists until it is erased
		}
	}()
	revision, err := s.uploads.create(ctx, id, stored)
	if err == nil {
		err = s.write(ctx, uploadName(id), pieces)
	}
	if err != nil {
		return nil, err
	}
	upload.FirstPath, upload.FileCount, upload.SizeBytes = tally.FirstPath, uint32(tally.Files), uint64(tally.Bytes)
	if isOurs, err := s.uploads.update(ctx, id, stored, revision); !isOurs {
		return nil, cmp.Or(err, ErrNotFound)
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

// DeleteUpload erases an upload, if there is one.
func (s *Store) DeleteUpload(ctx context.Context, id string) error {
	upload, err := s.Upload(ctx, id)
	if errors.Is(err, ErrNotFound) {
		return nil
	} else if err != nil {
		return err
	}
	return s.eraseUpload(ctx, upload)
}

// eraseUpload takes the files before the record, so that none outlives its place in a list.
func (s *Store) eraseUpload(ctx context.Context, upload *pb.Upload) error {
	if err := s.eraseFiles(ctx, uploadName(upload.GetUploadId())); err != nil {
		return err
	}
	return s.uploads.erase(ctx, upload.GetUploadId(), listsOf(upload.GetOwner()))
}
