package table_test

import (
	"bytes"
	"compress/gzip"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/internal/input"
	"homenet/internal/table"
	"homenet/units"
)

func compressed(t *testing.T, text string) map[string][]byte {
	t.Helper()
	var zipped bytes.Buffer
	w := gzip.NewWriter(&zipped)
	_, err := io.WriteString(w, text)
	require.NoError(t, err)
	require.NoError(t, w.Close())
	return map[string][]byte{"gzip": zipped.Bytes(), "zstd": zstd.EncodeTo(nil, []byte(text))}
}

func saved(t *testing.T, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "t.csv")
	require.NoError(t, os.WriteFile(path, content, 0o600))
	return path
}

func readUpTo(t *testing.T, content []byte, limit units.Bytes) (string, error) {
	t.Helper()
	file, err := table.OpenUpTo(saved(t, content), limit)
	if err != nil {
		return "", err
	}
	defer func() { require.NoError(t, file.Close()) }()
	text, err := io.ReadAll(file)
	return string(text), err
}

func TestTheSizeLimitIsExactAndCountsDecompressedBytes(t *testing.T) {
	text := strings.Repeat("a,1\n", 250)
	forms := compressed(t, text)
	forms["plain"] = []byte(text)
	for form, content := range forms {
		got, err := readUpTo(t, content, 1000)
		require.NoError(t, err, form)
		assert.Equal(t, text, got, form)
		_, err = readUpTo(t, content, 999)
		assert.ErrorContains(t, err, "more than the limit of 999 B", form)
		_, err = table.OpenMeasured(saved(t, content), 999)
		assert.ErrorContains(t, err, "more than the limit of 999 B", form)
	}
}

func TestACutOffArchiveIsNeverAShorterTable(t *testing.T) {
	for form, content := range compressed(t, clean) {
		for size := 4; size < len(content); size++ {
			_, err := readUpTo(t, content[:size], units.MB)
			require.ErrorContains(t, err, "damaged or cut off", "%s at %d", form, size)
			require.True(t, input.IsError(err))
		}
	}
}

func TestWhatIsNotAFileIsBadInput(t *testing.T) {
	for _, path := range []string{t.TempDir(), filepath.Join(t.TempDir(), "absent")} {
		_, err := table.Open(path)
		assert.True(t, input.IsError(err))
		assert.ErrorContains(t, err, path)
	}
}

// endless gives one byte for ever, and counts.
type endless struct {
	b    byte
	read int
}

func (e *endless) Read(p []byte) (int, error) {
	e.read += copy(p, bytes.Repeat([]byte{e.b}, len(p)))
	return len(p), nil
}

func TestEndlessInputIsRefusedEarly(t *testing.T) {
	for b, want := range map[byte]string{'x': "t:2: the line is longer than the limit of 256 KiB", '\n': "lines without data"} {
		source := &endless{b: b}
		rows, err := table.NewReader("t", io.MultiReader(strings.NewReader("a,b\n"), source), table.Options{})
		if err == nil {
			require.True(t, rows.Next())
			require.False(t, rows.Next())
			err = rows.Err()
		}
		assert.ErrorContains(t, err, want)
		assert.Less(t, source.read, 3<<20)
	}
}
