package state_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/internal/daemon"
	"homenet/internal/daemon/store"
	"homenet/internal/input"
	"homenet/internal/library"
	"homenet/internal/up/state"
	"homenet/media"
	"homenet/units"
)

func open(t *testing.T, path string) *state.Folder {
	folder, err := state.Open(path)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, folder.Close()) })
	return folder
}

func identity(t *testing.T, d daemon.Folder) string {
	key, err := d.Key()
	require.NoError(t, err)
	id, err := peer.IDFromPrivateKey(key)
	require.NoError(t, err)
	return id.String()
}

func write(t *testing.T, dir, name, text string) {
	require.NoError(t, os.MkdirAll(dir, 0o700))
	require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
}

// openSaved opens a copy of testdata/format1, which must never be regenerated: users have folders like it.
// Its key was made for this test alone. Byte n of its clip is n modulo 251.
func openSaved(t *testing.T) (*state.Folder, *store.Pieces) {
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS("testdata/format1")))
	clip := library.Clip{Name: "films/a.mp4", Version: "0123abcd", Size: 34_100, Length: 2.005}
	pieces, err := store.NewPieces(&library.Index{Clips: []library.Clip{clip}}, 1, 1)
	require.NoError(t, err)
	return open(t, dir), pieces
}

const savedIdentity = "12D3KooWRFzSRDqMqtA6yKpHcFwpNTkxE9bZK99BrSCc9aGtAmY8"

func TestAFolderOfFormat1OpensWhole(t *testing.T) {
	folder, pieces := openSaved(t)
	tv := folder.Device("Living room TV")
	assert.Equal(t, savedIdentity, identity(t, tv))
	counts, err := tv.Counts()
	require.NoError(t, err)
	assert.Equal(t, map[string]int64{"films/a.mp4": 3, "gone.webm": 1}, counts)

	disk, err := store.Open(string(tv), pieces, 0)
	require.NoError(t, err)
	require.Equal(t, []media.BlockSet{{{From: 1, To: 3}}}, disk.Cached())
	var got, want []byte
	for at := units.Bytes(17_007); at < 34_100; at++ {
		want = append(want, byte(at%251))
		if piece := pieces.At(0, at); piece.From == at {
			video, err := disk.Play(0, piece, new(store.Buffer))
			require.NoError(t, err)
			got = append(got, video...)
		}
	}
	assert.Equal(t, want, got)
}

func TestEmptyingTheCachesKeepsTheKeys(t *testing.T) {
	require.NoError(t, open(t, t.TempDir()).EmptyCaches())
	folder, pieces := openSaved(t)
	require.NoError(t, folder.EmptyCaches())
	tv := folder.Device("Living room TV")
	assert.Equal(t, savedIdentity, identity(t, tv))
	counts, err := tv.Counts()
	require.NoError(t, err)
	assert.Empty(t, counts)
	disk, err := store.Open(string(tv), pieces, 0)
	require.NoError(t, err)
	assert.Empty(t, disk.Cached()[0])
}

func TestAFolderBelongsToOneHomeAtATime(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new", "state")
	first := open(t, path)
	id := identity(t, first.Device("tv"))
	require.NoError(t, first.Device("tv").SaveCounts(map[string]int64{"a": 2}))
	_, err := state.Open(path)
	require.ErrorContains(t, err, "another `homenet up`")

	require.NoError(t, first.Close())
	tv := open(t, path).Device("tv")
	assert.Equal(t, id, identity(t, tv))
	counts, err := tv.Counts()
	require.NoError(t, err)
	assert.Equal(t, map[string]int64{"a": 2}, counts)
}

func TestForeignAndNewerFoldersAreRefusedAndLeftAlone(t *testing.T) {
	for _, c := range []struct{ file, text, cause string }{
		{"notes.txt", "mine", "it has other files"},
		{"state.json", "{", "not that of a state folder"},
		{"state.json", `{"format": 1, "kind": "other"}`, "not that of a state folder"},
		{"state.json", `{"kind": "homenet-state"}`, "not that of a state folder"},
		{"state.json", `{"format": 2, "kind": "homenet-state"}`, "use a newer homenet"},
	} {
		dir := t.TempDir()
		write(t, dir, c.file, c.text)
		_, err := state.Open(dir)
		var refusal *input.Error
		require.ErrorAs(t, err, &refusal)
		assert.Equal(t, dir, refusal.Source)
		assert.ErrorContains(t, err, c.cause)
		entries, err := os.ReadDir(dir)
		require.NoError(t, err)
		assert.Len(t, entries, 1)
		text, err := os.ReadFile(filepath.Join(dir, c.file))
		require.NoError(t, err)
		assert.Equal(t, c.text, string(text))
	}
}

func TestAStartThatWasCutShortIsNoObstacle(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, "lock", "")
	write(t, dir, "state.json.new", "{")
	open(t, dir)
	assert.FileExists(t, filepath.Join(dir, "state.json"))
}

func TestOnlyAbandonedTemporaryFoldersAreDeleted(t *testing.T) {
	temp := t.TempDir()
	t.Setenv("TMPDIR", temp)
	t.Setenv("TMP", temp)
	abandoned, named := filepath.Join(temp, "homenet-up-1"), filepath.Join(temp, "homenet-up-mine")
	write(t, abandoned, "state.json", `{"format": 1, "kind": "homenet-state", "temporary": true}`)
	require.NoError(t, open(t, named).Close())
	running := open(t, "")
	open(t, "")
	assert.NoDirExists(t, abandoned)
	assert.DirExists(t, named)
	assert.DirExists(t, filepath.Dir(running.Demo()))
	require.NoError(t, running.Close())
	assert.NoDirExists(t, filepath.Dir(running.Demo()))
}

func TestEveryNameHasAFolderOfItsOwnInside(t *testing.T) {
	dir := t.TempDir()
	folder, seen := open(t, dir), map[daemon.Folder]bool{}
	for _, name := range []string{"tv", "TV", "t v", "t/v", "..", "../../x", "", "电视"} {
		d := folder.Device(name)
		assert.Equal(t, filepath.Join(dir, "devices"), filepath.Dir(string(d)), name)
		assert.False(t, seen[d], name)
		seen[d] = true
	}
}

func TestADeviceOutlivesDamagedFilesAndARefusingDisk(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, "key", "junk")
	write(t, dir, "counts.json", "junk")
	replacement := identity(t, daemon.Folder(dir))
	assert.Equal(t, replacement, identity(t, daemon.Folder(dir)))
	_, err := daemon.Folder(dir).Counts()
	assert.ErrorContains(t, err, "counts.json")

	unwritable := daemon.Folder(filepath.Join(dir, "key", "below a file"))
	key, err := unwritable.Key()
	assert.Error(t, err)
	assert.NotNil(t, key)
	assert.Error(t, unwritable.SaveCounts(nil))
}
