package service

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"strings"
)

// assumedBytes stands for the memory of a system that does not show it as Linux does.
const assumedBytes = 8 << 30

func machineMemory() int64 { return memoryIn(os.DirFS("/")) }

// memoryIn returns the machine's memory, or the least limit of the control groups that hold this process.
func memoryIn(root fs.FS) int64 {
	text := func(name string) string {
		content, _ := fs.ReadFile(root, name) // a file that is not there sets no limit
		return string(content)
	}
	var least int64
	if _, err := fmt.Sscanf(text("proc/meminfo"), "MemTotal: %d kB", &least); err != nil {
		return assumedBytes
	}
	least <<= 10
	limits := []string{"sys/fs/cgroup/memory.max", "sys/fs/cgroup/memory/memory.limit_in_bytes"}
	if _, group, has := strings.Cut(text("proc/self/cgroup"), "0::/"); has {
		for group = path.Clean("/" + strings.TrimSpace(group)); group != "/"; group = path.Dir(group) {
			limits = append(limits, path.Join("sys/fs/cgroup", group, "memory.max"))
		}
	}
	for _, name := range limits {
		var limit int64
		if _, err := fmt.Sscan(text(name), &limit); err == nil && limit > 0 {
			least = min(least, limit)
		}
	}
	return least
}
