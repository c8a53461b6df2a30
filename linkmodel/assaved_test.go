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
)

func asSaved(name string) string { return filepath.Join("testdata", "as-saved", name) }

// inBrief lists a matrix's devices, and then its rates in Mbit/s. A and B stand for the two usual addresses.
func inBrief(m *Matrix) string {
	text := strings.Join(m.Names(), " ") + ":"
	for _, rate := range m.rates {
		text += fmt.Sprintf(" %.6g", rate.Mbps())
	}
	return strings.NewReplacer("192.0.2.10", "A", "192.0.2.20", "B").Replace(text)
}

func TestLinksAsProgramsSaveThem(t *testing.T) {
	for _, c := range []struct{ files, want, note string }{
		{"bits.csv", "router tv: 0 42 31 0", "read as bit/s"},
		{"units-row.csv", "router tv: 0 42 31 0", "units"},
		{"remarks.csv", "router tv: 0 42 31 0", `ignored: "Remarks"`},
		{"triangle.csv", "router tv laptop: 0 42 15 0 0 20 0 0 0", "give --symmetric"},
		{"not-measured.csv", "router tv laptop: 0 42 0 31 0 20 0 12 0", "not measured, so taken as no link: router → laptop, laptop → router"},
		{"one-address.json", "127.0.0.1 B: 0 45 0 0", `127.0.0.1 ("lounge" and "attic")`},
		{"iperf3-stream.json", "A B: 0 40 0 0", ""},
		{"udp-bidir.json", "A B: 0 40 10 0", ""},
		{"udp-reverse", "A B: 0 0 30 0", "server.json:1: left out"},
		{"died.json", "A B: 0 0 40 0", "cut short, after 2 s of 10"},
		{"both-ends", "A B: 0 20 0 0", "(3)"},
		{"both-ends/server.json both-ends/client.json", "A B: 0 20 0 0", "(3)"},
		{"capped.json", "A B: 0 5 0 0", "--bitrate"},
		{"capped.json iperf3-stream.json", "A B: 0 40 0 0", "capped by --bitrate are left out"},
		{"translated", "A B: 0 40 0 0", "203.0.113.5 is 192.0.2.10"},
		{"translated/server.json translated/client.json", "A B: 0 40 0 0", ""},
		{"nan.json", "A B: 0 10 0 0", ""},
		{"udp-server.json", "A B: 0 10 0 0", ""},
	} {
		var paths []string
		for name := range strings.FieldsSeq(c.files) {
			paths = append(paths, asSaved(name))
		}
		m, notes, err := Read(paths, ReadOptions{})
		if assert.NoError(t, err, c.files) {
			assert.Equal(t, c.want, inBrief(m), c.files)
			assert.Contains(t, strings.Join(notes, "\n"), c.note, c.files)
		}
	}
}

func TestOtherOutputOfIperfIsNamed(t *testing.T) {
	for name, want := range map[string]string{
		"iperf2.txt": "iperf2's output; measure with iperf3 --json", "iperf2.csv": "iperf2's CSV (-y C)",
		"iperf3-title.txt": "run it with --json", "iperf3-timestamps.txt": "run it with --json",
	} {
		_, _, err := Read([]string{asSaved(name)}, ReadOptions{})
		assert.ErrorContains(t, err, want)
		assert.True(t, input.IsError(err), name)
	}
}

func TestOtherFormsOfTheSameKinds(t *testing.T) {
	stream, err := os.ReadFile(asSaved("iperf3-stream.json"))
	require.NoError(t, err)
	unfinished, _, _ := strings.Cut(string(stream), `{"event": "end"`)
	const ends = `{"local_host": "b", "remote_host": "a"}`
	for _, c := range []struct{ text, want, note string }{
		{unfinished + string(stream), "A B: 0 40 0 0", "links.csv:1: left out: the --json-stream test with 192.0.2.20 has no end"},
		{`{"event":"error","data":"refused"}` + "\n" + `{"event":"end","data":{}}` + string(stream), "A B: 0 40 0 0", "failed: refused"},
		{`{"start": {"connected": ` + ends + `}, "end": {"streams": [{"receiver": {"bits_per_second": 7e6}}]}}`, "b a: 0 7 0 0", "before 3.0.4"},
		{ // a 3.9 server in a UDP test of both directions
			`{"start": {"connected": [` + ends + `], "accepted_connection": {}, "test_start": {"protocol": "UDP"}},
			"intervals": [{"sum": {"seconds": 2, "bytes": 1e6, "sender": false}, "sum": {"seconds": 2, "bytes": 9e6, "sender": true}}],
			"end": {"streams": [{"udp": {"bits_per_second": 0, "sender": false}}, {"udp": {"bits_per_second": 36e6, "sender": true}}]}}`,
			"a b: 0 4 0 0", "from b to a has no rate",
		},
		{",a,b\na,,42000000\nb,31000000,", "a b: 0 42 31 0", "read as bit/s"},
		{",a,b\na,,42000\nb,31000,", "a b: 0 42000 31000 0", "look like kbit/s"},
		{",a,b\n,kbit/s,kbit/s\na,,42000\nb,31000,", "a b: 0 42 31 0", "line 2"},
		{",note,a,b\na,near,,42\nb,,31,", "a b: 0 42 31 0", `"note"`},
		{",a,b\na,0,42,near\nb,31,0", "a b: 0 42 31 0", "after the last heading"},
		{",,a,b\n,a,,42\n,b,31,", "a b: 0 42 31 0", ""},
		{"|   | a | b |\n|:--|--:|--:|\n| a |   | 42 |\n| b | 31 |  |", "a b: 0 42 31 0", ""},
		{"+--+--+--+\n|from|to|mbps|\n+--+--+--+\n|a|b|42|\n|b|a|NULL|\n+--+--+--+\n2 rows in set (0.00 sec)", "a b: 0 42 0 0", "not measured"},
		{"b,from\\to,a\n42,a,0\n0,b,31", "a b: 0 42 31 0", ""},
		{",a,b\n,-,-\na,0,42\nb,31,0", "a b: 0 42 31 0", ""},
		{"from,to,mbps\n,,-\na,b,42\nb,a,", "a b: 0 42 0 0", "not measured"},
		{"b,a,\n42,,a\n,31,b", "a b: 0 42 31 0", ""},
		{"b,a\n42,,a\n,31,b", "a b: 0 42 31 0", ""},
		{"0,0\n5,0", "0 1: 0 0 5 0", "only one triangle"},
	} {
		m, notes, err := parse(c.text)
		if assert.NoError(t, err, c.text) {
			assert.Equal(t, c.want, inBrief(m), c.text)
			assert.Contains(t, notes, c.note, c.text)
		}
	}
}

func TestOptionsOverrideWhatIsAssumed(t *testing.T) {
	m, _, err := Read([]string{asSaved("triangle.csv")}, ReadOptions{Symmetric: true})
	require.NoError(t, err)
	assert.Equal(t, "router tv laptop: 0 42 15 42 0 20 15 20 0", inBrief(m))
	m, notes, err := Read([]string{asSaved("bits.csv")}, ReadOptions{Unit: "B/s"})
	require.NoError(t, err)
	assert.Equal(t, "router tv: 0 336 248 0", inBrief(m))
	assert.Empty(t, notes)
}
