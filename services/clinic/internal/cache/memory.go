package cache

import (
	"context"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"
)

// Memory is a Cache inside the process, which never fails. The zero Memory is ready.
type Memory struct {
	mu      sync.Mutex // guards the fields below
	entries map[string]entry
	sweptAt time.Time
}

type entry struct {
	value []byte
	count int64
	until time.Time
}

// lock also drops what has expired, at most once a minute.
func (m *Memory) lock() (now time.Time) {
	m.mu.Lock()
	if m.entries == nil {
		m.entries = map[string]entry{}
	}
	if now = time.Now(); now.Sub(m.sweptAt) > time.Minute {
		m.sweptAt = now
		maps.DeleteFunc(m.entries, func(_ string, e entry) bool { return !now.Before(e.until) })
	}
	return now
}

// Set implements Cache.
func (m *Memory) Set(_ context.Context, key string, value []byte, ttl time.Duration) error {
	now := m.lock()
	defer m.mu.Unlock()
	m.entries[key] = entry{value: slices.Clone(value), until: now.Add(ttl)}
	return nil
}

// Values implements Cache.
func (m *Memory) Values(_ context.Context, prefix string) (values [][]byte, _ error) {
	now := m.lock()
	defer m.mu.Unlock()
	for key, e := range m.entries {
		if strings.HasPrefix(key, prefix) && now.Before(e.until) {
			values = append(values, slices.Clone(e.value))
		}
	}
	return values, nil
}

// Add implements Cache.
func (m *Memory) Add(_ context.Context, key string, n int64, window time.Duration) (int64, error) {
	now := m.lock()
	defer m.mu.Unlock()
	e := m.entries[key]
	if !now.Before(e.until) {
		e = entry{until: now.Add(window)}
	}
	e.count += n
	m.entries[key] = e
	return e.count, nil
}

// Delete implements Cache.
func (m *Memory) Delete(_ context.Context, key string) error {
	m.lock()
	defer m.mu.Unlock()
	delete(m.entries, key)
	return nil
}
