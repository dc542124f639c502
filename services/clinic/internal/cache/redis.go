package cache

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/redis/go-redis/v9/logging"
)

const (
	keyPrefix = "ambula:"
	// Nothing here is worth waiting for.
	answerWithin = 500 * time.Millisecond
	pingEvery    = 5 * time.Second
)

// Its callers report a failure once; the library would on every try.
func init() { logging.Disable() }

// Redis is a Cache on a server of version 7 or later.
type Redis struct{ client *redis.Client }

// NewRedis connects when it is first used, so a server that is away keeps nothing from starting.
func NewRedis(url, password string) (Redis, error) {
	options, err := redis.ParseURL(url)
	if err != nil { // which may quote the password
		return Redis{}, errors.New("--redis is not a Redis URL; use redis://:PASSWORD@HOST:6379")
	}
	options.DialTimeout, options.ReadTimeout, options.WriteTimeout, options.PoolTimeout = answerWithin, answerWithin, answerWithin, answerWithin
	options.Password = cmp.Or(options.Password, password)
	options.MaxRetries, options.DialerRetries = -1, 1
	return Redis{redis.NewClient(options)}, nil
}

// Close closes the connections.
func (r Redis) Close() error { return r.client.Close() }

// Watch tells 1 or 0, as the server answers or not, until it is stopped.
func (r Redis) Watch(tell func(isUp int64)) (stop func()) {
	ctx, stop := context.WithCancel(context.Background())
	go func() {
		for ctx.Err() == nil {
			if r.client.Ping(ctx).Err() == nil {
				tell(1)
			} else {
				tell(0)
			}
			select {
			case <-ctx.Done():
			case <-time.After(pingEvery):
			}
		}
	}()
	return stop
}

// Set implements Cache.
func (r Redis) Set(ctx context.Context, key string, value []byte, ttl time.Duration) error {
	return r.client.Set(ctx, keyPrefix+key, value, ttl).Err()
}

// Values implements Cache.
func (r Redis) Values(ctx context.Context, prefix string) ([][]byte, error) {
	scan := r.client.Scan(ctx, 0, keyPrefix+prefix+"*", 1000).Iterator()
	keys := slices.Sorted(scan.Vals(ctx))
	if scan.Err() != nil || len(keys) == 0 {
		return nil, scan.Err()
	}
	// SCAN may give a key twice.
	found, err := r.client.MGet(ctx, slices.Compact(keys)...).Result()
	var values [][]byte
	for _, value := range found {
		if text, isThere := value.(string); isThere {
			values = append(values, []byte(text))
		}
	}
	return values, err
}

// Add implements Cache.
func (r Redis) Add(ctx context.Context, key string, n int64, window time.Duration) (int64, error) {
	both := r.client.TxPipeline()
	count := both.IncrBy(ctx, keyPrefix+key, n)
	both.ExpireNX(ctx, keyPrefix+key, window)
	_, err := both.Exec(ctx)
	return count.Val(), err
}

// Delete implements Cache.
func (r Redis) Delete(ctx context.Context, key string) error {
	return r.client.Del(ctx, keyPrefix+key).Err()
}
