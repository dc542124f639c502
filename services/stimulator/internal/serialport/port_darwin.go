package serialport

import (
	"path/filepath"

	"golang.org/x/sys/unix"
)

const getTermios, setTermios = unix.TIOCGETA, unix.TIOCSETA

// List returns the call-out ports, which do not wait for a carrier. It opens none.
func List() ([]Info, error) {
	names, err := filepath.Glob("/dev/cu.*")
	var ports []Info
	for _, name := range names {
		ports = append(ports, Info{Name: name})
	}
	return ports, err
}
