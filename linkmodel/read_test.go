package linkmodel

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"homenet/internal/input"
	"homenet/internal/testenv"
	"homenet/units"
)

func parse(text string) (*Matrix, string, error) {
	m, notes, err := Parse("links.csv", strings.NewReader(text), ReadOptions{})
	return m, strings.Join(notes, "\n"), err
}

func saved(t *testing.T, folder, name, text string) string {
	t.Helper()
	path := filepath.Join(folder, name)
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func TestEveryFormOfTableGivesTheSameMatrix(t *testing.T) {
	named, numbered := []string{"tv", "pc", "nas"}, []string{"0", "1", "2"}
	for _, c := range []struct {
		form  string
		names []string
		text  string
	}{
		{"names on both sides", named, "from\\to,tv,pc,nas\ntv,0,1.25,0\npc,9,0,3\nnas,5,0.5,0"},
		{"columns in another order", named, ",NAS,tv,pc\ntv,-,-,1.25\npc,3,9,\nnas,x,5,0.5"},
		{"no corner", named, "tv pc nas\ntv 0 1.25 0\npc 9 0 3\nnas 5 0.5 0"},
		{"names above", named, "tv,pc,nas\n0,1.25,0\n9,0,3\n5,0.5,0"},
		{"names beside", named, "tv,0,1.25,0\npc,9,0,3\nnas,5,0.5,0"},
		{"title and decimal commas", named, "Our home, May 2024\n\n;tv;pc;nas\ntv;0;1,25;0\npc;9;0;3\nnas;5;0,5;0"},
		{"unit in the corner", named, "kbit/s,tv,pc,nas\ntv,0,1250,0\npc,9000,0,3000\nnas,5000,500,0"},
		{"no names", numbered, "0,1.25,0\n9,0,3\n5,0.5,0"},
		{"no names, blank diagonal", numbered, ",1.25,\n9,,3\n5,0.5,"},
		{"no names, with units", numbered, "-,1250 kbit/s,-\n9 Mbps,-,3\n5,0.5,-"},
		{"no names, under a title", numbered, "Link rates\n0 1.25 0\n9 0 3\n5 0.5 0"},
		{"numbers as names", numbered, ",0,1,2\n0,0,1.25,0\n1,9,0,3\n2,5,0.5,0"},
		{"numbers above", numbered, "0,1,2\n0,1.25,0\n9,0,3\n5,0.5,0"},
		{"list", named, "from,to,mbps\ntv,pc,1.25\npc,tv,9\npc,nas,3\nnas,tv,5\nnas,pc,0.5"},
		{"list in any order", named, "Rate,To,From\n1250 kbit/s,pc,tv\n9 Mbps,TV,pc\n3,nas,pc\n5,tv,nas\n.5,pc,nas\n-,nas,tv"},
		{"list of hosts", named, "src_host,dst_host,throughput_sent,throughput_received\ntv,pc,2,1.25\npc,tv,9,9\npc,nas,4,3\nnas,tv,6,5\nnas,pc,1,0.5"},
		{"list with no header", named, "tv,pc,1.25\npc,tv,9\npc,nas,3\nnas,tv,5\nnas,pc,0.5"},
		{"list with repeats", named, "from,to,mbps\ntv,pc,1\ntv,pc,1.5\npc,tv,90\npc,tv,9\npc,tv,1\npc,nas,3\nnas,tv,5\nnas,pc,0.5"},
	} {
		m, _, err := parse(c.text)
		if assert.NoError(t, err, c.form) {
			assert.Equal(t, c.names, m.Names(), c.form)
			assert.Equal(t, []units.Rate{0, 1.25e6, 0, 9e6, 0, 3e6, 5e6, 0.5e6, 0}, m.rates, c.form)
		}
	}
}

// A row of rates can look like a row of numbered names, most of all in a symmetric home.
func TestATableWithoutNamesKeepsEveryRow(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, symmetric := rapid.IntRange(2, 5).Draw(t, "devices"), rapid.Bool().Draw(t, "symmetric")
		want, text := New(make([]string, n)), ""
		for from := range n {
			var cells []string
			for to := range n {
				want.Set(from, to, units.Rate(rapid.IntRange(0, 4).Draw(t, "rate"))*units.Mbps)
				if symmetric && to < from {
					want.Set(from, to, want.Rate(to, from))
				}
				cells = append(cells, fmt.Sprint(want.Rate(from, to).Mbps()))
			}
			text += strings.Join(cells, ",") + "\n"
		}
		got, _, err := parse(text)
		require.NoError(t, err, text)
		require.Equal(t, want.rates, got.rates, text)
	})
}

func TestABadRateIsNamedWhereverItIs(t *testing.T) {
	for _, bad := range []string{"-3", "NaN", "inf", "fast", "about 12", "#DIV/0!", "1e30"} {
		for layout, line := range map[string]int{
			"0,%s,5\n9,0,3\n5,2,0": 1, "0,1,5\n%s,0,3\n5,2,0": 2, "0,1,5\n9,0,3\n%s,2,0": 3,
			",a,b\na,0,1\nb,%s,0": 3, "from,to,mbps\na,b,%s": 2, "mbps,from,to\n1,b,a\n%s,a,b": 3,
		} {
			_, _, err := parse(fmt.Sprintf(layout, bad))
			assert.ErrorContains(t, err, fmt.Sprintf("links.csv:%d: ", line), layout)
			assert.ErrorContains(t, err, `"`+bad+`"`, layout)
		}
	}
}

func TestTablesThatAreNotAMatrix(t *testing.T) {
	many := "from,to,mbps\n"
	for i := range MaxDevices {
		many += fmt.Sprintf("hub,d%d,1\n", i)
	}
	for text, want := range map[string]string{
		"0,1,2\n3,0,4":                                   "not square",
		",a,b\na,0,1\nb,2":                               "links.csv:3: the row has 1 rates",
		",a,b,c\na,0,1,1\nb,1,0,1\nd,1,1":                `the column "c" has no row`,
		",a,b\na,0,1\nb,1,0\nb,1,0":                      `links.csv:4: the device "b" appears twice`,
		"0,1,5\n1,0,9\n1,2,3":                            "a square table or a list",
		"from,to,mbps\n":                                 "there are no links",
		"from,to,metres\na,b,3":                          "needs a column of rates",
		"from,to,mbps\na,b":                              "links.csv:2: the row ends before its rate",
		"Connecting to host a, port 5201":                "run it with --json",
		"here,band,there,got\na,5,b,1\nb,5,a,2\na,2,c,3": "it needs the headings from,to,mbps",
		"Station 02:00:00:00:00:01 (on wlan0)\n\tinactive time:\t10 ms": "iw station dump",
		"Connected to 02:00:00:00:00:01\n\ttx bitrate: 144.4 MBit/s":    "measure with iperf3",
		"wlan0  IEEE 802.11\n   Bit Rate=72.2 Mb/s   Tx-Power=31 dBm":   "measure with iperf3",
		"Name : Wi-Fi\r\n    Receive rate (Mbps)    : 866.7":            "measure with iperf3",
		many:                            "links.csv:257: \"d255\" makes more than the limit of 256 devices",
		strings.Repeat("1,", 300) + "1": "limit of 256 devices",
	} {
		_, _, err := parse(text)
		assert.ErrorContains(t, err, want)
		assert.True(t, input.IsError(err), want)
	}
}

func TestALinkListedOneWayIsNoted(t *testing.T) {
	_, notes, err := parse("from,to,mbps\na,b,1")
	require.NoError(t, err)
	assert.Equal(t, "only the opposite direction is listed, so taken as no link: b → a; if the links are symmetric, give --symmetric", notes)
}

func requireReadsBack(t require.TestingT, m *Matrix) {
	var text bytes.Buffer
	require.NoError(t, m.WriteCSV(&text))
	require.NotRegexp(t, `(?m)^"?[=+@-]`, text.String())
	back, _, err := parse(text.String())
	require.NoError(t, err, text.String())
	require.Equal(t, m, back, text.String())
}

func TestAWrittenMatrixReadsBackExactly(t *testing.T) {
	requireReadsBack(t, Generate(MaxDevices, 1))
	names := rapid.SampledFrom([]string{"<script>", "=1+1", "-", "@a", "#1", "a,b", `"q"`, "a;b", "tv", "TV", "0", "1", "2", "9 Mbps",
		"from", "to", "mbps", `from\to`, "x", "NaN", "fe80::1", "10.0.0.1", "Küche", "{", `{"a`, "Connecting to host x"})
	rapid.Check(t, func(t *rapid.T) {
		m := New(rapid.SliceOfNDistinct(names, 1, 5, rapid.ID).Draw(t, "names"))
		for i := range m.rates {
			m.Set(i/m.Len(), i%m.Len(), units.Rate(rapid.OneOf(rapid.Just(0.0), rapid.Float64Range(1, 1e10)).Draw(t, "rate")))
		}
		requireReadsBack(t, m)
	})
}

func TestFreifunkAndUKFiles(t *testing.T) {
	for _, c := range []struct {
		file           string
		devices, links int
		mbps           float64
	}{{"freifunk-berlin-14.csv", 14, 36, 1412.0}, {"freifunk-berlin-34.csv", 34, 96, 4100.9}, {"uk1x.csv", 6, 25, 199}} {
		m, _, err := Read([]string{testenv.DataFile(t, "links/"+c.file)}, ReadOptions{})
		require.NoError(t, err)
		links, sum := 0, 0.0
		for _, rate := range m.rates {
			if sum += rate.Mbps(); rate > 0 {
				links++
			}
		}
		assert.Equal(t, []int{c.devices, c.links}, []int{m.Len(), links}, c.file)
		assert.InDelta(t, c.mbps, sum, 1e-9, c.file)
	}
}

func FuzzParse(f *testing.F) {
	for _, text := range []string{"0,1\n2,0", ",a,b\na,-,1 kbps\nb,2,x", "from;to;mbps\na;b;1,5", "a b\n0 1\n1 0", iperfTest("a", "b", 5e6)} {
		f.Add(text)
	}
	for _, name := range []string{"iperf3-stream.json", "udp-server.json", "udp-bidir.json", "nan.json", "remarks.csv", "units-row.csv"} {
		text, err := os.ReadFile(asSaved(name))
		require.NoError(f, err)
		f.Add(string(text))
	}
	f.Fuzz(func(t *testing.T, text string) {
		m, _, err := parse(text)
		if err != nil {
			require.True(t, input.IsError(err), err)
			return
		}
		require.Positive(t, m.Len())
		for _, rate := range m.rates {
			require.True(t, rate >= 0 && rate <= 1e6*units.Gbps, rate)
		}
	})
}
