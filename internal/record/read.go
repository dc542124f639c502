package record

import (
	"context"
	"errors"
	"fmt"
	"iter"

	"github.com/nats-io/nats.go/jetstream"
	"google.golang.org/protobuf/proto"

	"github.com/ambula-rehab/ambula/internal/bus"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// Has reports whether this service has recorded anything of a session.
func (r *Recorder) Has(ctx context.Context, session bus.Session) (bool, error) {
	if r.recovered[session] {
		return true, nil
	}
	_, err := r.stream.GetLastMsgForSubject(ctx, session.Record(r.service, "*"))
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return false, nil
	}
	return err == nil, err
}

// Read yields the stored chunks of a session, from every service, in the order
// in which they were stored. An error ends it.
func (r *Recorder) Read(ctx context.Context, session bus.Session) iter.Seq2[*pb.Chunk, error] {
	return func(yield func(*pb.Chunk, error) bool) {
		for next := uint64(1); ; {
			msg, err := r.stream.GetMsg(ctx, next, jetstream.WithGetMsgSubject(session.Record("*", "*")))
			if errors.Is(err, jetstream.ErrMsgNotFound) {
				return
			}
			chunk := &pb.Chunk{}
			if err == nil {
				next, err = msg.Sequence+1, proto.Unmarshal(msg.Data, chunk)
			}
			if err == nil && chunk.GetFormatVersion() > FormatVersion {
				err = fmt.Errorf("the recording has format %d, and this release reads up to %d; upgrade ambula", chunk.GetFormatVersion(), FormatVersion)
			}
			if !yield(chunk, err) || err != nil {
				return
			}
		}
	}
}
