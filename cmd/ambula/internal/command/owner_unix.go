//go:build unix

package command

import (
	"os"
	"os/user"
	"strconv"
	"syscall"
)

// otherOwner names the user whose folder root is about to write in, and is otherwise empty.
func otherOwner(dir string) string {
	info, err := os.Stat(dir)
	if err != nil || os.Geteuid() != 0 {
		return ""
	}
	stat, isUnix := info.Sys().(*syscall.Stat_t)
	if !isUnix || stat.Uid == 0 {
		return ""
	}
	id := strconv.FormatUint(uint64(stat.Uid), 10)
	if owner, err := user.LookupId(id); err == nil {
		return owner.Username
	}
	return "'#" + id + "'"
}
