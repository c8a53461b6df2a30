package scenarios_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/results"
	"homenet/units"
)

func warningsOf(t *testing.T, settings string) string {
	t.Helper()
	return strings.Join(summarise(t, smallWith(t, settings)).Warnings, "\n")
}

// Of 60 clips, each cache holds five, so the caches settle in about 20 rounds.
func TestARunThatIsMostlyWarmUpSaysSo(t *testing.T) {
	assert.Regexp(t, `mostly warm-up.* about 20 rounds.*--rounds 200, and --warm-up 20`, warningsOf(t, "rounds=25"))
	assert.Contains(t, warningsOf(t, "rounds=25 warm-up=5"), "mostly warm-up")
	for _, sound := range []string{"rounds=200", "rounds=25 warm-up=20", "rounds=5 policy=oracle", "rounds=5 cache-ratio=0",
		"rounds=5 cache-ratio=6"} {
		assert.Empty(t, warningsOf(t, sound), sound)
	}
}

// The clips are of 0.45, 0.9, 0.9, 1.8, 1.8 and 3.6 GB, in turn.
func TestCachesTooSmallForMostClipsAreNamed(t *testing.T) {
	assert.Regexp(t, `too small.* 800 MB.* 900 MB or more.*--cache-size`, warningsOf(t, "cache-size=0.8GB"))
	assert.Empty(t, warningsOf(t, "cache-size=2GB"))
	assert.Empty(t, warningsOf(t, "cache-size=0.8GB watch=0.1 rounds=200"))
}

func TestAWeakHolderBesideAnIdleLineIsNamed(t *testing.T) {
	folder := t.TempDir()
	file := func(name, text string) string {
		require.NoError(t, os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600))
		return filepath.Join(folder, name)
	}
	for settings, named := range map[string]bool{"": true, "sources=quickest": false, "broadband=0.01": false, "link-scale=1000": false} {
		s := smallWith(t, "link-scale=1 cold=true cache-size=10GB "+settings)
		require.NoError(t, s.Set("links", file("links.csv", "from,to,mbps\n0,1,20\n1,0,0.01\n")))
		s.CatalogFile = file("clips.csv", "clip,mbps,minutes\nnews,2,30\n")
		s.RequestFile = file("requests.csv", "round,device,clip\n0,1,news\n1,0,news\n")
		assert.Equal(t, named, strings.Contains(strings.Join(summarise(t, s).Notes, " "), "--sources quickest"), settings)
	}
}

func TestEveryPolicyIsShownInTheSameRound(t *testing.T) {
	for _, settings := range []string{"rounds=300", "workload=catch-up cache-size=5GB"} {
		summary := summarise(t, smallWith(t, settings))
		var common map[string]bool
		var waited units.Seconds
		for _, policy := range summary.Policies {
			round := policy.SharedRound
			require.NotNil(t, round, settings)
			assert.Equal(t, summary.Policies[0].SharedRound.Round, round.Round, settings)
			also := map[string]bool{}
			for _, stream := range round.Streams {
				waited += stream.Startup
				if request := stream.Viewer + " " + stream.Clip; common == nil || common[request] {
					also[request] = true
				}
			}
			common = also
		}
		assert.NotEmpty(t, common, settings)
		assert.Positive(t, waited, settings)
	}
}

func TestHiddenSendersAreListedOnTheRadioOnly(t *testing.T) {
	assert.Empty(t, summarise(t, smallWith(t, "rounds=1")).Home.HiddenSenders)
	// In the UK household, devices 0 and 4 have no link either way.
	assert.Contains(t, summarise(t, smallWith(t, "rounds=1 medium=radio")).Home.HiddenSenders,
		results.HiddenPair{Senders: [2]string{"0", "4"}, Receivers: []string{"1", "2", "3", "5"}})
}
