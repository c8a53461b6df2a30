package site

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode"

	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/internal/peer/topology"
)

// The sample's devices.
const router, tv = 0, 1

// listener is a greeter that keeps its notes.
type listener struct {
	*greeter
	notes []string
}

func newListener(t testing.TB, dir string, life topology.Life) *listener {
	f, err := readFolder(t.Context(), dir, nil)
	require.NoError(t, err)
	l := &listener{}
	l.greeter = newGreeter(f, func(note string) { l.notes = append(l.notes, note) })
	l.begin(life)
	return l
}

// meet reports whether the router and the tv accept each other. They must agree.
func meet(t *testing.T, a, b *listener) bool {
	fromA, fromB := a.greet(tv), b.greet(router)
	accepts := a.judge(tv, fromB) == nil
	require.Equal(t, accepts, b.judge(router, fromA) == nil)
	return accepts
}

func TestOnlyAChangeOfMeaningIsRefused(t *testing.T) {
	for _, edit := range []struct{ file, old, new, cause string }{
		{"scenario.yaml", "broadband: 8", "broadband: 8.0 # the same", ""},
		{"scenario.yaml", "\n", "\r\n", ""},
		{"scenario.yaml", "broadband: 8", "broadband: 9", "its broadband is 9, not 8"},
		{"scenario.yaml", "[0, 10]", "[0, 11]", "it has other links"},
		{"catalog.json", `"Version": "`, `"Version": "0`, "its catalogue is"},
	} {
		dir := sample(t)
		path := filepath.Join(dir, "tv", edit.file)
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		require.Contains(t, string(text), edit.old)
		require.NoError(t, os.WriteFile(path, []byte(strings.ReplaceAll(string(text), edit.old, edit.new)), 0o600))
		a, b := newListener(t, filepath.Join(dir, "router"), 1), newListener(t, filepath.Join(dir, "tv"), 1)
		for range 3 {
			assert.Equal(t, edit.cause == "", meet(t, a, b), edit.new)
		}
		require.Len(t, a.notes, 1, "it says so once")
		assert.Contains(t, a.notes[0], edit.cause)
	}
}

func TestALifeIsNeverUsedTwice(t *testing.T) {
	dir := sample(t)
	a := newListener(t, filepath.Join(dir, "router"), 1)
	require.True(t, meet(t, a, newListener(t, filepath.Join(dir, "tv"), 3)))
	for _, life := range []topology.Life{1, 3} {
		restored := newListener(t, filepath.Join(dir, "tv"), life)
		require.False(t, meet(t, a, restored))
		assert.EqualValues(t, 3, <-restored.outlived)
	}
	assert.True(t, meet(t, a, newListener(t, filepath.Join(dir, "tv"), 4)))
	assert.Empty(t, a.outlived)
}

func TestStrangersCannotFillTheLog(t *testing.T) {
	l := newListener(t, filepath.Join(sample(t), "tv"), 1)
	for i := range 1000 {
		l.stranger("127.0.0.1", peer.ID(fmt.Sprint(i/2)))
	}
	assert.Len(t, l.notes, maxStrangers)
	assert.Len(t, l.strangers, maxStrangers)
}

func FuzzAGreetingGivesAtMostAShortPlainNote(f *testing.F) {
	l := newListener(f, filepath.Join(sample(f), "tv"), 1)
	f.Add(l.greet(router))
	f.Add([]byte(`{"i": {"life": 1}, "terms": {"\u001b[2J": "a\nb", "seed": "` + strings.Repeat("9", 5000) + `"}}`))
	f.Add([]byte(`{"i": {"life": 1}, "you": {"life": 65535}, "terms": null}`))
	f.Fuzz(func(t *testing.T, greeting []byte) {
		l.notes = nil
		_ = l.judge(router, greeting) // either verdict will do
		for _, note := range l.notes {
			assert.Less(t, len(note), 10_000)
			assert.False(t, strings.ContainsFunc(note, unicode.IsControl), "%q", note)
		}
	})
}
