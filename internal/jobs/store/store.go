// Package store keeps jobs and uploads in JetStream: their records in key-value,
// their files in the object store, and the jobs that wait in a work queue. Any
// number of processes may share them. A Store is safe for concurrent use.
package store

import (
	"context"
	"errors"
	"fmt"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// FormatVersion is written into every record.
const FormatVersion = 1

const (
	jobsBucket    = "AMBULA_JOBS"
	uploadsBucket = "AMBULA_UPLOADS"
	filesBucket   = "AMBULA_FILES"
	queueStream   = "AMBULA_JOB_QUEUE"
)

// The errors that a caller can act on.
var (
	ErrNotFound    = errors.New("it does not exist, or was deleted")
	ErrNewerFormat = errors.New("a newer release stored it; upgrade ambula")
	ErrPageToken   = errors.New("the page token is not one that this list gave; start again without it")
)

// Store is the jobs and uploads of a cluster.
type Store struct {
	js            jetstream.JetStream
	conn          *nats.Conn
	jobs, uploads ledger
	files         jetstream.ObjectStore
	queue         jetstream.Stream
}

// Open makes whatever is missing, and leaves the rest as its operator has set it.
func Open(ctx context.Context, js jetstream.JetStream) (*Store, error) {
	s := &Store{js: js, conn: js.Conn()}
	if err := s.open(ctx); err != nil {
		return nil, fmt.Errorf("cannot open the jobs (%w); NATS needs JetStream, as in nats-server -js", err)
	}
	return s, nil
}

func (s *Store) open(ctx context.Context) (err error) {
	if s.jobs, err = openLedger(ctx, s.js, jobsBucket); err != nil {
		return err
	}
	if s.uploads, err = openLedger(ctx, s.js, uploadsBucket); err != nil {
		return err
	}
	if s.files, err = s.js.ObjectStore(ctx, filesBucket); errors.Is(err, jetstream.ErrBucketNotFound) {
		s.files, err = s.js.CreateObjectStore(ctx, jetstream.ObjectStoreConfig{Bucket: filesBucket})
	}
	if err != nil {
		return err
	}
	if s.queue, err = s.js.Stream(ctx, queueStream); errors.Is(err, jetstream.ErrStreamNotFound) {
		s.queue, err = s.js.CreateStream(ctx, jetstream.StreamConfig{
			Name: queueStream, Subjects: []string{queueSubject("*")}, Retention: jetstream.WorkQueuePolicy,
			// A full queue refuses new jobs; it never drops one that waits.
			MaxMsgs: MaxQueued, Discard: jetstream.DiscardNew,
		})
	}
	return err
}

func checkFormat(version uint32) error {
	if version > FormatVersion {
		return ErrNewerFormat
	}
	return nil
}
