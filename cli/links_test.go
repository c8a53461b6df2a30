package cli

import (
	"encoding/json"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/scenarios"
)

func inChainFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("chain.csv", []byte("from,to,mbps\ntv,hub,4\nhub,tv,4\nhub,pc,4\npc,hub,4\n"), 0o600))
}

func TestLinksGivesTheCapacityOfFlows(t *testing.T) {
	inChainFolder(t)
	for medium, want := range map[string]float64{"independent": 16.0 / 3, "shared": 4, "radio": 4 / 3.3} {
		status, stdout, stderr := homenet(t, "links", "chain.csv", "--medium", medium,
			"--flows", "tv>hub; PC > hub", "--shares", "1,3", "--json")
		require.Zero(t, status, stderr)
		var got map[string]float64
		require.NoError(t, json.Unmarshal([]byte(stdout), &got))
		assert.InDeltaMapValues(t, map[string]float64{"capacity_mbps": want}, got, 1e-9, medium)
		if medium == "radio" {
			assert.Contains(t, stderr, "hidden senders (tv, pc)")
		} else {
			assert.NotContains(t, stderr, "hidden")
		}
	}
	_, stdout, _ := homenet(t, "links", "chain.csv", "--medium", "radio", "--flows", "hub>tv;hub>pc", "--shares", "1,3")
	assert.Regexp(t, `(?s)fit at 4 Mbit/s.*hub > tv +1\n.*hub > pc +3\n`, stdout)
}

func TestLinksShowsWiresTheOrderAndTheCollisionCost(t *testing.T) {
	inChainFolder(t)
	require.NoError(t, os.WriteFile("home.yaml", []byte("links: chain.csv\nmedium: shared\nchannels: {wired: [[tv, hub]]}\n"), 0o600))
	for want, args := range map[string][]string{
		"Wired: tv and hub.":               {"home.yaml"},
		`"name": "wired"`:                  {"home.yaml", "--json"},
		"fit at 4 Mbit/s":                  {"home.yaml", "--flows", "tv>hub>pc"},
		"worst server first":               {"home.yaml", "--ranking", "reverse"},
		"try others with --collision-cost": {"chain.csv", "--medium", "radio"},
		"fit at 2 Mbit/s":                  {"chain.csv", "--medium", "radio", "--collision-cost", "2", "--flows", "tv>hub;pc>hub"},
	} {
		status, stdout, stderr := homenet(t, append([]string{"links"}, args...)...)
		require.Zero(t, status, stderr)
		assert.Contains(t, strings.Join(strings.Fields(stdout), " "), want)
	}
}

func TestLinksRefusesBadFlows(t *testing.T) {
	inChainFolder(t)
	for want, flags := range map[string][]string{
		`--flows: flow 1: "" is not a path`:          {"--flows", ""},
		`flow 2: the home has no device "x"`:         {"--flows", "tv>hub;x>tv"},
		`flow 1: there is no link from "tv" to "pc"`: {"--flows", "tv>pc"},
		"--shares: give one share for each flow":     {"--flows", "tv>hub", "--shares", "1,2"},
		`above 0, not "nan"`:                         {"--flows", "tv>hub", "--shares", "nan"},
		`above 0, not "0"`:                           {"--flows", "tv>hub", "--shares", "0"},
		"give --flows too":                           {"--shares", "1"},
		"only the matrix":                            {"--csv", "--json"},
	} {
		status, stdout, stderr := homenet(t, append([]string{"links", "chain.csv"}, flags...)...)
		assert.Equal(t, 2, status, want)
		assert.Empty(t, stdout)
		assert.Contains(t, stderr, want)
	}
}

func TestLinksSharesAirtimeAndNamesHiddenSenders(t *testing.T) {
	inChainFolder(t)
	for medium, toAll := range map[string]string{"independent": "4", "shared": "2", "radio": "2"} {
		_, shown, _ := homenet(t, "links", "chain.csv", "--medium", medium)
		assert.Regexp(t, `\n +1 +hub +[0-9.]+ +`+toAll+` `, shown, medium)
		assert.Regexp(t, `\n +tv and pc +hub\n`, shown, medium)
	}
	described := linksAsJSON(t, "two-storey")
	assert.EqualValues(t, "radio", described.Medium)
	assert.Equal(t, []hiddenPairJSON{
		{[2]string{"0", "5"}, []string{"1", "2", "3", "4"}}, {[2]string{"2", "3"}, []string{"0", "1", "4", "5"}},
	}, described.HiddenSenders)
}

func TestTheRadioHomesAreThoseMeasuredInNS3(t *testing.T) {
	for _, home := range []string{"two-storey", "long-house"} {
		builtin, measured := linksAsJSON(t, home), linksAsJSON(t, "../linkmodel/testdata/ns3/"+home+"-links.csv")
		require.Equal(t, measured.Devices, builtin.Devices)
		assert.InDeltaSlice(t, slices.Concat(measured.Links...), slices.Concat(builtin.Links...), 1e-9, home)
	}
}

func linksAsJSON(t *testing.T, home string) (described linksJSON) {
	status, stdout, stderr := homenet(t, "links", home, "--json")
	require.Zero(t, status, stderr)
	require.NoError(t, json.Unmarshal([]byte(stdout), &described))
	return described
}

func TestLinksPrintsRatesAsTheyWereTyped(t *testing.T) {
	for _, name := range scenarios.Names() {
		for _, scale := range []string{"1", "0.1"} {
			status, stdout, stderr := homenet(t, "links", name, "--csv", "--link-scale", scale)
			require.Zero(t, status, stderr)
			assert.NotRegexp(t, `\.\d{7}`, stdout, name)
		}
	}
	_, stdout, _ := homenet(t, "links", "two-storey", "--csv")
	assert.Contains(t, stdout, "1,22.04,0,16.62,28,16.62,5.14\n")

	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("long.csv", []byte("from,to,mbps\na,b,1.2345678901234\n"), 0o600))
	_, stdout, _ = homenet(t, "links", "long.csv", "--csv")
	assert.Contains(t, stdout, "a,0,1.2345678901234\n")
}
