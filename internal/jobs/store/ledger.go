package store

import (
	"context"
	"errors"
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/nats-io/nats.go/jetstream"
	"google.golang.org/protobuf/proto"
)

// ledger is a bucket of records under item.ID. Empty keys under LIST.ID put each
// in its lists, so that a list is read without its records. Their revisions give its order.
type ledger struct{ kv jetstream.KeyValue }

const listOfAll = "all"

func ownerList(owner string) string {
	if owner == "" {
		return listOfAll
	}
	return "owner." + owner
}

func listsOf(owner string, sessions ...string) []string {
	lists := []string{listOfAll, ownerList(owner)}
	for _, session := range sessions {
		lists = append(lists, "session."+session)
	}
	slices.Sort(lists)
	return slices.Compact(lists)
}

func openLedger(ctx context.Context, js jetstream.JetStream, bucket string) (ledger, error) {
	kv, err := js.KeyValue(ctx, bucket)
	if errors.Is(err, jetstream.ErrBucketNotFound) {
		kv, err = js.CreateKeyValue(ctx, jetstream.KeyValueConfig{Bucket: bucket})
	}
	return ledger{kv}, err
}

// enlist comes before create, so that no record is ever missing from its owner's list.
func (l ledger) enlist(ctx context.Context, id string, lists []string) error {
	for _, list := range lists {
		if _, err := l.kv.Create(ctx, list+"."+id, nil); err != nil && !errors.Is(err, jetstream.ErrKeyExists) {
			return err
		}
	}
	return nil
}

func (l ledger) create(ctx context.Context, id string, record proto.Message) (revision uint64, err error) {
	value, err := proto.Marshal(record)
	if err != nil {
		return 0, err
	}
	return l.kv.Create(ctx, "item."+id, value)
}

func (l ledger) get(ctx context.Context, id string, record proto.Message) (revision uint64, err error) {
	entry, err := l.kv.Get(ctx, "item."+id)
	if errors.Is(err, jetstream.ErrKeyNotFound) {
		return 0, ErrNotFound
	} else if err != nil {
		return 0, err
	}
	return entry.Revision(), proto.Unmarshal(entry.Value(), record)
}

// update reports false if someone else has changed the record since that revision.
func (l ledger) update(ctx context.Context, id string, record proto.Message, revision uint64) (bool, error) {
	value, err := proto.Marshal(record)
	if err == nil {
		_, err = l.kv.Update(ctx, "item."+id, value, revision)
	}
	if errors.Is(err, jetstream.ErrKeyExists) || errors.Is(err, jetstream.ErrKeyRevisionMismatch) {
		return false, nil
	}
	return err == nil, err
}

func (l ledger) erase(ctx context.Context, id string, lists []string) error {
	for _, prefix := range append([]string{"item"}, lists...) {
		if err := l.kv.Purge(ctx, prefix+"."+id); err != nil {
			return err
		}
	}
	return nil
}

// Listed is a record with the token of the page that starts at it.
type Listed[T any] struct {
	Record T
	Token  string
}

// list yields a list's records from a token on, newest first. An error ends it.
func list[T any](ctx context.Context, l ledger, name, token string, get func(context.Context, string) (T, error)) iter.Seq2[Listed[T], error] {
	return func(yield func(Listed[T], error) bool) {
		entries, err := l.entries(ctx, name, token)
		if err != nil {
			yield(Listed[T]{}, err)
			return
		}
		for _, entry := range slices.Backward(entries) {
			record, err := get(ctx, strings.TrimPrefix(entry.Key(), name+"."))
			if errors.Is(err, ErrNotFound) {
				continue
			}
			if !yield(Listed[T]{record, strconv.FormatUint(entry.Revision(), 10)}, err) || err != nil {
				return
			}
		}
	}
}

func (l ledger) entries(ctx context.Context, name, token string) (entries []jetstream.KeyValueEntry, err error) {
	newest := uint64(math.MaxUint64)
	if token != "" {
		if newest, err = strconv.ParseUint(token, 10, 64); err != nil {
			return nil, ErrPageToken
		}
	}
	watcher, err := l.kv.Watch(ctx, name+".*", jetstream.MetaOnly(), jetstream.IgnoreDeletes())
	if err != nil {
		return nil, err
	}
	defer func() {
		_ = watcher.Stop() // it may have ended with ctx
		for range watcher.Updates() {
		}
	}()
	for entry := range watcher.Updates() {
		if entry == nil || entry.Revision() > newest {
			return entries, nil
		}
		entries = append(entries, entry)
	}
	return nil, errors.Join(errors.New("the list was cut short"), ctx.Err())
}
