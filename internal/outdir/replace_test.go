package outdir_test

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/internal/outdir"
)

func TestReplaceShowsTheOldFileUntilTheNewOneIsWhole(t *testing.T) {
	folder := t.TempDir()
	path, long := filepath.Join(folder, "a"), strings.Repeat("new", 1<<20)
	put(t, folder, "a", "old")
	put(t, folder, "a.homenet-draft", long+" from a killed run")
	for _, failure := range []error{errors.New("disk full"), nil} {
		err := outdir.Replace(path, 0o666, func(w io.Writer) error {
			_, err := io.WriteString(w, long)
			require.NoError(t, err)
			seen, err := os.ReadFile(path)
			require.NoError(t, err)
			assert.Equal(t, "old", string(seen))
			return failure
		})
		require.ErrorIs(t, err, failure)
		if failure != nil {
			assert.Equal(t, contents{"a": "old"}, read(t, folder))
		}
	}
	assert.True(t, read(t, folder)["a"] == long)
}

func TestReplaceKeepsAPrivateFilePrivate(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no such permissions")
	}
	path := filepath.Join(t.TempDir(), "key")
	require.NoError(t, outdir.ReplaceBytes(path, 0o600, []byte("secret")))
	info, err := os.Stat(path)
	require.NoError(t, err)
	assert.EqualValues(t, 0o600, info.Mode().Perm())
}
