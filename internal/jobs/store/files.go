package store

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"google.golang.org/protobuf/encoding/protodelim"

	"github.com/ambula-rehab/ambula/internal/jobs"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// Files are stored as their pieces, in objects NAME/0, NAME/1 and so on. The
// client sends a whole object before it waits for an acknowledgement, so one
// large object would overrun the server and stand in the way of recordings.
const (
	segmentBytes   = 4 << 20
	chunkBytes     = 512 << 10
	segmentTimeout = 30 * time.Second
	lastKey        = "last"
)

func segmentName(name string, n int) string { return fmt.Sprintf("%s/%d", name, n) }

// write stores files whole or not at all.
func (s *Store) write(ctx context.Context, name string, pieces jobs.Pieces) (err error) {
	defer func() {
		if err != nil {
			_ = s.eraseFiles(context.WithoutCancel(ctx), name) // the first error is the one to mend
		}
	}()
	var segment bytes.Buffer
	n := 0
	for piece, err := range pieces {
		if err == nil && segment.Len() >= segmentBytes {
			err, n = s.put(ctx, segmentName(name, n), &segment, false), n+1
		}
		if err == nil {
			_, err = protodelim.MarshalTo(&segment, piece)
		}
		if err != nil {
			return err
		}
	}
	return s.put(ctx, segmentName(name, n), &segment, true)
}

func (s *Store) put(ctx context.Context, name string, content io.Reader, isLast bool) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	// A Put that is cancelled leaves chunks that nothing names.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), segmentTimeout)
	defer cancel()
	meta := jetstream.ObjectMeta{Name: name, Opts: &jetstream.ObjectMetaOptions{ChunkSize: chunkBytes}}
	if isLast {
		meta.Metadata = map[string]string{lastKey: "true"}
	}
	_, err := s.files.Put(ctx, meta, content)
	return err
}

func (s *Store) read(ctx context.Context, name string) jobs.Pieces {
	return func(yield func(*pb.FilePiece, error) bool) {
		var segment bytes.Buffer
		for n, isLast := 0, false; !isLast; n++ {
			var err error
			isLast, err = s.get(ctx, segmentName(name, n), &segment)
			for err == nil && segment.Len() > 0 {
				piece := &pb.FilePiece{}
				if err = protodelim.UnmarshalFrom(&segment, piece); err == nil && !yield(piece, nil) {
					return
				}
			}
			if err != nil {
				yield(nil, err)
				return
			}
		}
	}
}

func (s *Store) get(ctx context.Context, name string, into *bytes.Buffer) (isLast bool, err error) {
	ctx, cancel := context.WithTimeout(ctx, segmentTimeout)
	defer cancel()
	object, err := s.files.Get(ctx, name)
	if errors.Is(err, jetstream.ErrObjectNotFound) {
		return false, ErrNotFound
	} else if err != nil {
		return false, err
	}
	defer object.Close()
	info, err := object.Info()
	if err != nil {
		return false, err
	}
	_, err = into.ReadFrom(object)
	return info.Metadata[lastKey] != "", err
}

// eraseFiles also finishes what an earlier call left half done.
func (s *Store) eraseFiles(ctx context.Context, name string) error {
	for n := 0; ; n++ {
		if err := s.files.Delete(ctx, segmentName(name, n)); errors.Is(err, jetstream.ErrObjectNotFound) {
			return nil
		} else if err != nil {
			return err
		}
	}
}
