package record

import (
	"cmp"
	"os"
	"syscall"
	_ "unsafe" // for go:linkname
)

// syncFile is File.Sync that first gives the caller's processor to other goroutines. Go
// takes one back from a system call only after up to 20 ms, so on a small machine a few
// syncs at once would stop the loop for as long as the disk takes.
func syncFile(file *os.File) error {
	raw, err := file.SyscallConn()
	if err != nil {
		return err
	}
	errno := syscall.EINTR
	for err == nil && errno == syscall.EINTR {
		err = raw.Control(func(fd uintptr) { errno = blockingFsync(fd) })
	}
	if err != nil || errno != 0 {
		return &os.PathError{Op: "sync", Path: file.Name(), Err: cmp.Or(err, error(errno))}
	}
	return nil
}

// blockingFsync is built as syscall.Syscall is: its stack must not move between the runtime's two calls.
//
//go:nosplit
//go:norace
func blockingFsync(fd uintptr) syscall.Errno {
	entersyscallblock()
	_, _, errno := syscall.RawSyscall(syscall.SYS_FSYNC, fd, 0, 0)
	exitsyscall()
	return errno
}

// The runtime promises to keep these two: go.dev/issue/67401.

//go:linkname entersyscallblock runtime.entersyscallblock
func entersyscallblock()

//go:linkname exitsyscall runtime.exitsyscall
func exitsyscall()
