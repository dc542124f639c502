package service

import (
	"testing"
	"testing/fstest"
)

func TestMemoryIsTheLeastLimit(t *testing.T) {
	for want, files := range map[int64]map[string]string{
		4 << 30: {"sys/fs/cgroup/memory.max": "max\n"},
		1000:    {"sys/fs/cgroup/memory.max": "1000\n"},
		2000:    {"sys/fs/cgroup/memory/memory.limit_in_bytes": "2000\n"},
		3000:    {"proc/self/cgroup": "0::/a/b\n", "sys/fs/cgroup/a/memory.max": "3000\n", "sys/fs/cgroup/a/b/memory.max": "5000\n"},
	} {
		root := fstest.MapFS{"proc/meminfo": {Data: []byte("MemTotal:        4194304 kB\nMemFree: 1 kB\n")}}
		for name, text := range files {
			root[name] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := memoryIn(root); got != want {
			t.Errorf("%v: got %d, want %d", files, got, want)
		}
	}
}
