// Package store keeps protobuf messages in a JetStream key-value bucket, changed
// by revision. Each process mirrors the bucket in memory, so that a page of a
// list costs the same however long the list, and a look-up works while NATS is away.
package store

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/ambula-rehab/ambula/internal/bus"
)

// FormatVersion is the first byte of every value. The message follows it.
const FormatVersion = 1

const answerWithin = 5 * time.Second

// Errors that callers act on. Like all of a Table's, they are gRPC statuses.
var (
	ErrNotFound = status.Error(codes.NotFound, "there is no such record")
	ErrConflict = status.Error(codes.Aborted, "someone else has changed this since you read it; read it again, and repeat your change")
)

// Table is one bucket. It is safe for concurrent use, and shares no message with its callers.
type Table[M proto.Message] struct {
	kv     jetstream.KeyValue
	mirror *mirror[M]
	stop   context.CancelFunc
}

// Record is a message with the revision that a change must quote.
type Record[M proto.Message] struct {
	Value    M
	Revision uint64
}

// Open makes the bucket if there is none, and returns once it is mirrored.
func Open[M proto.Message](ctx context.Context, js jetstream.JetStream, bucket string, indexes ...*Index[M]) (_ *Table[M], err error) {
	t := &Table[M]{mirror: newMirror(indexes)}
	if t.kv, err = js.KeyValue(ctx, bucket); errors.Is(err, jetstream.ErrBucketNotFound) {
		t.kv, err = js.CreateKeyValue(ctx, jetstream.KeyValueConfig{Bucket: bucket, Storage: jetstream.FileStorage})
	}
	if err == nil {
		var watching context.Context
		watching, t.stop = context.WithCancel(context.WithoutCancel(ctx))
		if err = t.mirror.follow(ctx, watching, t.kv); err != nil {
			t.stop()
		}
	}
	if err != nil {
		return nil, fmt.Errorf("cannot open %s on NATS, which needs JetStream: %w", bucket, err)
	}
	return t, nil
}

// Close ends the mirroring. It is safe twice.
func (t *Table[M]) Close() { t.stop() }

// Get reads a record from NATS, and so sees every change that was acknowledged.
func (t *Table[M]) Get(ctx context.Context, key string) (Record[M], error) {
	ctx, cancel := context.WithTimeout(ctx, answerWithin)
	defer cancel()
	entry, err := t.kv.Get(ctx, key)
	if err != nil {
		return Record[M]{}, explain(err)
	}
	value, err := decode[M](entry.Value())
	return Record[M]{value, entry.Revision()}, err
}

// Put stores a record if its revision is still the one given, where 0 means that
// there is none yet. It returns the new revision, once this process's lists show it.
func (t *Table[M]) Put(ctx context.Context, key string, value M, revision uint64) (uint64, error) {
	data, err := proto.MarshalOptions{}.MarshalAppend([]byte{FormatVersion}, value)
	if err != nil {
		return 0, status.Error(codes.InvalidArgument, err.Error())
	}
	ctx, cancel := context.WithTimeout(ctx, answerWithin)
	defer cancel()
	if revision == 0 {
		revision, err = t.kv.Create(ctx, key, data)
	} else {
		revision, err = t.kv.Update(ctx, key, data, revision)
	}
	if err != nil {
		return 0, explain(err)
	}
	t.mirror.await(ctx, func() bool { return t.mirror.revision >= revision })
	return revision, nil
}

// Change reads, changes and stores a record, again if another came between.
func (t *Table[M]) Change(ctx context.Context, key string, change func(M)) (Record[M], error) {
	for {
		r, err := t.Get(ctx, key)
		if err != nil {
			return r, err
		}
		change(r.Value)
		if r.Revision, err = t.Put(ctx, key, r.Value, r.Revision); !errors.Is(err, ErrConflict) {
			return r, err
		}
	}
}

// Delete removes a record if its revision is still the one given, or whatever it is with 0.
func (t *Table[M]) Delete(ctx context.Context, key string, revision uint64) error {
	ctx, cancel := context.WithTimeout(ctx, answerWithin)
	defer cancel()
	before, _ := t.Peek(key)
	if err := t.kv.Purge(ctx, key, jetstream.LastRevision(revision)); err != nil {
		return explain(err)
	}
	t.mirror.await(ctx, func() bool { it := t.mirror.items[key]; return it == nil || it.revision > before.Revision })
	return nil
}

func decode[M proto.Message](data []byte) (M, error) {
	var zero M
	if len(data) == 0 || data[0] > FormatVersion {
		return zero, status.Error(codes.FailedPrecondition, "the record was stored by a later release; upgrade ambula")
	}
	value := zero.ProtoReflect().Type().New().Interface()
	if err := proto.Unmarshal(data[1:], value); err != nil {
		return zero, status.Errorf(codes.DataLoss, "the record is damaged (%v); restore it from a backup", err)
	}
	return value.(M), nil
}

func explain(err error) error {
	switch {
	case errors.Is(err, jetstream.ErrKeyNotFound), errors.Is(err, jetstream.ErrInvalidKey):
		return ErrNotFound
	case errors.Is(err, jetstream.ErrKeyExists):
		return ErrConflict
	case bus.IsFull(err):
		return status.Error(codes.ResourceExhausted, bus.ErrFull.Error())
	default:
		return status.Errorf(codes.Unavailable, "the store on NATS does not answer (%v); try again when it is back", err)
	}
}
