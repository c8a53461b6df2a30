package library_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"homenet/internal/library"
	"homenet/internal/library/demo"
	"homenet/units"
)

func write(t testing.TB, dir, name string, content []byte) {
	t.Helper()
	path := filepath.Join(dir, name)
	require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o755))
	require.NoError(t, os.WriteFile(path, content, 0o644))
}

func read(t testing.TB, dir, name string) []byte {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(dir, name))
	require.NoError(t, err)
	return content
}

// writeVideo writes an MP4 of 2 s and 250,000 bytes.
func writeVideo(t testing.TB, dir, name string, number int) {
	t.Helper()
	path := filepath.Join(dir, name)
	require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o755))
	require.NoError(t, demo.WriteClip(t.Context(), path, demo.Clip{Number: number, Length: 2, Rate: units.Mbps}))
}

// scan returns a folder's index as another process would get it, and the cause for each name left out.
func scan(t testing.TB, dir string) (*library.Index, map[string]string) {
	t.Helper()
	index, leftOut, err := library.Scan(t.Context(), dir)
	require.NoError(t, err)
	text, err := json.Marshal(index)
	require.NoError(t, err)
	var received library.Index
	require.NoError(t, json.Unmarshal(text, &received))
	require.Equal(t, *index, received)
	causes := map[string]string{}
	for _, l := range leftOut {
		causes[l.Name] = l.Cause.Error()
	}
	return &received, causes
}

func open(t testing.TB, dir string, index *library.Index) *library.Folder {
	t.Helper()
	folder, err := library.Open(dir, index)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, folder.Close()) })
	return folder
}

func clipNames(index *library.Index) []string {
	var names []string
	for _, clip := range index.Clips {
		names = append(names, clip.Name)
	}
	return names
}

// requireServedAsOnDisk checks that every resource, put together from its parts, is the file at its path.
func requireServedAsOnDisk(t testing.TB, dir string, index *library.Index) {
	t.Helper()
	folder := open(t, dir, index)
	for _, listed := range index.Resources {
		resource, found := index.Resource(listed.Path)
		require.True(t, found, listed.Path)
		served := string(resource.Text)
		for _, part := range resource.Parts {
			piece := make([]byte, part.To-part.From)
			require.NoError(t, folder.ReadAt(part.Clip, piece, part.From))
			served += string(piece)
		}
		require.True(t, served == string(read(t, dir, resource.Path)), "%s differs", resource.Path)
		require.EqualValues(t, len(served), resource.Size())
	}
}

func requireCauses(t testing.TB, expected, causes map[string]string) {
	t.Helper()
	for name, cause := range expected {
		require.Contains(t, causes[name], cause, name)
	}
	require.Len(t, causes, len(expected), causes)
}

// packets returns a transport stream whose every packet starts a picture, and differs from the others.
func packets(count int, label string) []byte {
	var stream []byte
	for i := range count {
		packet := make([]byte, 188)
		copy(packet, "\x47\x41\x00\x10\x00\x00\x01\xe0"+label)
		packet[187] = byte(i)
		stream = append(stream, packet...)
	}
	return stream
}

// onDemand returns a media playlist. An entry that is no tag is a segment of 2 s.
func onDemand(entries ...string) []byte {
	text := "#EXTM3U\n"
	for _, entry := range entries {
		if !strings.HasPrefix(entry, "#") {
			text += "#EXTINF:2,\n"
		}
		text += entry + "\n"
	}
	return []byte(text + "#EXT-X-ENDLIST\n")
}
