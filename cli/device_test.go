package cli

import (
	"encoding/json"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/internal/site"
)

func members(t *testing.T, folder string) []site.Member {
	var roster struct{ Nodes []site.Member }
	require.NoError(t, json.Unmarshal(readFile(t, folder, "node.json"), &roster))
	return roster.Nodes
}

func copyOf(t *testing.T, folder string) string {
	copied := filepath.Join(t.TempDir(), "copy")
	require.NoError(t, os.CopyFS(copied, os.DirFS(folder)))
	return copied
}

func TestDevicesStartInAnyOrderAndOutliveEachOther(t *testing.T) {
	t.Parallel()
	media, dir := smallMedia(t, "a.mp4", "b.mp4"), t.TempDir()
	size := len(readFile(t, media, "a.mp4"))
	deploy(t, dir, rowHome, media)
	start := func(name string) *loneNode { return startNode(t, filepath.Join(dir, name)) }
	tv := start("tv")
	tv.awaitSaying(`Waiting for device "desk"`)
	origin, router := start("origin"), start("router")
	desk := start("desk") // which joins two parts that each had an admission node
	assert.Equal(t, []string{"tv", "origin", ""}, []string{tv.Name, origin.Name, origin.URL})
	assert.Contains(t, tv.URL, "http://127.0.0.1:")

	tv.play(media, "a.mp4")
	awaitCached(t, filepath.Join(dir, "tv"), 1)
	origin.stop()
	tv.stop()
	start("tv").kill()
	tv = start("tv")
	router.play(media, "a.mp4") // only the tv has it, and has been killed since
	for _, n := range []*loneNode{tv, desk, router} {
		n.stop()
	}

	live, out := reportOn(t, dir)
	assert.Equal(t, size, int(live.OriginBytes))
	links := carried(live)
	for _, link := range []string{"origin>router", "router>desk", "desk>tv", "tv>desk", "desk>router"} {
		assert.Equal(t, size, links[link], link)
	}
	assert.Equal(t, members(t, filepath.Join(dir, "tv"))[3].ID.String(), live.Peers[2])
	assert.Regexp(t, `(?s),tv,a.mp4,[^\n]*,ok,.*,router,a.mp4,[^\n]*,ok,`, string(readFile(t, out, "requests.csv")))
	status, _, stderr := homenet(t, "sim", filepath.Join(out, "scenario.yaml"), "--out", filepath.Join(t.TempDir(), "replay"))
	assert.Zero(t, status, stderr)
}

func TestADeviceWhoseFolderWasRestoredRejoins(t *testing.T) {
	t.Parallel()
	media, dir := smallMedia(t, "a.mp4", "b.mp4"), t.TempDir()
	deploy(t, dir, rowHome, media)
	fresh := copyOf(t, filepath.Join(dir, "tv"))
	tv := startNodes(t, dir, "tv", "origin", "router", "desk")[0]
	tv.play(media, "a.mp4")
	tv.kill()
	tv = startNode(t, fresh)
	tv.awaitSaying("so it starts again")
	tv.awaitSaying(`Met device "desk"`)
	tv.play(media, "b.mp4")
	assert.Contains(t, tv.said(), "Others could read the private key")
	info, err := os.Stat(filepath.Join(fresh, "key"))
	require.NoError(t, err)
	assert.EqualValues(t, 0o600, info.Mode().Perm())
}

func TestNodesOfDifferentDeploymentsRefuseEachOtherAndSayWhy(t *testing.T) {
	t.Parallel()
	media, dir := smallMedia(t, "a.mp4"), t.TempDir()
	deploy(t, dir, rowHome, media)
	desk := startNode(t, filepath.Join(dir, "desk"))
	for _, other := range []struct {
		media            string
		args             []string
		deskSays, tvSays string
	}{
		{smallMedia(t, "a.mp4", "b.mp4"), nil, `Refused device "tv": its catalogue is`, `Refused device "desk": its catalogue is`},
		{media, []string{"--policy", "dcoord"}, "its policy is [dcoord], not [domical-block]", "its policy is [domical-block], not [dcoord]"},
		{media, []string{"--new-keys"}, "Refused a stranger at 127.0.0.1", "Refused a stranger at 127.0.0.1"},
	} {
		second := t.TempDir()
		for _, name := range []string{"origin", "router", "desk", "tv"} {
			require.NoError(t, os.Mkdir(filepath.Join(second, name), 0o700))
			for _, file := range []string{"key", "node.json"} {
				require.NoError(t, os.WriteFile(filepath.Join(second, name, file), readFile(t, dir, name+"/"+file), 0o600))
			}
		}
		deploy(t, second, rowHome, other.media, other.args...)
		tv := startNode(t, filepath.Join(second, "tv"))
		desk.awaitSaying(other.deskSays)
		tv.awaitSaying(other.tvSays)
		tv.stop()
	}
	assert.NotContains(t, desk.said(), "Met")
}

func TestDeviceSaysWhyItCannotStart(t *testing.T) {
	t.Parallel()
	media, dir := smallMedia(t, "a.mp4"), t.TempDir()
	deploy(t, dir, rowHome, media)
	refused := func(cause string, args ...string) {
		t.Helper()
		status, _, stderr := homenet(t, append([]string{"device"}, args...)...)
		assert.Equal(t, exitBadInput, status, stderr)
		assert.Contains(t, stderr, cause)
	}
	tv, origin := filepath.Join(dir, "tv"), filepath.Join(dir, "origin")
	refused("is a whole site", dir)
	refused("no such folder", filepath.Join(dir, "radio"))
	refused("is not a node's folder", media)
	refused("only the origin", tv, "--media", media)
	refused("none of the videos", origin, "--media", smallMedia(t, "b.mp4"))
	refused("name their folder with --media", origin, "--media", filepath.Join(media, "gone"))

	taken, err := net.Listen("tcp", members(t, tv)[3].Listen.String())
	require.NoError(t, err)
	refused("that port is in use", tv)
	_, port, _ := strings.Cut(taken.Addr().String(), ":")
	refused("--port", filepath.Join(dir, "desk"), "--port", port)
	require.NoError(t, taken.Close())

	for file, cause := range map[string]string{"key": "is damaged", "node.json": "is damaged", "catalog.json": "is damaged", "scenario.yaml": "scenario.yaml"} {
		damaged := copyOf(t, tv)
		require.NoError(t, os.WriteFile(filepath.Join(damaged, file), []byte("{["), 0o600))
		refused(cause, damaged)
		assert.Equal(t, "{[", string(readFile(t, damaged, file)))
	}
	mixed := copyOf(t, tv)
	require.NoError(t, os.WriteFile(filepath.Join(mixed, "key"), readFile(t, origin, "key"), 0o600))
	refused("is not the key", mixed)

	shared := t.TempDir()
	deploy(t, shared, rowHome, media, "--medium", "shared")
	refused("add --unshaped", filepath.Join(shared, "tv"))

	if runtime.GOOS != "windows" {
		startNode(t, filepath.Join(shared, "tv"), "--unshaped")
		refused("another homenet process", filepath.Join(shared, "tv"), "--unshaped")
		status, _, stderr := homenet(t, "deploy", scenarioFile(t, rowHome), "--media", media, "--out", shared)
		assert.Equal(t, exitBadInput, status)
		assert.Contains(t, stderr, "another homenet process")
	}
}
