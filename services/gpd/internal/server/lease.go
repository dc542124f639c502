package server

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/ambula-rehab/ambula/internal/bus"
)

const (
	leaseBucket = "ambula_walk_leases"
	leaseTTL    = 6 * time.Second
	renewEvery  = 2 * time.Second
)

var errOwned = errors.New("another gpd owns the session")

// openLeases keeps the bucket on disk, so that epochs never go back.
func openLeases(ctx context.Context, js jetstream.JetStream) (jetstream.KeyValue, error) {
	leases, err := js.KeyValue(ctx, leaseBucket)
	if errors.Is(err, jetstream.ErrBucketNotFound) {
		return js.CreateKeyValue(ctx, jetstream.KeyValueConfig{Bucket: leaseBucket, TTL: leaseTTL, Storage: jetstream.FileStorage})
	}
	return leases, err
}

// lease makes one replica the owner of a session. Its epoch is the revision
// that took it, which is higher than that of any earlier owner. Its value is a
// random id, a space, and the owner's address.
type lease struct {
	leases          jetstream.KeyValue
	key, owner      string
	epoch, revision uint64
}

func takeLease(ctx context.Context, leases jetstream.KeyValue, session bus.Session, address string) (*lease, error) {
	l := &lease{leases: leases, key: string(session), owner: bus.NewID() + " " + address}
	err := l.create(ctx)
	l.epoch = l.revision
	return l, err
}

func ownersAddress(ctx context.Context, leases jetstream.KeyValue, session bus.Session) (string, error) {
	entry, err := leases.Get(ctx, string(session))
	if err != nil {
		return "", err
	}
	_, address, _ := strings.Cut(string(entry.Value()), " ")
	return address, nil
}

func (l *lease) create(ctx context.Context) error {
	revision, err := l.leases.Create(ctx, l.key, []byte(l.owner))
	if errors.Is(err, jetstream.ErrKeyExists) {
		return errOwned
	}
	if err == nil {
		l.revision = revision
	}
	return err
}

// renew gives errOwned only when another owner is seen. While NATS is away no
// frames come either, so the walk may wait.
func (l *lease) renew(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, renewEvery)
	defer cancel()
	revision, err := l.leases.Update(ctx, l.key, []byte(l.owner), l.revision)
	if err == nil {
		l.revision = revision
		return nil
	}
	entry, err := l.leases.Get(ctx, l.key)
	switch {
	case errors.Is(err, jetstream.ErrKeyNotFound):
		return l.create(ctx)
	case err != nil:
		return err
	case string(entry.Value()) != l.owner:
		return errOwned
	}
	l.revision = entry.Revision() // an earlier update was stored, and its answer lost
	return nil
}

// hold renews the lease until ctx ends or another has it, and then lets it go.
func (l *lease) hold(ctx context.Context) error {
	ticker := time.NewTicker(renewEvery)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			l.release()
			return nil
		case <-ticker.C:
			if err := l.renew(ctx); errors.Is(err, errOwned) {
				return err
			}
		}
	}
}

func (l *lease) release() {
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	_ = l.leases.Delete(ctx, l.key, jetstream.LastRevision(l.revision)) // or else it expires
}
