package sweep

import (
	"os"
	"runtime"
	"syscall"
	"testing"

	"github.com/gofrs/flock"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/internal/input"
)

func skipIfOpenFilesCannotBeRemoved(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows removes no file that is open")
	}
}

func TestOnlyAFileSystemWithoutLocksIsUsedUnlocked(t *testing.T) {
	for cause, goesOn := range map[syscall.Errno]bool{
		syscall.ENOSYS: true, syscall.ENOTSUP: true, syscall.ENOLCK: true,
		syscall.EACCES: false, syscall.EPERM: false, syscall.EIO: false, syscall.EMFILE: false,
	} {
		lock, err := lockFolder(t.TempDir(), func(*flock.Flock) (bool, error) { return false, cause })
		if goesOn {
			require.NoError(t, err)
			assert.False(t, lock.Locked())
			continue
		}
		require.ErrorIs(t, err, cause)
		assert.True(t, input.IsError(err))
	}
}

func TestTheLockIsHeldUntilItsFileIsGone(t *testing.T) {
	skipIfOpenFilesCannotBeRemoved(t)
	folder := t.TempDir()
	lock, err := lockFolder(folder, (*flock.Flock).TryLock)
	require.NoError(t, err)
	require.NoError(t, unlockFolder(lock, func(path string) error {
		_, err := lockFolder(folder, (*flock.Flock).TryLock)
		assert.ErrorContains(t, err, "another sweep is running")
		return os.Remove(path)
	}))
	assert.NoFileExists(t, lock.Path())
}

func TestALockOnARemovedFileIsTakenAgain(t *testing.T) {
	skipIfOpenFilesCannotBeRemoved(t)
	folder, tries := t.TempDir(), 0
	lock, err := lockFolder(folder, func(lock *flock.Flock) (bool, error) {
		locked, err := lock.TryLock()
		tries++
		if tries == 1 {
			require.NoError(t, os.Remove(lock.Path()))
		}
		return locked, err
	})
	require.NoError(t, err)
	_, err = lockFolder(folder, (*flock.Flock).TryLock)
	assert.ErrorContains(t, err, "another sweep is running")
	require.NoError(t, unlockFolder(lock, os.Remove))
}

func TestClosingTwiceLeavesTheNextSweepsLock(t *testing.T) {
	s, path := mustPlan(t, small(t), 2), t.TempDir()
	first, err := Open(path, s.Start(Whole()), false)
	require.NoError(t, err)
	require.NoError(t, first.Close())
	second, err := Open(path, s.Start(Whole()), false)
	require.NoError(t, err)
	require.NoError(t, first.Close())
	_, err = Open(path, s.Start(Whole()), false)
	assert.ErrorContains(t, err, "another sweep is running")
	require.NoError(t, second.Close())
}
