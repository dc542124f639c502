// Package audit keeps the log of who did what, in a stream that NATS itself
// refuses to delete from. A Log is safe for concurrent use.
package audit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/ambula-rehab/ambula/internal/auth"
	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/store"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

const (
	formatVersion = 1
	streamName    = "AMBULA_AUDIT"
	subjectPrefix = "ambula.v1.audit."
	noPatient     = "_"

	writeWithin = 5 * time.Second
	// An entry that could not hold its act up is tried for this long.
	keepTryingFor = 10 * time.Minute
)

// Log is the audit log.
type Log struct {
	js     jetstream.JetStream
	stream jetstream.Stream
	log    *slog.Logger
}

// Open makes the stream if there is none.
func Open(ctx context.Context, js jetstream.JetStream, log *slog.Logger) (*Log, error) {
	stream, err := js.Stream(ctx, streamName)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		stream, err = js.CreateStream(ctx, jetstream.StreamConfig{
			Name: streamName, Subjects: []string{subjectPrefix + "*"}, Storage: jetstream.FileStorage,
			Discard: jetstream.DiscardNew, DenyDelete: true, DenyPurge: true,
		})
	}
	if err != nil {
		return nil, fmt.Errorf("cannot open the audit log: %w", err)
	}
	return &Log{js, stream, log}, nil
}

// Write stores an entry of the caller's. Without it, the act must not go ahead.
func (l *Log) Write(ctx context.Context, entry *pb.AuditEntry) error {
	stamp(ctx, entry)
	if err := l.publish(ctx, entry, bus.NewID()); err != nil {
		return status.Errorf(codes.Unavailable, "the audit log cannot be written, so this was not done: %v", bus.Explain(err))
	}
	return nil
}

// WriteLater is for acts that nothing may hold up, such as a stop.
func (l *Log) WriteLater(ctx context.Context, entry *pb.AuditEntry) {
	stamp(ctx, entry)
	go func() {
		id, deadline := bus.NewID(), time.Now().Add(keepTryingFor)
		for l.publish(context.Background(), entry, id) != nil {
			if time.Now().After(deadline) || l.js.Conn().IsClosed() {
				l.log.Error("an audit entry is lost", "action", entry.GetAction(), "actor", entry.GetActor(), "object", entry.GetObjectId())
				return
			}
			time.Sleep(time.Second)
		}
	}()
}

func stamp(ctx context.Context, entry *pb.AuditEntry) {
	entry.FormatVersion, entry.Time, entry.Actor = formatVersion, timestamppb.Now(), cmp.Or(entry.GetActor(), auth.From(ctx).Name())
}

func (l *Log) publish(ctx context.Context, entry *pb.AuditEntry, id string) error {
	data, err := proto.Marshal(entry)
	if err == nil {
		ctx, cancel := context.WithTimeout(ctx, writeWithin)
		defer cancel()
		_, err = l.js.Publish(ctx, subjectPrefix+cmp.Or(entry.GetPatientId(), noPatient), data, jetstream.WithMsgID(id))
	}
	return err
}

// Page returns entries, newest first: all, or one patient's.
func (l *Log) Page(ctx context.Context, patientID string, page store.Paging) (entries []*pb.AuditEntry, next string, err error) {
	before := uint64(math.MaxUint64)
	if token := page.GetPageToken(); token != "" {
		if before, err = strconv.ParseUint(token, 10, 64); err != nil || before == 0 {
			return nil, "", store.ErrPageToken
		}
	}
	subject, from, size := subjectPrefix+cmp.Or(patientID, "*"), uint64(1), store.PageSize(page)
	if patientID == "" {
		// The stream has no holes, so the page's place is known.
		if last, err := l.stream.GetLastMsgForSubject(ctx, subject); err == nil {
			before = min(before, last.Sequence+1)
			from = before - min(before-1, uint64(size)+1)
		}
	}
	if entries, err = l.read(ctx, subject, from, before); err != nil {
		return nil, "", err
	}
	if slices.Reverse(entries); len(entries) > size {
		entries = entries[:size]
		next = strconv.FormatUint(entries[size-1].GetSequence(), 10)
	}
	return entries, next, nil
}

// Of returns all of a patient's entries, oldest first.
func (l *Log) Of(ctx context.Context, patientID string) ([]*pb.AuditEntry, error) {
	return l.read(ctx, subjectPrefix+patientID, 1, math.MaxUint64)
}

func (l *Log) read(ctx context.Context, subject string, from, before uint64) (entries []*pb.AuditEntry, _ error) {
	for {
		msg, err := l.stream.GetMsg(ctx, from, jetstream.WithGetMsgSubject(subject))
		if errors.Is(err, jetstream.ErrMsgNotFound) || err == nil && msg.Sequence >= before {
			return entries, nil
		}
		entry := &pb.AuditEntry{}
		if err == nil {
			err = proto.Unmarshal(msg.Data, entry)
		}
		if err != nil {
			return nil, status.Errorf(codes.Unavailable, "the audit log cannot be read: %v", err)
		}
		entry.Sequence, from = msg.Sequence, msg.Sequence+1
		entries = append(entries, entry)
	}
}
