package cli

import (
	"bytes"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEachFolderHasOnlyItsOwnKey(t *testing.T) {
	dir := t.TempDir()
	deploy(t, dir, rowHome, smallMedia(t, "a.mp4"))
	for _, m := range members(t, filepath.Join(dir, "tv")) {
		own, key := filepath.Join(dir, m.Name, "key"), readFile(t, dir, m.Name+"/key")
		require.NoError(t, filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
			if err == nil && !entry.IsDir() {
				assert.Equal(t, path == own, bytes.Contains(readFile(t, "", path), key), path)
			}
			return err
		}))
		if info, err := os.Stat(own); runtime.GOOS != "windows" && assert.NoError(t, err) {
			assert.EqualValues(t, 0o600, info.Mode().Perm())
		}
		assert.True(t, m.Listen.Addr().IsLoopback())
	}
}

func TestDeployingAgainKeepsKeysCachesAndRecords(t *testing.T) {
	t.Parallel()
	media, dir := smallMedia(t, "b.mp4"), t.TempDir()
	folder := filepath.Join(dir, "router")
	deploy(t, dir, rowHome, media)
	before := members(t, folder)
	nodes := startNodes(t, dir, "origin", "router")
	origin, router := nodes[0], nodes[1]
	router.play(media, "b.mp4")
	awaitCached(t, folder, 1)
	origin.stop()
	router.stop()
	onItsMachine := copyOf(t, folder)

	writeClip(t, filepath.Join(media, "a.mp4"), 4, 1) // it takes the other's place in the catalogue
	assert.Contains(t, deploy(t, dir, rowHome, media), "earlier-1")
	assert.Equal(t, before, members(t, folder))
	earlier, _ := reportOn(t, filepath.Join(dir, "earlier-1"))
	assert.Equal(t, 1, earlier.Requests-earlier.Failed)
	assert.Contains(t, strings.Join(earlier.Warnings, " "), `no records from "desk", "tv"`)

	for _, file := range []string{"node.json", "scenario.yaml", "catalog.json"} {
		require.NoError(t, os.WriteFile(filepath.Join(onItsMachine, file), readFile(t, folder, file), 0o600))
	}
	for _, again := range []string{folder, onItsMachine} {
		router = startNode(t, again)
		router.play(media, "b.mp4") // with no origin
		router.stop()
	}
	assert.Contains(t, router.said(), "earlier-records-1.jsonl")
	later, _ := reportOn(t, dir)
	assert.Equal(t, 1, later.Requests-later.Failed)

	deploy(t, dir, rowHome, media, "--new-keys")
	assert.NotEqual(t, before[1].ID, members(t, folder)[1].ID)
	assert.NotEmpty(t, blocksIn(t, folder))
	deploy(t, dir, rowHome, media, "--cold")
	assert.Empty(t, blocksIn(t, folder))
}

func TestAScriptTravelsInTheFolder(t *testing.T) {
	t.Parallel()
	media, dir, script := smallMedia(t, "a.mp4", "b.mp4"), t.TempDir(), filepath.Join(t.TempDir(), "mine.star")
	require.NoError(t, os.WriteFile(script, []byte("def worth(device, clip, block):\n    return 1 // 0\n"), 0o600))
	deploy(t, dir, rowHome, media, "--policy", script, "--cache-size", "2MB")
	require.NoError(t, os.Remove(script))
	router := startNodes(t, dir, "router", "origin")[0]
	router.play(media, "a.mp4")
	_, _ = router.get("b.mp4") // the two do not fit, and the node may end before the last byte
	router.awaitSaying("mine.star:2")
	require.Error(t, router.cmd.Wait())
	assert.Equal(t, exitBadInput, router.cmd.ProcessState.ExitCode())
}

func TestDeployRefusesWhatCannotWork(t *testing.T) {
	media := smallMedia(t, "a.mp4")
	refused := func(cause, scenario, dir string) {
		t.Helper()
		status, _, stderr := homenet(t, "deploy", scenarioFile(t, scenario), "--media", media, "--out", dir)
		assert.Equal(t, exitBadInput, status, stderr)
		assert.Regexp(t, cause, stderr)
	}
	unwritten := filepath.Join(t.TempDir(), "site")
	for listen, cause := range map[string]string{
		"tv.local:4001": "not an IP address", "127.0.0.1": "not an IP address", "127.0.0.1:70000": "not an IP address",
		"0.0.0.0:4001": "one machine", "[::]:4001": "one machine", "224.0.0.1:4001": "one machine", "[fe80::1%eth0]:4001": "interface",
		"127.0.0.1:0": "above 0", "127.0.0.1:4000": "another node's", "[::ffff:127.0.0.1]:4000": "another node's",
	} {
		scenario := strings.Replace(rowHome, "tv]", `{name: tv, listen: "`+listen+`"}]`, 1) + "origin-listen: 127.0.0.1:4000\n"
		refused(`home.yaml:2: listen of "tv": .*`+cause, scenario, unwritten)
	}
	refused("home.yaml:9: origin-listen", rowHome+"origin-listen: nowhere\n", unwritten)
	refused("would share the folder", strings.NewReplacer("desk", "a/b", "tv", "a:b").Replace(rowHome), unwritten)
	refused("is not a folder", rowHome, scenarioFile(t, rowHome))
	refused("inside --media", rowHome, filepath.Join(media, "site"))
	assert.NoDirExists(t, unwritten)

	users := t.TempDir()
	require.NoError(t, os.CopyFS(filepath.Join(users, "tv"), os.DirFS(media)))
	refused("has other files", rowHome, users)
	assert.NoDirExists(t, filepath.Join(users, "origin"))

	moved := t.TempDir()
	deploy(t, moved, rowHome, media)
	require.NoError(t, os.RemoveAll(filepath.Join(moved, "tv")))
	refused("its key is not here", rowHome, moved)
	status, _, stderr := homenet(t, "report", moved)
	assert.Equal(t, exitBadInput, status)
	assert.Contains(t, stderr, "no records yet")
}

func TestANameCannotLeadOutOfTheSite(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "site")
	deploy(t, dir, strings.NewReplacer("desk", "../up", "tv", "Living room").Replace(rowHome), smallMedia(t, "a.mp4"))
	beside, err := os.ReadDir(filepath.Dir(dir))
	require.NoError(t, err)
	assert.Len(t, beside, 1)
	assert.DirExists(t, filepath.Join(dir, "Living room"))
}
