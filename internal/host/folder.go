package host

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"
)

// lockFolder makes a private folder and takes it. The system frees the lock if the process dies.
func lockFolder(dir string) (unlock func() error, err error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, fmt.Errorf("cannot make the data folder: %w; choose another with --data", err)
	}
	lock := flock.New(filepath.Join(dir, "lock"))
	isOurs, err := lock.TryLock()
	if err != nil {
		return nil, fmt.Errorf("cannot lock the data folder: %w; choose another with --data", err)
	}
	if !isOurs {
		return nil, fmt.Errorf("another ambula is using %s; stop it, or choose another folder with --data", dir)
	}
	return lock.Unlock, nil
}
