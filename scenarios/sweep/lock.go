package sweep

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"syscall"

	"github.com/gofrs/flock"

	"homenet/internal/input"
)

const lockFile = ".homenet-sweep-lock"

// lockFolder keeps other sweeps out of a folder, by way of tryLock. The system
// drops the lock if the process is killed. Some cluster file systems have no
// locks: there the sweep goes on, with a lock that is not Locked.
func lockFolder(folder string, tryLock func(*flock.Flock) (bool, error)) (*flock.Flock, error) {
	lock := flock.New(filepath.Join(folder, lockFile))
	const tries = 10
	for range tries {
		locked, err := tryLock(lock)
		switch {
		case errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.ENOLCK):
			return lock, nil
		case err != nil:
			return nil, input.Errorf(folder, 0, "cannot be locked against other sweeps: %w; choose another --out", err)
		case !locked:
			return nil, errBusy(folder)
		case stillInPlace(lock):
			return lock, nil
		}
		if err := lock.Unlock(); err != nil {
			return nil, err
		}
	}
	return nil, errBusy(folder)
}

func errBusy(folder string) error {
	return input.Errorf(folder, 0, "another sweep is running there; give each sweep and each shard its own --out")
}

// stillInPlace reports whether the locked file is the one at its path. A sweep
// that was ending may have removed it between our opening and our locking it.
func stillInPlace(lock *flock.Flock) bool {
	held, heldErr := lock.Stat()
	named, namedErr := os.Stat(lock.Path())
	return heldErr == nil && namedErr == nil && os.SameFile(held, named)
}

// unlockFolder removes the lock file while it still holds it, since afterwards
// the file may be another sweep's. A file that stays does no harm.
func unlockFolder(lock *flock.Flock, remove func(path string) error) error {
	if runtime.GOOS == "windows" {
		// Windows removes no file that is open, whether ours or another sweep's.
		err := lock.Unlock()
		_ = remove(lock.Path())
		return err
	}
	_ = remove(lock.Path())
	return lock.Unlock()
}
