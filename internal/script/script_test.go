package script_test

import (
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/device"
	"homenet/device/local"
	"homenet/domical"
	"homenet/internal/devicetest"
	"homenet/internal/input"
	"homenet/internal/script"
	"homenet/media"
	"homenet/units"
)

const anyWorth = "def worth(device, clip, block):\n    return 1\n"

func compile(t testing.TB, text string) device.Strategy {
	t.Helper()
	compiled, err := script.Compile("mine.star", text, io.Discard)
	require.NoError(t, err)
	return compiled.Strategy("mine")
}

func example(t testing.TB, name string) string {
	t.Helper()
	text, err := script.Read(filepath.Join("..", "..", "examples", "policies", name))
	require.NoError(t, err)
	return text
}

// history returns the caches of three devices after each of some random viewings.
func history(t *testing.T, strategy device.Strategy, alpha float64, elite local.Maker) (held [][]media.BlockSet) {
	home := devicetest.NewHome(3, 1, 2, 3, 4, 5, 1, 2, 3, 4, 5)
	var devices []*device.Device
	for id := range 3 {
		config := devicetest.Empty(id, 9)
		config.Alpha, config.Elite = alpha, elite
		devices = append(devices, device.New(config, home, strategy))
	}
	rng := rand.New(rand.NewPCG(1, 2))
	for range 400 {
		d := devices[rng.IntN(3)]
		devicetest.Watch(d, media.ClipID(rng.IntN(1+rng.IntN(10))))
		require.NoError(t, d.Err())
		var cache []media.BlockSet
		for clip := range media.ClipID(10) {
			cache = append(cache, append(media.BlockSet{}, d.Held(clip)...))
		}
		held = append(held, cache)
	}
	return held
}

func TestScriptsEvictAsTheSameRulesInGoDo(t *testing.T) {
	const domicalBlock = `
blocks = True

def worth(device, clip, block):
    return clip.requests / (clip.mbps * 1e6 * clip.end_of(block))

def spare(device, clip, block):
    return any([other.place < device.place for other in clip.holders_of(block)])
`
	for _, alpha := range []float64{0, 0.4, 1} {
		clip := history(t, domical.Clip(), alpha, nil)
		assert.Equal(t, clip, history(t, compile(t, example(t, "domical.star")), alpha, nil))
		assert.Equal(t, clip, history(t, compile(t, script.Starter), alpha, nil))
		assert.Equal(t, history(t, domical.Block(), alpha, nil), history(t, compile(t, domicalBlock), alpha, nil))
	}
}

func TestAScoreThatReadsMoreThanItsOwnClipIsKeptFresh(t *testing.T) {
	lru := history(t, domical.Greedy(), 0, local.LRU)
	for name, text := range map[string]string{
		"its own clip": example(t, "lru.star"),
		"the clock":    "def worth(device, clip):\n    return clip.last_played - device.plays\n",
		"memory": `
def played(device, clip):
    device.memory["order"] = [c for c in device.memory.get("order", []) if c != clip] + [clip]

def worth(device, clip):
    return device.memory["order"].index(clip)
`,
	} {
		assert.Equal(t, lru, history(t, compile(t, text), 0, nil), name)
	}
}

// series returns a home of a router and a viewer, with episodes of 30 minutes at 2 Mbit/s.
func series(t *testing.T) *device.Home {
	clips := []media.Clip{{Name: "one", Next: "two"}, {Name: "two"}, {Name: "film"}, {Name: "news"}, {Name: "quiz"}}
	for i := range clips {
		clips[i].Rate, clips[i].Length = 2*units.Mbps, 30*units.Minute
	}
	catalog, err := media.NewCatalog(clips, units.Minute, 1)
	require.NoError(t, err)
	return device.NewHome(catalog, devicetest.NewHome(2, 1).Layout())
}

func TestAScoreFollowsTheRequestsForAnotherClip(t *testing.T) {
	home := series(t)
	d := device.New(devicetest.Empty(0, 3*450), home, compile(t, "def worth(device, clip):\n    return 3 - (clip.next or clip).requests\n"))
	devicetest.Watch(d, 0, 2, 3, 4)
	require.Equal(t, []media.ClipID{0, 2, 4}, d.Clips())
	home.Count(1)
	home.Count(1)
	devicetest.Watch(d, 3)
	assert.Equal(t, []media.ClipID{2, 3, 4}, d.Clips())
}

func TestWhatAScriptSeesAndPrints(t *testing.T) {
	var printed strings.Builder
	compiled, err := script.Compile("mine.star", anyWorth+`
def wants(d, r):
    c = r.clip
    print(d.name, d.place, d.cache_bytes, d.watches, d.gateway, d.plays, r.viewer, r.seek, r.time)
    print(c.name, c.bytes, c.mbps, c.seconds, c.blocks, c.requests, c.last_played, c.next, c.next.next)
    print([(o.name, o.cache_bytes) for o in c.holders], d in c.holders, math.sqrt(4))
`, &printed)
	require.NoError(t, err)
	home, strategy := series(t), compiled.Strategy("mine")
	viewer := device.New(devicetest.Empty(1, 500), home, strategy)
	devicetest.Watch(viewer, 0)
	home.UseBoxes([]bool{true, false})
	strategy.New(device.New(devicetest.Empty(0, 10), home, strategy)).(device.Wanter).Wants(device.Request{Viewer: 1, Seek: 60, Time: 3600})
	assert.Equal(t, `mine.star:6: 0: 0 0 10000000 False True 0 1 60.0 3600.0
mine.star:7: 0: one 450000000 2.0 1800.0 30 1 0 clip("two") None
mine.star:8: 0: [("1", 500000000)] False 2.0
`, printed.String())
}

func TestSumAddsAsPythonDoes(t *testing.T) {
	var printed strings.Builder
	_, err := script.Compile("s", "print(sum([]), sum(range(5)), sum((1, 0.5), 2), sum([True, False, True], start=1))\n"+anyWorth, &printed)
	require.NoError(t, err)
	assert.Equal(t, "s:1: 0 10 3.5 3\n", printed.String())
	compile(t, "def sum(items):\n    return 0\n"+anyWorth) // a script may still have its own
}

func TestOnlyAScriptWithWantsFetchesAhead(t *testing.T) {
	policyOf := func(text string) device.Policy {
		strategy := compile(t, text)
		return strategy.New(device.New(devicetest.Empty(1, 10), series(t), strategy))
	}
	assert.NotImplements(t, (*device.Wanter)(nil), policyOf(script.Starter))

	next := policyOf(example(t, "next-episode.star")).(device.Wanter)
	assert.Equal(t, []device.Want{{Clip: 1, To: 120}}, next.Wants(device.Request{Viewer: 1, Clip: 0}))
	assert.Empty(t, next.Wants(device.Request{Viewer: 0, Clip: 0}), "a neighbour's request")
	assert.Empty(t, next.Wants(device.Request{Viewer: 1, Clip: 1}), "the last episode")

	beyond := policyOf(anyWorth + "def wants(d, r):\n    return [(r.clip, 60, float('inf')), (r.clip, 9000, 9001)]\n").(device.Wanter)
	assert.Equal(t, []device.Want{{Clip: 2, From: 60, To: 1800}}, beyond.Wants(device.Request{Clip: 2}))
}

// faultOf returns what goes wrong when a script is compiled, made to evict, and asked for wants.
func faultOf(t *testing.T, text string) error {
	compiled, err := script.Compile("mine.star", text, io.Discard)
	if err != nil {
		return err
	}
	home, strategy := series(t), compiled.Strategy("mine")
	d := device.New(devicetest.Empty(0, 450), home, strategy)
	devicetest.Watch(d, 1, 2)
	assert.LessOrEqual(t, d.Excess(), units.Bytes(0))
	if wanter, ok := strategy.New(d).(device.Wanter); ok {
		wanter.Wants(device.Request{Clip: 1})
	}
	return d.Err()
}

func TestAFaultNamesItsFileLineAndCause(t *testing.T) {
	const worth, wants = "def worth(device, clip, block):\n", anyWorth + "def wants(device, request):\n"
	for _, c := range []struct{ text, fault string }{
		{"", "1: a policy needs: def worth"},
		{"\ndef worth(device, clip, block)\n  return 1", "2: syntax error"},
		{"import os\n", "1: syntax error"},
		{"import math\n", "math is there already"},
		{"\nfrom math import log\n", "math is there already"},
		{worth + "  return clip.requests ** 2", "use math.pow(x, y)"},
		{worth + "  return max(1, clip.requests**2)", "use math.pow(x, y)"},
		{worth + "  print(f'{clip}')", "there are no f-strings"},
		{worth + "  name = f\"{clip}\"", "there are no f-strings"},
		{worth + "  return sum(d.place for d in clip.holders)", "put the loop in square brackets"},
		{worth + "  return sum([1, clip.name])", `2: sum adds numbers, not the string "two"`},
		{worth + "  return sum(3)", "2: sum: for parameter iterable: got int"},
		{`load("other.star", "x")`, "1: a policy is one file"},
		{worth + "  return open('x')", "2: undefined: open"},
		{worth + "  return time.now()", "2: undefined: time"},
		{"\nworth = 3", "2: worth must be a function"},
		{"def worth(clip):\n  return 1", "1: worth must be a function, as in: def worth(device, clip, block)"},
		{anyWorth + "blocks = 'yes'", "3: blocks must be True or False"},
		{anyWorth + "def want(device, request):\n  return []", "3: nothing uses want; did you mean wants?"},
		{anyWorth + "block = True", "3: nothing uses block; did you mean blocks?"},
		{worth + "  return clip.size", "2: a clip has no attribute size; it has name, bytes"},
		{worth + "  clip.requests = 9", "2: can't assign"},
		{worth + "  return clip.end_of(30)", "2: end_of: clip(\"two\") has blocks 0 to 29"},
		{worth + "  return 1 / (clip.requests - 1)", "2: floating-point division by zero"},
		{worth + "  if clip.next:\n    return 1\n  return clip.name", `4: worth must return a number, but for clip("two") it returned the string "two"`},
		{worth + "  if not clip.next:\n    return float('nan')\n  return 1", "3: worth must return a number, but for clip(\"two\") it returned NaN"},
		{worth + "  x = 1", "it returned None"},
		{worth + "  return True", "2: worth must return a number"},
		{worth + "  return worth(device, clip, block)", "called recursively"},
		{worth + "  fail('no idea')", "2: fail: no idea"},
		{"seen = {}\n" + worth + "  seen[clip] = 1", "3: cannot insert into frozen hash table; globals cannot change, so keep it in device.memory"},
		{anyWorth + "def spare(device, clip):\n  return clip.holders", "4: spare must return True or False"},
		{wants + "  return request.clip", "4: wants must return a list of (clip, from, to), but it returned the clip"},
		{wants + "  return (request.clip, 0, 120)", "4: wants must return a list of (clip, from, to), but one item is the clip"},
		{wants + "  return [(request.clip.next, 0, 120)]", "one clip is None"},
		{wants + "  return [(request.clip, 120, 0)]", "needs seconds with 0 <= from <= to"},
		{wants + "  return [(request.clip, 0, float('nan'))]", "needs seconds"},
		{wants + "  return [(request.clip, 0, 1)] * 1001", "over the limit of 1000"},
		{worth + "  while True: pass", "2: one call took over a million steps; is there an endless loop?"},
		{"\nx = [1 for a in range(9999) for b in range(9999) if a < 0]", "2: one call took over a million steps"},
		{worth + "  return max(range(1 << 60))", "2: range(1152921504606846976) is too long"},
		{worth + "  x = [1]\n  while True: x = x + x", "3: x has grown too large"},
		{worth + "  x = 3\n  while True: x *= x", "3: x has grown too large"},
	} {
		err := faultOf(t, c.text)
		assert.ErrorContains(t, err, c.fault, c.text)
		assert.ErrorContains(t, err, "mine.star:", c.text)
		assert.True(t, input.IsError(err), c.text)
	}
}

func TestAScriptIsReadAsAnyEditorSavesIt(t *testing.T) {
	const text = "# Größte zuerst.\r\ndef worth(device, clip, block):\r\n\treturn -clip.bytes"
	utf16 := []byte{0xff, 0xfe}
	for _, r := range text {
		utf16 = append(utf16, byte(r), 0)
	}
	path := filepath.Join(t.TempDir(), "mine.star")
	for _, saved := range []string{text, "\xef\xbb\xbf" + text, string(utf16)} {
		require.NoError(t, os.WriteFile(path, []byte(saved), 0o600))
		read, err := script.Read(path)
		require.NoError(t, err)
		assert.Equal(t, "Größte zuerst", compile(t, read).Summary)
	}
	for saved, fault := range map[string]string{"# Gr\xf6\xdfte": "save it as UTF-8", strings.Repeat("#\n", 200_000): "256 kB"} {
		require.NoError(t, os.WriteFile(path, []byte(saved), 0o600))
		_, err := script.Read(path)
		assert.ErrorContains(t, err, fault)
	}
}
