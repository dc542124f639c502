package record

import (
	"context"
	"fmt"
	"time"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/host"
)

// RoomForASession is the least that must be free for one to begin: hours of two insoles.
const RoomForASession = 256 << 20

// CheckRoom refuses a new session that there might be no room for.
func (r *Recorder) CheckRoom(ctx context.Context) error {
	if free, err := host.FreeBytes(r.dir); err == nil && free < RoomForASession {
		return fmt.Errorf("the disk of the data folder has only %d MiB free, and a session needs %d; free some, or choose another with --data", free>>20, RoomForASession>>20)
	}
	// A broker that is away is no reason: the spool is there for that.
	stream, err := r.store.Stream(ctx, streamName)
	if err == nil {
		info := stream.CachedInfo()
		if limit := info.Config.MaxBytes; limit > 0 && int64(info.State.Bytes)+RoomForASession > limit {
			return bus.ErrFull
		}
	}
	if r.isFull.Load() {
		return bus.ErrFull
	}
	return nil
}

// Retain makes NATS delete each part of a recording once it is so old, or with 0 keep it for ever.
func (r *Recorder) Retain(ctx context.Context, age time.Duration) error {
	stream, err := r.store.Stream(ctx, streamName)
	if err == nil && stream.CachedInfo().Config.MaxAge != age {
		config := stream.CachedInfo().Config
		config.MaxAge = age
		_, err = r.store.UpdateStream(ctx, config)
	}
	if err != nil {
		return fmt.Errorf("cannot set the recordings' retention: %w", err)
	}
	return nil
}
