package cli

import (
	"encoding/json"
	"fmt"
	"net/http"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/internal/testenv"
	"homenet/results"
)

// homeInARow makes the state of a home origin → 0 ⇄ 1 ⇄ 2 for the page's own modules, with some faults and holdings.
const homeInARow = `({off = [], cut = [], held = {}, cache = 100}) => {
	const devices = ["0", "1", "2"].map((name) => ({
		name, on: !off.includes(name), watches: true, cache_bytes: cache, held: new Map(held[name] ? [["a", held[name]]] : []), ahead: new Map(),
	}));
	const links = ["origin 0", "0 1", "1 0", "1 2", "2 1"].map((ends) => ({from: ends.split(" ")[0], to: ends.split(" ")[1], set_mbps: cut.includes(ends) ? 0 : 9}));
	return {devices, links, deviceByName: new Map(devices.map((device) => [device.name, device]))};
}`

func TestPageHintsOnlyAtWhatCanBeDoneNow(t *testing.T) {
	t.Parallel()
	tab := testenv.NewTab(t)
	p := openPage(tab, quickHome(t, smallMedia(t, "a.mp4")).Dashboard, 1280)
	p.Await(`import("./hint.js").then((module) => window.hint = module.hint)`)
	p.Await(`window.hint`)
	const whole = `[[0, 1]]`
	for _, c := range []struct{ home, senders, want string }{
		{``, ``, "Press Play. A clip that no device within reach holds has to come from the origin, over the broadband line."},
		{``, `"origin"`, "This is coming from the origin. Once it has all arrived, play it at another device."},
		{`cache: 9`, `"origin"`, "This is coming from the origin."},
		{`off: ["2"]`, ``, "Device 2 is off. Switch it on, or pick another."},
		{`cut: ["origin 0"]`, ``, "To mend that, restore the broadband line."},
		{`off: ["0"]`, ``, "To mend that, switch device 0 on."},
		{`off: ["0"], cut: ["origin 0"], held: {0: ` + whole + `}`, ``, "To mend that, switch device 0 on."},
		{`off: ["1"], cut: ["0 1", "2 1"]`, ``, "To mend that, switch device 1 on and restore the link 0 → 1."},
		{`cut: ["origin 0"], held: {0: [[0, 0.25]], 1: [[0.2, 0.5]]}`, ``, "only 50% of this clip is within reach. To mend that, restore the broadband line."},
		{`cut: ["origin 0"], held: {0: [[0, 0.6]], 1: [[0.5, 1]]}`, ``, "The devices hold all of this clip between them."},
		{`held: {1: ` + whole + `}`, ``, "This clip can come from device 1, without the broadband line."},
		{`held: {1: ` + whole + `}`, `"1"`, "Switch device 1 off, and see the stream recover."},
		{`held: {1: ` + whole + `}, cut: ["origin 0"]`, `"1"`, "Switch device 1 off, and see the stream wait for it."},
		{`held: {1: ` + whole + `, 2: ` + whole + `}`, ``, "Now cut the broadband line: whatever the home holds still plays."},
		{`held: {1: ` + whole + `, 2: ` + whole + `}, cut: ["origin 0"]`, ``, "even with the origin out of reach. A clip that nobody holds would not."},
	} {
		got := testenv.Evaluate[string](tab, fmt.Sprintf(`(() => {
			const state = (%s)({%s});
			return hint(state, state.devices[2], {name: "a", bytes: 10}, {senders: [%s]});
		})()`, homeInARow, c.home, c.senders))
		assert.True(t, strings.HasSuffix(got, c.want), "{%s}, from [%s]: %s", c.home, c.senders, got)
	}
}

func TestPageSaysWhyAPlayWaitsOrIsRefused(t *testing.T) {
	t.Parallel()
	tab, media := testenv.NewTab(t), t.TempDir()
	for _, name := range []string{"a.mp4", "b.mp4"} {
		writeClip(t, filepath.Join(media, name), 120, 1)
	}
	// The line carries one clip at a time, and no cache takes a whole one.
	h := startHome(t, "uk1x", "--link-scale", "10", "--broadband", "1", "--cache-size", "2MB", "--media", media)
	p := openPage(tab, h.Dashboard, 1280)
	p.awaitText(byID("misfit"), "This clip of 15 MB cannot fit in the cache of device 5, which takes 2 MB.")

	p.click("cut")
	p.awaitText(byID("hint"), "restore the broadband line")
	p.play("b.mp4", 4)
	p.awaitText(newestPlayer, "Nobody can serve it")
	p.click("restore")
	p.awaitText(byID("fault-result"), "is set to 1 Mbit/s")
	p.awaitText(newestPlayer, "It was refused, as nobody could serve it then. Now somebody can")
	p.awaitText(byID("total-unplayed"), "1 / 0")

	other, err := h.request(http.MethodGet, h.clipURL(1, "a.mp4"), "")
	require.NoError(t, err)
	defer other.Body.Close() //nolint:errcheck // It was only read.
	require.Equal(t, http.StatusOK, other.StatusCode)
	p.awaitText(byID("others"), "a.mp4 at device 1 another player")
	p.play("b.mp4", 4)
	p.awaitText(newestPlayer, "for the broadband line, behind a.mp4 at device 1. Its turn comes in")
	assert.NotContains(t, testenv.Evaluate[string](tab, newestPlayer+".innerText"), "Video is coming")
	assert.False(t, testenv.Evaluate[bool](tab, `[...document.querySelectorAll(".node.watching title")].some((title) => title.textContent === "4")`))
}

func TestPageTimesNoPictureThatItCannotShow(t *testing.T) {
	t.Parallel()
	tab, media := testenv.NewTab(t), t.TempDir()
	testenv.FFmpeg(t, media, strings.Fields("-f lavfi -i testsrc=d=2:s=32x32 -f lavfi -i sine=d=2 -threads 1 -c:v mpeg4 old.mp4")...)
	h := quickHome(t, media)
	p := openPage(tab, h.Dashboard, 1280)
	p.play("old.mp4", 1)
	p.Await(newestVideo + ".ended")
	p.awaitText(newestPlayer, "This browser cannot show its picture")
	p.awaitText(newestPlayer+`.querySelector("[data-part=startup]")`, "–")
	h.stop()
	assert.NotEqual(t, "player", h.requestRows()[0]["measured_by"])
}

func TestPageShowsWiresBoxesBuiltInViewersAndWhatIsFetchedAhead(t *testing.T) {
	t.Parallel()
	tab := testenv.NewTab(t)
	h := startHome(t, "mesh-home", "--ahead", "4s", "--cache-size", "50MB", "--media", smallMedia(t, "S01E01.mp4", "S01E02.mp4"))
	p := openPage(tab, h.Dashboard, 1280)
	p.awaitText(byID("map-key"), "A box has a cache and no viewer")
	p.awaitText(byID("map-key"), "wire")
	assert.Less(t, testenv.Evaluate[int](tab, byID("play-device")+".length"), len(h.Devices), "a box cannot play")
	p.click("play")
	p.Await(`[...document.querySelectorAll(".shelf li")].some((item) => item.title === "S01E02.mp4: 33% held, 33% fetched ahead")`)
	p.pick("play-clip", "S01E02.mp4")
	p.awaitText(byID("hint"), "has fetched 33% of this clip ahead")
	assert.Empty(t, tab.Complaints())

	p = openPage(tab, startHome(t, "uk1x", "--viewers", "--broadband", "1", "--media", smallMedia(t, "a.mp4")).Dashboard, 1280)
	p.awaitText(byID("others"), "built-in viewer")
}

func TestUpSimulatesItsViewingsUnderOtherPolicies(t *testing.T) {
	media := smallMedia(t, "a.mp4", "b.mp4")
	h := quickHome(t, media, "--policy", "none")
	type row struct {
		Policy string
		Sim    results.Service
	}
	simulate := func() (compared struct {
		Viewings int
		Policies []row
	}) {
		response, body := h.ask(http.MethodPost, h.Dashboard+"/simulate", "")
		require.Equal(t, http.StatusOK, response.StatusCode, "%s", body)
		require.NoError(t, json.Unmarshal(body, &compared))
		return compared
	}
	assert.Empty(t, simulate().Policies)

	h.play(1, media, "a.mp4")
	h.play(2, media, "b.mp4")
	h.eventually("both viewings are known to their ends", func() bool {
		compared := simulate()
		return compared.Viewings == 2 && compared.Policies[0].Sim.OriginBytes >= 3_000_000
	})
	var names []string
	for _, policy := range simulate().Policies {
		names = append(names, policy.Policy)
		assert.EqualValues(t, 3_000_000, policy.Sim.OriginBytes, "two clips of 1.5 MB, from empty caches")
		assert.Equal(t, 2, policy.Sim.Requests)
	}
	assert.Equal(t, []string{"dcoord", "domical-clip", "domical-block", "none"}, names)
	response, _ := h.ask(http.MethodPost, h.Dashboard+"/simulate", "", "Sec-Fetch-Site", "cross-site")
	assert.Equal(t, http.StatusForbidden, response.StatusCode)
}
