// Package cache holds what may be lost: the live board and the counts of failed
// log-ins. A cluster shares them in Redis, and a single process has a twin of it.
package cache

import (
	"context"
	"time"
)

// Cache is safe for concurrent use. Keys have only letters, digits and ":".
type Cache interface {
	// Set stores a value for a time.
	Set(ctx context.Context, key string, value []byte, ttl time.Duration) error
	// Values returns the value of each key that has a prefix, in no order.
	Values(ctx context.Context, prefix string) ([][]byte, error)
	// Add adds to a count, and returns it. The count ends a window after it began.
	Add(ctx context.Context, key string, n int64, window time.Duration) (int64, error)
	Delete(ctx context.Context, key string) error
}
