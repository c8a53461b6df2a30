package cli

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"net/http"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/internal/testenv"
	"homenet/internal/up"
	"homenet/results"
)

// homePage is a home's page in a browser.
type homePage struct{ *testenv.Tab }

// The player that was started last, and its video.
const (
	newestPlayer = `document.querySelector(".player")`
	newestVideo  = `document.querySelector(".player video")`
)

func byID(id string) string { return fmt.Sprintf("document.getElementById(%q)", id) }

func openPage(tab *testenv.Tab, url string, width int64) homePage {
	tab.Do(chromedp.EmulateViewport(width, 900), chromedp.Navigate(url))
	tab.Await(`document.querySelector(".cache .spaces span")`)
	return homePage{tab}
}

func (p homePage) pick(id, value string) {
	p.Await(fmt.Sprintf(`(document.getElementById(%q).value = %q, document.getElementById(%[1]q).value === %[2]q)`, id, value))
}

func (p homePage) click(id string) { p.Do(chromedp.Click(chromedp.CSS("#" + id))) }

func (p homePage) play(clip string, device int) {
	p.pick("play-clip", clip)
	p.pick("play-device", strconv.Itoa(device))
	p.click("play")
}

func (p homePage) awaitText(element, text string) {
	p.Await(fmt.Sprintf(`%s?.innerText.includes(%q)`, element, text))
}

// awaitPicture waits until the newest player has decoded frames and is past a position, and the page has timed it.
func (p homePage) awaitPicture(position float64) {
	p.Await(fmt.Sprintf(`%s.currentTime > %g && !%[1]s.seeking`, newestVideo, position))
	p.Await(newestVideo + `.getVideoPlaybackQuality().totalVideoFrames > 1`)
	p.Await(newestPlayer + `.querySelector("[data-part=startup]").innerText.endsWith(" s")`)
}

// awaitReports waits until the home has answered so many reports of players' figures.
func (p homePage) awaitReports(count int) {
	p.Await(fmt.Sprintf(`window.reports >= %d`, count))
}

// countReports must come before awaitReports. It counts first reports only, by their tokens.
func (p homePage) countReports() {
	p.Await(`(() => {
		const send = window.fetch, tokens = new Set();
		return window.fetch = async (path, options) => {
			const response = await send(path, options);
			if (path === "player" && response.ok) window.reports = tokens.add(JSON.parse(options.body).token).size;
			return response;
		};
	})()`)
}

// requestRows returns the rows of requests.csv, by their columns' names.
func (h *runningHome) requestRows() (rows []map[string]string) {
	table, err := csv.NewReader(bytes.NewReader(readFile(h, h.out, results.RequestsFile))).ReadAll()
	require.NoError(h, err)
	for _, cells := range table[1:] {
		row := map[string]string{}
		for i, name := range table[0] {
			row[name] = cells[i]
		}
		rows = append(rows, row)
	}
	return rows
}

func (h *runningHome) awaitHeld(device int, clip string) {
	h.Helper()
	h.eventually("the device holds "+clip, func() bool { return slices.Equal(h.snapshot().Devices[device].Held[clip], [][2]float64{{0, 1}}) })
}

func TestPagePlaysCachesAndRecovers(t *testing.T) {
	t.Parallel()
	tab := testenv.NewTab(t)
	h := quickHome(t, smallMedia(t, "a.mp4"))
	p := openPage(tab, h.Dashboard, 1280)
	p.countReports()

	p.play("a.mp4", 2)
	p.awaitPicture(0.2)
	p.awaitText(newestPlayer, "1.5 MB from the origin")
	p.Await(`document.querySelector(".cache:last-child .shelf li").title === "a.mp4: 100% held"`)
	p.awaitReports(1)
	shown := testenv.Evaluate[string](tab, newestPlayer+`.querySelector("[data-part=startup]").innerText`)

	p.play("a.mp4", 2)
	p.awaitPicture(0.2)
	p.awaitText(newestPlayer, "1.5 MB from its own cache")
	p.awaitText(`document.getElementById("history")`, "the origin")

	// With the line cut, the holder is the only source. Its link is so slow that it cannot finish before it is switched off.
	p.click("cut")
	p.awaitText(`document.getElementById("fault-result")`, "Broadband line is cut")
	h.event(`{"kind": "link", "from": "2", "to": "1", "rate": 0.2}`)
	p.play("a.mp4", 1)
	p.awaitText(newestPlayer, "B from device 2")
	p.Await(`document.querySelector("#map .stream.neighbour") && document.querySelector("#map .link.busy.slowed")`)
	p.pick("fault-device", "2")
	p.click("power")
	p.awaitText(newestPlayer, "Nobody within reach has the rest")
	p.click("restore")
	p.awaitText(newestPlayer, "B from the origin")
	p.Await(newestVideo + `.playbackRate = 4`)
	p.awaitText(newestPlayer, "Finished.")
	p.awaitReports(3)

	p.click("power")
	p.awaitText(`document.getElementById("fault-result")`, "on again")
	h.awaitHeld(2, "a.mp4")
	assert.Empty(t, tab.Complaints())

	h.stop()
	p.awaitText(`document.querySelector("[role=alert]:not([hidden])")`, "The home has stopped")
	assert.True(t, testenv.Evaluate[bool](tab, `document.getElementById("play").disabled`))
	rows := h.requestRows()
	require.Len(t, rows, 3)
	for _, row := range rows {
		assert.Equal(t, []string{"ok", "player"}, []string{row["outcome"], row["measured_by"]})
	}
	saved, err := strconv.ParseFloat(rows[0]["startup_s"], 64)
	require.NoError(t, err)
	onPage, err := strconv.ParseFloat(strings.TrimSuffix(shown, " s"), 64)
	require.NoError(t, err)
	assert.InDelta(t, onPage, saved, 0.051, "the results have the figure that the page showed")
}

func TestPageSlowsCutsAndRestoresAnyLine(t *testing.T) {
	t.Parallel()
	for _, line := range []struct{ flag, slowed, restored string }{{"8", "4", "8"}, {"inf", "10", "∞"}} {
		t.Run(line.flag, func(t *testing.T) {
			tab := testenv.NewTab(t)
			h := startHome(t, "uk1x", "--media", smallMedia(t, "a.mp4"), "--broadband", line.flag)
			p := openPage(tab, h.Dashboard, 1280)
			for _, step := range []struct{ button, rate string }{{"slow", line.slowed}, {"cut", "0"}} {
				p.click(step.button)
				p.Await(fmt.Sprintf(`document.getElementById("link-now").innerText.startsWith("%s Mbit/s")`, step.rate))
			}
			p.click("slow")
			p.awaitText(byID("fault-result"), "cannot be slowed")
			assert.Zero(t, h.snapshot().Links[0].Mbps, "Slow does not revive a cut link")
			p.click("restore")
			p.Await(fmt.Sprintf(`document.getElementById("link-now").innerText.startsWith("%s Mbit/s")`, line.restored))
			assert.Empty(t, tab.Complaints())
			h.stop()
		})
	}
}

func TestPagePlaysAtSixDevicesAtOnce(t *testing.T) {
	t.Parallel()
	tab, media := testenv.NewTab(t), t.TempDir()
	// The line can feed six players, but not finish their clips within the test: their connections stay open.
	writeClip(t, filepath.Join(media, "long.mp4"), 240, 1)
	h := startHome(t, "uk1x", "--link-scale", "10", "--broadband", "9", "--media", media)
	p := openPage(tab, strings.Replace(h.Dashboard, "127.0.0.1", "localhost", 1), 1280)
	for device := range 6 {
		p.play("long.mp4", device)
	}
	p.Await(`[...document.querySelectorAll("video")].filter((video) => video.currentTime > 0.2).length === 6`)
	hosts := testenv.Evaluate[[]string](tab, `[...document.querySelectorAll("video")].map((video) => new URL(video.src).origin).reverse()`)
	for i, device := range h.Devices {
		assert.Equal(t, strings.Replace(device.URL, "127.0.0.1", "localhost", 1), hosts[i])
	}
	p.click("slow")
	p.awaitText(`document.getElementById("link-now")`, "4.5 Mbit/s")
	assert.Len(t, slices.DeleteFunc(h.snapshot().Viewings, func(v up.ViewingState) bool { return len(v.Routes) == 0 }), 6)
	assert.Empty(t, tab.Complaints())
}

func TestPageWorksByKeyboardOnAPhoneAndKeepsNamesAsText(t *testing.T) {
	t.Parallel()
	const name = `<script>alert(1)</script> #1 100% "a_long_name_that_has_nowhere_to_break_on_a_phone_at_all"?.mp4`
	tab := testenv.NewTab(t)
	h := quickHome(t, smallMedia(t, "0.mp4", name))
	p := openPage(tab, h.Dashboard, 390)
	tabTo := func(target string) {
		for presses := 0; !testenv.Evaluate[bool](tab, fmt.Sprintf(`document.activeElement.matches(%q)`, target)); presses++ {
			require.Less(t, presses, 30, "Tab never reaches %s", target)
			p.Do(chromedp.KeyEvent(kb.Tab))
		}
	}
	press := func(target, key string) {
		tabTo(target)
		p.Do(chromedp.KeyEvent(key))
	}
	press("#play-clip", kb.ArrowDown)
	press("#play-device", kb.ArrowUp)
	press("#play", kb.Enter)
	p.awaitPicture(0.2)
	p.awaitText(newestPlayer, name+" at device 1")
	h.awaitHeld(1, name)
	press("#fault-device", kb.ArrowDown+kb.ArrowDown)
	press("#power", kb.Enter)
	p.awaitText(`document.querySelector(".cache.off h3")`, "2")
	press("#cut", kb.Enter)
	press("summary", kb.Enter)
	p.awaitText(`document.getElementById("link-rows")`, "Broadband line\t0\t")
	press("#play", kb.Enter)
	p.awaitText(`document.getElementById("history")`, name)

	assert.Equal(t, 1, testenv.Evaluate[int](tab, `document.scripts.length`))
	assert.LessOrEqual(t, testenv.Evaluate[int](tab, `document.documentElement.scrollWidth`), 390)
	assert.Empty(t, tab.Complaints())

	p.Await(`document.head.append(Object.assign(document.createElement("style"), {textContent: "p {}"})) ?? true`)
	h.eventually("the page's policy refuses an inline style, and the test hears of it", func() bool {
		return strings.Contains(strings.Join(tab.Complaints(), "\n"), "Content Security Policy")
	})
}

// The stopwatch is given a playhead's positions by hand, so no real time is involved.
func TestPageStopwatch(t *testing.T) {
	tab := testenv.NewTab(t)
	p := openPage(tab, quickHome(t, smallMedia(t, "a.mp4")).Dashboard, 1280)
	p.Await(`import("./stopwatch.js").then((module) => window.Stopwatch = module.Stopwatch)`)
	p.Await(`window.Stopwatch`)
	for _, c := range []struct {
		what, samples string    // [time, position, more]
		want          []float64 // startup, stalls, stalled
	}{
		{"a late sample does not lengthen the wait", `[1, 0], [3, 1.5], [4, 2.5]`, []float64{1.5, 0, 0}},
		{"one stall over several samples", `[1, 1], [2, 1], [3, 1], [4, 1.5], [5, 2.5]`, []float64{0, 1, 2.5}},
		{"two stalls, and a hitch too short to count", `[1, 1], [2, 1.5], [3, 2.5], [4, 3.4], [5, 4]`, []float64{0, 2, 0.9}},
		{"a pause is no stall", `[1, 1], [1, 1, {resting: true}], [9, 1], [10, 2]`, []float64{0, 0, 0}},
		{"a jump's wait is a stall", `[1, 1], [1, 20, {jumping: true}], [3, 20], [4, 21]`, []float64{0, 1, 2}},
		{"a jump is not the picture moving", `[1, 20, {jumping: true}], [2, 20], [3, 21]`, []float64{2, 0, 0}},
		{"half speed is no stall", `[2, 1, {speed: 0.5}], [4, 2, {speed: 0.5}]`, []float64{0, 0, 0}},
	} {
		got := testenv.Evaluate[[]float64](tab, `(() => {
			const watch = new Stopwatch({time: 0, position: 0, speed: 1});
			for (const [time, position, more] of [`+c.samples+`]) watch.add({time, position, speed: 1, ...more});
			return [watch.startup ?? -1, watch.stalls, watch.stalled];
		})()`)
		assert.InDeltaSlice(t, c.want, got, 1e-9, c.what)
	}
}

func TestUpChecksAPlayersFigures(t *testing.T) {
	t.Parallel()
	h := quickHome(t, smallMedia(t, "a.mp4"))
	report := func(body string, headers ...string) (int, string) {
		response, cause := h.ask(http.MethodPost, h.Dashboard+"/player", body, headers...)
		return response.StatusCode, string(cause)
	}
	h.ask(http.MethodGet, h.clipURL(1, "a.mp4")+"?viewing=mine", "")
	status, cause := report(`{"token": "mine", "startup_s": 1.25, "stalls": 2, "stalled_s": 3.5}`)
	require.Equal(t, http.StatusNoContent, status, "it waits for the device's report: %s", cause)

	for body, want := range map[string]string{
		``: "one JSON object", `null`: "one JSON object", `{"token": "mine", "startup_s": 1} {}`: "one JSON object",
		`{"startup_s": 1}`:                                               "token",
		`{"token": "mine"}`:                                              "startup_s",
		`{"token": "mine", "startup_s": null}`:                           "startup_s",
		`{"token": "mine", "startup_s": -1}`:                             "startup_s",
		`{"token": "mine", "startup_s": 1e300}`:                          "startup_s",
		`{"token": "mine", "startup_s": "1"}`:                            "startup_s",
		`{"token": "mine", "startup_s": 1, "stalls": 1.5}`:               "stalls",
		`{"token": "mine", "startup_s": 1, "stalls": -1}`:                "stalls",
		`{"token": "mine", "startup_s": 1, "stalled_s": 2}`:              "both",
		`{"token": "mine", "startup_s": 1, "stalls": 1, "stalled_s":-2}`: "stalled_s",
		`{"token": "mine", "startup_s": 1, "stall": 1}`:                  "unknown field",
		strings.Repeat(" ", 20_000):                                      "too large",
	} {
		status, cause := report(body)
		assert.Equal(t, http.StatusBadRequest, status, "%.80s", body)
		assert.Contains(t, cause, want, "%.80s", body)
	}
	status, _ = report(`{"token": "mine", "startup_s": 9}`, "Sec-Fetch-Site", "cross-site")
	assert.Equal(t, http.StatusForbidden, status)
	status, _ = report(`{"token": "another", "startup_s": 9}`)
	assert.Equal(t, http.StatusNotFound, status)

	h.stop()
	rows := h.requestRows()
	require.Len(t, rows, 1)
	assert.Subset(t, rows[0], map[string]string{"startup_s": "1.25", "stalls": "2", "stalled_s": "3.5", "measured_by": "player"})
}
