package bus

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// electing ignores the questions that come before a time.
type electing struct {
	jetstream.JetStream
	until time.Time
}

func (e electing) KeyValue(ctx context.Context, _ string) (jetstream.KeyValue, error) {
	if time.Now().Before(e.until) {
		<-ctx.Done()
		return nil, ctx.Err()
	}
	return nil, jetstream.ErrBucketNotFound
}

func TestAClusterIsAskedAgainUntilItAnswers(t *testing.T) {
	const s = time.Second
	for _, c := range []struct {
		election, patience, took time.Duration
		want                     error
	}{
		{0, time.Hour, 0, jetstream.ErrBucketNotFound},
		{2 * s, time.Hour, 3 * s, jetstream.ErrBucketNotFound},
		{time.Hour, time.Hour, 15 * s, context.DeadlineExceeded},
		{time.Hour, 2 * s, 2 * s, context.DeadlineExceeded},
	} {
		synctest.Test(t, func(t *testing.T) {
			ctx, cancel := context.WithTimeout(t.Context(), c.patience)
			defer cancel()
			began := time.Now()
			_, err := Replicated(electing{until: began.Add(c.election)}, 3).KeyValue(ctx, "a")
			if !errors.Is(err, c.want) || time.Since(began) != c.took {
				t.Errorf("%+v: %v after %v", c, err, time.Since(began))
			}
		})
	}
}
