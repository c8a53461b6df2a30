package cli

import (
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/linkmodel"
	"homenet/scenarios"
	"homenet/units"
)

func TestTheKernelCarriesAHomeOfLoneDevices(t *testing.T) {
	if testing.Short() {
		t.Skip("it waits for real links")
	}
	t.Parallel()
	scenario, err := scenarios.Load("uk0.5x")
	require.NoError(t, err)
	experiment, err := scenario.Build(t.Context())
	require.NoError(t, err)
	k := newKernelHome(t, experiment.Setup.Network)
	media, dir := smallMedia(t, "a.mp4", "b.mp4"), t.TempDir()
	lone := []string{"first.mp4", "second.mp4", "third.mp4"}
	for _, name := range lone {
		writeClip(t, filepath.Join(media, name), 24, 1)
	}
	small, large := units.Bytes(len(readFile(t, media, "a.mp4"))), units.Bytes(len(readFile(t, media, lone[0])))
	deploy(t, dir, k.scenario(), media)

	elsewhere := exec.Command("ip", "netns", "exec", k.space(0), os.Args[0], "device", filepath.Join(dir, "1"))
	elsewhere.Env = append(os.Environ(), asHomenet+"=1")
	said, _ := elsewhere.CombinedOutput()
	assert.Equal(t, exitBadInput, elsewhere.ProcessState.ExitCode())
	assert.Contains(t, string(said), "10.77.0.3:4001, which is not an address of this machine")

	devices := make([]*loneNode, k.network.Links.Len())
	for _, id := range []int{4, 1, 5, 0, 3, 2} {
		devices[id] = k.start(id, filepath.Join(dir, strconv.Itoa(id)))
	}
	origin := k.start(linkmodel.Origin, filepath.Join(dir, "origin"))
	wireless := k.iperf(0, 3) // while the nodes meet
	for _, n := range devices {
		n.ready()
	}

	// Device 4 has no link from the gateway.
	devices[4].play(media, "a.mp4")
	relayed := 0
	for from := range devices {
		if k.rate(from, 4) > 0 {
			relayed += k.sent(from, 4)
		}
	}
	assert.Greater(t, relayed, int(small))

	// The line is quicker than this link, and a clip of 1 Mbit/s needs no second path. A busy host may spoil a try.
	var rate units.Rate
	tries := 0
	for ; tries < len(lone) && rate < 0.9*wireless; tries++ {
		before := k.sent(0, 3)
		rate = large.Per(units.Seconds(devices[3].play(media, lone[tries]).Seconds()))
		t.Logf("homenet got %v and iperf3 %v", rate, wireless)
		assert.Greater(t, k.sent(0, 3)-before, int(large), "the kernel saw all of it cross that link")
	}
	assert.GreaterOrEqual(t, rate, 0.9*wireless)
	assert.Less(t, rate, k.rate(0, 3))

	half := k.rate(0, 2) / 2
	k.shape(0, 2, half)
	assert.Greater(t, devices[2].play(media, "b.mp4").Seconds(), float64(small.At(half)))

	for _, n := range append(devices, origin) {
		n.stop()
	}
	live, _ := reportOn(t, dir)
	assert.Equal(t, 2+tries, live.Requests-live.Failed)
	assert.Equal(t, 2*small+units.Bytes(tries)*large, live.OriginBytes, "nothing was sent twice")
	assert.Regexp(t, `fell short .*0 → 2 carried [12][.\d]* of 6 Mbit/s`, live.Warnings)
	assert.NotContains(t, strings.Join(live.Warnings, " "), "0 → 1", "that link is as believed")
}
