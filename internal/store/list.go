package store

import (
	"cmp"
	"math"
	"slices"
	"sort"
	"strings"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

const (
	defaultPageSize = 50
	maxPageSize     = 500
)

// ErrPageToken refuses a token that no page gave, or whose record is gone.
var ErrPageToken = status.Error(codes.InvalidArgument, "the page token is not valid; list again from the first page")

// Paging is a request for a page of a list.
type Paging interface {
	GetPageSize() int32
	GetPageToken() string
}

// PageSize is the count to return for a request.
func PageSize(page Paging) int {
	return min(cmp.Or(max(int(page.GetPageSize()), 0), defaultPageSize), maxPageSize)
}

// Query chooses records.
type Query struct {
	// Prefix is what their order starts with.
	Prefix string
	// Words must all be in their text.
	Words []string
}

// Peek reads a record from the mirror. It may lack another process's latest change.
func (t *Table[M]) Peek(key string) (Record[M], bool) {
	t.mirror.mu.RLock()
	it := t.mirror.items[key]
	t.mirror.mu.RUnlock()
	if it == nil {
		return Record[M]{}, false
	}
	value, err := decode[M](it.data)
	return Record[M]{value, it.revision}, err == nil
}

// All returns every record that a query chooses, from the mirror.
func (t *Table[M]) All(index *Index[M], q Query) []Record[M] {
	records, _, _ := t.list(index, q, "", math.MaxInt) // only a token can be refused
	return records
}

// Page returns a page of them, and the token of the next. A token is a key, so it shows no name.
func (t *Table[M]) Page(index *Index[M], q Query, page Paging) (records []Record[M], next string, err error) {
	return t.list(index, q, page.GetPageToken(), PageSize(page))
}

// First returns the first of them.
func (t *Table[M]) First(index *Index[M], q Query) (Record[M], bool) {
	if records, _, _ := t.list(index, q, "", 1); len(records) > 0 {
		return records[0], true
	}
	return Record[M]{}, false
}

func (t *Table[M]) list(index *Index[M], q Query, afterKey string, size int) (records []Record[M], next string, err error) {
	m := t.mirror
	m.mu.RLock()
	defer m.mu.RUnlock()
	places := m.places[index]
	start, _ := slices.BinarySearchFunc(places, q.Prefix, func(p place, prefix string) int { return strings.Compare(p.order, prefix) })
	if afterKey != "" {
		after := -1
		m.eachPlace(m.items[afterKey], func(of *Index[M], p place) {
			if of == index {
				after, _ = slices.BinarySearchFunc(places, p, byOrder)
			}
		})
		if after < start {
			return nil, "", ErrPageToken
		}
		start = after + 1
	}
	places = places[start:]
	places = places[:sort.Search(len(places), func(i int) bool { return !strings.HasPrefix(places[i].order, q.Prefix) })]
	var (
		lastKey string
		pairs   uint64
	)
	for _, word := range q.Words {
		pairs |= pairsOf(word)
	}
	for i := range places {
		p := &places[i]
		if p.pairs&pairs != pairs || slices.ContainsFunc(q.Words, func(word string) bool { return !strings.Contains(p.text, word) }) {
			continue
		}
		if len(records) == size {
			return records, lastKey, nil
		}
		value, _ := decode[M](p.data) // it was read to be given its place
		records, lastKey = append(records, Record[M]{value, p.revision}), p.key
	}
	return records, "", nil
}
