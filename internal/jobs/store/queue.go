package store

import (
	"context"
	"errors"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"google.golang.org/protobuf/proto"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/jobs"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// MaxQueued is the most jobs that have not ended, in both queues together.
const MaxQueued = 100_000

// Only the queue is stored. The other subjects carry what may be lost.
func queueSubject(queue jobs.Queue) string { return "ambula.v1.jobs.queue." + string(queue) }
func roomSubject(queue jobs.Queue) string  { return "ambula.v1.jobs.room." + string(queue) }
func changedSubject(id string) string      { return "ambula.v1.jobs.changed." + id }
func progressSubject(id string) string     { return "ambula.v1.jobs.progress." + id }

const (
	progressWithin = 200 * time.Millisecond
	roomWithin     = time.Second
)

// Consumer returns the queue's one consumer, which its workers share. Each
// message holds a job's id, and comes again if its worker is silent for the lease.
func (s *Store) Consumer(ctx context.Context, queue jobs.Queue, lease time.Duration) (jetstream.Consumer, error) {
	config := jetstream.ConsumerConfig{
		Durable: string(queue), FilterSubject: queueSubject(queue), AckPolicy: jetstream.AckExplicitPolicy, AckWait: lease, MaxAckPending: -1,
	}
	return bus.Persist(ctx, s.queue.CreateOrUpdateConsumer, config)
}

// Depth counts the jobs of a queue that wait, and those that a worker has taken and not ended.
func (s *Store) Depth(ctx context.Context, queue jobs.Queue) (waiting, held int, err error) {
	consumer, err := s.js.Consumer(ctx, queueStream, string(queue))
	if err != nil {
		return 0, 0, err
	}
	return int(consumer.CachedInfo().NumPending), consumer.CachedInfo().NumAckPending, nil
}

func (s *Store) announce(id string) {
	_ = s.conn.Publish(changedSubject(id), nil) // followers also look by themselves
}

// Follow calls look at once, when the job changes, and at an interval, until look reports that it is done.
func (s *Store) Follow(ctx context.Context, id string, every time.Duration, look func() (isDone bool)) error {
	changed := make(chan struct{}, 1)
	sub, err := s.conn.Subscribe(changedSubject(id), func(*nats.Msg) {
		select {
		case changed <- struct{}{}:
		default:
		}
	})
	if err != nil {
		return err
	}
	defer unsubscribe(sub)
	ticker := time.NewTicker(every)
	defer ticker.Stop()
	for !look() {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-changed:
		case <-ticker.C:
		}
	}
	return nil
}

// OfferProgress answers for a running job until stop is called.
func (s *Store) OfferProgress(id string, now func() *pb.JobProgress) (stop func(), err error) {
	sub, err := s.conn.Subscribe(progressSubject(id), func(request *nats.Msg) {
		if answer, err := proto.Marshal(now()); err == nil {
			_ = request.Respond(answer) // progress may be lost
		}
	})
	return func() { unsubscribe(sub) }, err
}

// Progress asks a job's worker how far it is. It is nil if none answers.
func (s *Store) Progress(ctx context.Context, id string) *pb.JobProgress {
	ctx, cancel := context.WithTimeout(ctx, progressWithin)
	defer cancel()
	progress := &pb.JobProgress{}
	if answer, err := s.conn.RequestWithContext(ctx, progressSubject(id), nil); err != nil || proto.Unmarshal(answer.Data, progress) != nil {
		return nil
	}
	return progress
}

// OfferRoom tells whoever asks that this worker can give a job so much memory, until stop is called.
func (s *Store) OfferRoom(queue jobs.Queue, bytes int64) (stop func(), err error) {
	sub, err := s.conn.Subscribe(roomSubject(queue), func(request *nats.Msg) {
		if wanted, err := strconv.ParseInt(string(request.Data), 10, 64); err == nil && wanted <= bytes {
			_ = request.Respond(nil) // without NATS, the asker decides nothing
		}
	})
	return func() { unsubscribe(sub) }, err
}

// HasRoom asks whether any of a queue's workers, busy or not, can give a job so much memory.
func (s *Store) HasRoom(queue jobs.Queue, bytes int64) (bool, error) {
	_, err := s.conn.Request(roomSubject(queue), strconv.AppendInt(nil, bytes, 10), roomWithin)
	if errors.Is(err, nats.ErrTimeout) && s.conn.IsConnected() {
		return false, nil
	}
	return err == nil, err
}

func unsubscribe(sub *nats.Subscription) {
	_ = sub.Unsubscribe() // it fails only on a closed connection
}
