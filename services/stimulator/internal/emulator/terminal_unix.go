//go:build unix

package emulator

import (
	"errors"
	"os"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

func openTerminal() (*terminal, error) {
	device, host, err := pty.Open()
	if err != nil {
		return nil, err
	}
	defer device.Close()
	// Deadlines need a file that was made from a descriptor that does not block.
	fd, err := unix.FcntlInt(device.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return nil, errors.Join(err, host.Close())
	}
	// A terminal that is not raw would echo the device's words back to it.
	_, err = term.MakeRaw(int(host.Fd()))
	err = errors.Join(err, unix.SetNonblock(fd, true))
	t := &terminal{device: os.NewFile(uintptr(fd), device.Name()), host: host}
	if err != nil {
		t.close()
		return nil, err
	}
	return t, nil
}

// share undoes the claim of a host that was killed. On a real port, it ends with the process.
func (t *terminal) share() { _ = unix.IoctlSetInt(int(t.host.Fd()), unix.TIOCNXCL, 0) }
