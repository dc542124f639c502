package cache

import (
	"bytes"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/ambula-rehab/ambula/internal/debian"
)

func contract(t *testing.T, c Cache) {
	ctx := t.Context()
	values := func() string {
		found, err := c.Values(ctx, "board:")
		if err != nil {
			t.Fatal(err)
		}
		slices.SortFunc(found, bytes.Compare)
		return string(bytes.Join(found, nil))
	}
	add := func(key string, n int64, window time.Duration) int64 {
		count, err := c.Add(ctx, key, n, window)
		if err != nil {
			t.Fatal(err)
		}
		return count
	}
	for _, kv := range [][2]string{{"board:a", "old"}, {"board:a", "a"}, {"board:b", "b\x00"}, {"board:c", "c"}, {"other:d", "d"}} {
		if err := c.Set(ctx, kv[0], []byte(kv[1]), time.Hour); err != nil {
			t.Fatal(err)
		}
	}
	if c.Delete(ctx, "board:c") != nil || c.Delete(ctx, "absent") != nil || values() != "ab\x00" {
		t.Errorf("values: %q", values())
	}
	if got := []int64{add("n", 1, time.Hour), add("n", 2, time.Hour), add("n", -1, time.Hour)}; !slices.Equal(got, []int64{1, 3, 2}) {
		t.Errorf("counts: %v", got)
	}

	// A window runs from its first count: adding 0 again and again must not keep it open.
	add("brief", 5, time.Second)
	_ = c.Set(ctx, "board:a", []byte("a"), 100*time.Millisecond)
	for deadline := time.Now().Add(20 * time.Second); add("brief", 0, time.Second) != 0 || values() != "b\x00"; time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("a count or a value does not end")
		}
	}
}

func TestMemory(t *testing.T) { synctest.Test(t, func(t *testing.T) { contract(t, &Memory{}) }) }

func TestRedis(t *testing.T) {
	url, kill := debian.Redis(t)
	r, err := NewRedis(url, "")
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	contract(t, r)
	watched := func() int64 {
		told := make(chan int64, 1)
		defer r.Watch(func(isUp int64) { told <- isUp })()
		return <-told
	}
	before := watched()
	if kill(); before != 1 || watched() != 0 {
		t.Error("the watch does not tell whether the server is there")
	}
	if _, err := r.Values(t.Context(), "board:"); err == nil {
		t.Error("a server that is away looks like an empty one")
	}
}
