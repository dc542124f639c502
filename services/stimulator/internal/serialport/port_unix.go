//go:build unix

package serialport

import (
	"errors"

	"golang.org/x/sys/unix"
)

// native is a second descriptor of the same terminal. It shares the settings of
// the library's, and unlike that one it never blocks.
type native struct{ fd int }

// claim comes before the library's open, which would reset a port that is in use.
func (p *Port) claim(name string) (err error) {
	if p.fd, err = unix.Open(name, unix.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0); err == nil {
		if err = unix.Flock(p.fd, unix.LOCK_EX|unix.LOCK_NB); err != nil {
			_ = p.release() // the first error is the one to mend
		}
	}
	if errors.Is(err, unix.EBUSY) || errors.Is(err, unix.EWOULDBLOCK) {
		return errInUse
	}
	return err
}

func (p *Port) configure(line Line) error {
	if !line.HasHandshake {
		return nil
	}
	settings, err := unix.IoctlGetTermios(p.fd, getTermios)
	if err != nil {
		return err
	}
	settings.Cflag |= unix.CRTSCTS
	return unix.IoctlSetTermios(p.fd, setTermios, settings)
}

func (p *Port) write(b []byte) (int, error) {
	for {
		n, err := unix.Write(p.fd, b)
		switch {
		case errors.Is(err, unix.EAGAIN):
			return 0, nil
		case !errors.Is(err, unix.EINTR):
			return n, err
		}
	}
}

func (p *Port) release() error { return unix.Close(p.fd) }
