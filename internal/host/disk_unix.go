//go:build unix

package host

import "golang.org/x/sys/unix"

// FreeBytes is the room on a folder's disk.
func FreeBytes(dir string) (uint64, error) {
	var disk unix.Statfs_t
	err := unix.Statfs(dir, &disk)
	return disk.Bavail * uint64(disk.Bsize), err
}
