package bus

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// Replicated returns a JetStream whose new streams and buckets are each kept on
// so many servers. Those that exist stay as they are.
func Replicated(js jetstream.JetStream, replicas int) jetstream.JetStream {
	if replicas <= 1 {
		return js
	}
	return replicated{js, replicas}
}

type replicated struct {
	jetstream.JetStream
	replicas int
}

// Persist asks again, for 15 s in all, while no answer comes. A cluster ignores questions about a
// stream or a consumer that is electing its first leader, as when two services start together.
func Persist[Question, Answer any](ctx context.Context, ask func(context.Context, Question) (Answer, error), q Question) (answer Answer, err error) {
	for patience := time.Second; patience <= 8*time.Second; patience *= 2 {
		asking, cancel := context.WithTimeout(ctx, patience)
		answer, err = ask(asking, q)
		if cancel(); !errors.Is(err, context.DeadlineExceeded) || ctx.Err() != nil {
			break
		}
	}
	return answer, err
}

func (r replicated) Stream(ctx context.Context, name string) (jetstream.Stream, error) {
	return Persist(ctx, r.JetStream.Stream, name)
}

func (r replicated) KeyValue(ctx context.Context, bucket string) (jetstream.KeyValue, error) {
	return Persist(ctx, r.JetStream.KeyValue, bucket)
}

func (r replicated) ObjectStore(ctx context.Context, bucket string) (jetstream.ObjectStore, error) {
	return Persist(ctx, r.JetStream.ObjectStore, bucket)
}

func (r replicated) CreateStream(ctx context.Context, c jetstream.StreamConfig) (jetstream.Stream, error) {
	c.Replicas = r.replicas
	return Persist(ctx, r.JetStream.CreateStream, c)
}

func (r replicated) CreateKeyValue(ctx context.Context, c jetstream.KeyValueConfig) (jetstream.KeyValue, error) {
	c.Replicas = r.replicas
	return Persist(ctx, r.JetStream.CreateKeyValue, c)
}

func (r replicated) CreateObjectStore(ctx context.Context, c jetstream.ObjectStoreConfig) (jetstream.ObjectStore, error) {
	c.Replicas = r.replicas
	return Persist(ctx, r.JetStream.CreateObjectStore, c)
}

func (r replicated) CreateOrUpdateConsumer(ctx context.Context, stream string, c jetstream.ConsumerConfig) (jetstream.Consumer, error) {
	return Persist(ctx, func(ctx context.Context, c jetstream.ConsumerConfig) (jetstream.Consumer, error) {
		return r.JetStream.CreateOrUpdateConsumer(ctx, stream, c)
	}, c)
}
