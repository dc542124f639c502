package record

import (
	"context"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/ambula-rehab/ambula/internal/bus"
)

// Erase removes all that is stored of a session that has ended, from every service.
func (r *Recorder) Erase(ctx context.Context, session bus.Session) error {
	return r.stream.Purge(ctx, jetstream.WithPurgeSubject(session.Record("*", "*")))
}
