package linkmodel

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/internal/input"
	"homenet/internal/testenv"
	"homenet/units"
)

// iperfTest is a result whose sender claims twice what arrived.
func iperfTest(client, server string, rate units.Rate) string {
	return fmt.Sprintf(`{"start": {"connected": [{"local_host": %q, "remote_host": %q}]},
"end": {"sum_sent": {"bits_per_second": %f}, "sum_received": {"bits_per_second": %f}}}
`, client, server, 2*rate, rate)
}

// recorded names the output of iperf3 3.12 from the client 127.0.0.1 to the server 127.0.0.2.
func recorded(names ...string) (paths []string) {
	for _, name := range names {
		paths = append(paths, filepath.Join("testdata", "iperf3", name+".json"))
	}
	return paths
}

func TestRecordedIperfResults(t *testing.T) {
	for _, c := range []struct {
		files     string
		out, back float64 // Mbit/s, as --bitrate limited them
		note      string
	}{
		{"normal", 20, 0, "not measured, so taken as no link: 127.0.0.2 → 127.0.0.1"},
		{"server", 20, 0, ""},
		{"reverse", 0, 5, "not measured, so taken as no link: 127.0.0.1 → 127.0.0.2"},
		{"normal reverse", 20, 5, ""},
		{"bidir", 3, 3, ""},
		{"parallel", 3 * 2, 0, ""},
		{"appended", 11, 0, "get the median: 127.0.0.1 → 127.0.0.2 (3)"}, // of 10, 30 and 11
		{"udp", 4, 0, "a UDP test shows only the rate that was offered"},
		{"udp normal", 20, 0, "UDP tests are left out"},
		{"normal server normal parallel", (20 + 6) / 2, 0, "(2)"}, // one test counts once
		{"normal interrupted", 20, 0, "interrupted.json:1: left out: the test with 127.0.0.2 failed: interrupt - the client has terminated"},
		{"refused normal", 20, 0, "unable to connect to server: Connection refused"},
	} {
		m, notes, err := Read(recorded(strings.Fields(c.files)...), ReadOptions{})
		require.NoError(t, err, c.files)
		assert.Equal(t, []string{"127.0.0.1", "127.0.0.2"}, m.Names(), c.files)
		assert.InDelta(t, c.out, m.Rate(0, 1).Mbps(), c.out*0.02, c.files)
		assert.InDelta(t, c.back, m.Rate(1, 0).Mbps(), c.back*0.02, c.files)
		assert.Contains(t, strings.Join(notes, "\n"), c.note, c.files)
	}
}

func TestOnlyFailedTestsIsBadInput(t *testing.T) {
	_, _, err := Read(recorded("refused", "interrupted"), ReadOptions{})
	assert.True(t, input.IsError(err))
	for _, want := range []string{"no usable iperf3 test", "Connection refused", "the client has terminated"} {
		assert.ErrorContains(t, err, want)
	}
}

func TestPublishedIperfResults(t *testing.T) {
	for _, c := range []struct {
		file, client, server string
		out, back            float64
	}{
		{"bidir-pi1", "172.27.0.1", "172.27.0.0", 5303855.22, 5732981.91},
		{"tcp", "192.168.0.3", "192.168.0.188", 934268000, 0},
		{"reverse", "172.16.1.1", "172.16.1.238", 0, 344358846.07},
	} {
		m, _, err := Read([]string{testenv.DataFile(t, "links/iperf3-"+c.file+".json")}, ReadOptions{})
		require.NoError(t, err)
		assert.Equal(t, []string{c.client, c.server}, m.Names())
		assert.InDelta(t, c.out, float64(m.Rate(0, 1)), 0.005, c.file)
		assert.InDelta(t, c.back, float64(m.Rate(1, 0)), 0.005, c.file)
	}

	_, _, err := Read([]string{testenv.DataFile(t, "links/iperf3-error-interrupted.json")}, ReadOptions{})
	assert.ErrorContains(t, err, "interrupt - the client has terminated")

	udp := testenv.DataFile(t, "links/iperf3-udp.json")
	_, _, err = Read([]string{udp}, ReadOptions{})
	assert.ErrorContains(t, err, "UDP test, which shows only the offered rate, runs from ::1 to itself")
	text, err := os.ReadFile(udp)
	require.NoError(t, err)
	m, _, err := parse(strings.Replace(string(text), `"::1"`, `"::2"`, 1))
	require.NoError(t, err)
	assert.InDelta(t, 1048281.43, float64(m.Rate(0, 1)), 0.005)
}

func TestOldBidirResultsAreSplitByStream(t *testing.T) {
	text, err := os.ReadFile(testenv.DataFile(t, "links/iperf3-bidir-pi1.json"))
	require.NoError(t, err)
	m, _, err := parse(strings.ReplaceAll(string(text), "_bidir_reverse", "_unknown"))
	require.NoError(t, err)
	assert.InDelta(t, 5303855.22, float64(m.Rate(0, 1)), 0.005)
	assert.InDelta(t, 5732981.91, float64(m.Rate(1, 0)), 0.005)
}

func TestResultsAmongOtherText(t *testing.T) {
	out, back := iperfTest("10.0.0.1", "10.0.0.2", 9e6), iperfTest("10.0.0.2", "::ffff:10.0.0.1", 1e6)
	for _, text := range []string{out + back, "[" + out + "," + back + "]", "warning: a\n" + out + "iperf3: b\n" + back} {
		m, notes, err := parse(text)
		require.NoError(t, err)
		assert.Equal(t, []units.Rate{0, 9e6, 1e6, 0}, m.rates)
		assert.Empty(t, notes)
	}
}

func TestAResultCutOffAnywhereSpoilsOnlyItself(t *testing.T) {
	cut := iperfTest("a", "b", 1e6)
	for size := 1; size < len(cut)-1; size++ {
		m, notes, err := parse(iperfTest("a", "b", 9e6) + cut[:size] + iperfTest("b", "a", 2e6))
		require.NoError(t, err, size)
		require.Equal(t, []units.Rate{0, 9e6, 2e6, 0}, m.rates, size)
		require.Contains(t, notes, "links.csv:3: left out: the JSON is damaged or cut off", size)
	}
}

func TestResultsThatNeverCloseAreRefused(t *testing.T) {
	_, _, err := parse(strings.Repeat(`{"start":{"connected":`, 2000) + `"` + strings.Repeat("x", 1<<20))
	assert.ErrorContains(t, err, "too much of the JSON is damaged")
}

func TestAFolderIsReadPastWhatIsNotAResult(t *testing.T) {
	folder := t.TempDir()
	require.NoError(t, os.Mkdir(filepath.Join(folder, "more"), 0o700))
	saved(t, folder, "a.json", iperfTest("a", "b", 9e6))
	saved(t, folder, "more/b.log", iperfTest("b", "a", 1e6))
	saved(t, folder, "zero.json", iperfTest("a", "b", 0))
	saved(t, folder, "empty.json", "")
	saved(t, folder, "notes.txt", "measured on Monday")
	saved(t, folder, ".DS_Store", "\x00\x01")
	m, notes, err := Read([]string{folder}, ReadOptions{})
	require.NoError(t, err)
	assert.Equal(t, []units.Rate{0, 9e6, 1e6, 0}, m.rates)
	require.Len(t, notes, 3)
	for i, want := range []string{"empty.json: left out", "notes.txt: left out", "has no rate from the receiver"} {
		assert.Contains(t, notes[i], want)
	}
}
