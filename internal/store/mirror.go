package store

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"
	"sync"

	"github.com/nats-io/nats.go/jetstream"
	"google.golang.org/protobuf/proto"
)

// Index is an order in which a table can be listed.
type Index[M proto.Message] struct {
	// Order gives a record's place. Records that a list takes together share a prefix.
	Order func(M) string
	// Text, if set, gives what a search looks in.
	Text func(M) string
}

type item struct {
	key      string
	data     []byte
	revision uint64
}

type place struct {
	order, text string
	pairs       uint64
	*item
}

// pairsOf sets a bit for each pair of neighbouring bytes. A text that lacks a
// word's bits cannot hold the word, so a search passes most records at a glance.
func pairsOf(text string) (bits uint64) {
	for i := 1; i < len(text); i++ {
		bits |= 1 << ((uint(text[i-1])*11 + uint(text[i])) % 64)
	}
	return bits
}

func byOrder(a, b place) int {
	return cmp.Or(strings.Compare(a.order, b.order), strings.Compare(a.key, b.key))
}

type mirror[M proto.Message] struct {
	mu       sync.RWMutex // guards the fields below
	items    map[string]*item
	places   map[*Index[M]][]place
	revision uint64
	changed  chan struct{}
}

func newMirror[M proto.Message](indexes []*Index[M]) *mirror[M] {
	m := &mirror[M]{items: map[string]*item{}, places: map[*Index[M]][]place{}, changed: make(chan struct{})}
	for _, index := range indexes {
		m.places[index] = nil
	}
	return m
}

// follow loads the bucket within ctx, and then keeps up with it until watching ends.
func (m *mirror[M]) follow(ctx, watching context.Context, kv jetstream.KeyValue) error {
	watcher, err := kv.WatchAll(watching)
	if err != nil {
		return err
	}
	for isLoaded := false; !isLoaded; {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case entry, isOpen := <-watcher.Updates():
			if !isOpen {
				return errors.New("the connection closed")
			}
			if isLoaded = entry == nil; !isLoaded {
				m.keep(entry)
			}
		}
	}
	// Sorting once keeps the start quick, however large the bucket.
	for _, it := range m.items {
		m.eachPlace(it, func(index *Index[M], p place) { m.places[index] = append(m.places[index], p) })
	}
	for _, places := range m.places {
		slices.SortFunc(places, byOrder)
	}
	go func() {
		for entry := range watcher.Updates() {
			if entry != nil {
				m.apply(entry)
			}
		}
	}()
	return nil
}

func (m *mirror[M]) keep(entry jetstream.KeyValueEntry) {
	m.revision = max(m.revision, entry.Revision())
	if delete(m.items, entry.Key()); entry.Operation() == jetstream.KeyValuePut {
		m.items[entry.Key()] = &item{entry.Key(), entry.Value(), entry.Revision()}
	}
}

func (m *mirror[M]) apply(entry jetstream.KeyValueEntry) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.eachPlace(m.items[entry.Key()], func(index *Index[M], p place) {
		if i, isThere := slices.BinarySearchFunc(m.places[index], p, byOrder); isThere {
			m.places[index] = slices.Delete(m.places[index], i, i+1)
		}
	})
	m.keep(entry)
	m.eachPlace(m.items[entry.Key()], func(index *Index[M], p place) {
		i, _ := slices.BinarySearchFunc(m.places[index], p, byOrder)
		m.places[index] = slices.Insert(m.places[index], i, p)
	})
	close(m.changed)
	m.changed = make(chan struct{})
}

// eachPlace skips a record that this release cannot read. Get still says why.
func (m *mirror[M]) eachPlace(it *item, do func(*Index[M], place)) {
	if it == nil {
		return
	}
	value, err := decode[M](it.data)
	if err != nil {
		return
	}
	for index := range m.places {
		p := place{order: index.Order(value), item: it}
		if index.Text != nil {
			p.text = index.Text(value)
			p.pairs = pairsOf(p.text)
		}
		do(index, p)
	}
}

// await gives up with ctx: the change is stored by then, and only shows a little later.
func (m *mirror[M]) await(ctx context.Context, holds func() bool) {
	for {
		m.mu.RLock()
		isSo, changed := holds(), m.changed
		m.mu.RUnlock()
		if isSo {
			return
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return
		}
	}
}
