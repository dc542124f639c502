package bus

import (
	"context"

	"github.com/nats-io/nats.go/jetstream"
)

// Replicated returns a JetStream whose new streams and buckets are each kept on
// so many servers. Those that exist stay as they are.
func Replicated(js jetstream.JetStream, replicas int) jetstream.JetStream {
	return replicated{js, replicas}
}

type replicated struct {
	jetstream.JetStream
	replicas int
}

func (r replicated) CreateStream(ctx context.Context, c jetstream.StreamConfig) (jetstream.Stream, error) {
	c.Replicas = r.replicas
	return r.JetStream.CreateStream(ctx, c)
}

func (r replicated) CreateKeyValue(ctx context.Context, c jetstream.KeyValueConfig) (jetstream.KeyValue, error) {
	c.Replicas = r.replicas
	return r.JetStream.CreateKeyValue(ctx, c)
}

func (r replicated) CreateObjectStore(ctx context.Context, c jetstream.ObjectStoreConfig) (jetstream.ObjectStore, error) {
	c.Replicas = r.replicas
	return r.JetStream.CreateObjectStore(ctx, c)
}
