package site

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/internal/daemon"
	"homenet/internal/daemon/store"
	"homenet/internal/input"
	"homenet/internal/library"
	"homenet/internal/peer/mesh"
	"homenet/scenarios"
)

// sample returns a copy of a site that an earlier release wrote, in which the tv has played the one clip from the origin.
// Its keys have never been used for anything else.
func sample(t testing.TB) string {
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS("testdata/format1")))
	return dir
}

const (
	sampleSize = 2910
	sampleSum  = "dc82aa5c72129f9eeb1b377e80d9b217a11f78c0fc01ab7c908083b5f6308bae"
)

func TestASiteOfFormat1IsReported(t *testing.T) {
	found, err := Report(t.Context(), sample(t), nil)
	require.NoError(t, err)
	figures := found.Joined.Run.Metrics
	assert.Equal(t, 1, figures.Requests)
	assert.EqualValues(t, sampleSize, figures.OriginBytes)
	assert.EqualValues(t, sampleSize, figures.WirelessBytes)
	assert.Empty(t, figures.Warnings)
}

func TestADeviceOfFormat1PlaysFromItsCache(t *testing.T) {
	dir := filepath.Join(sample(t), "tv")
	r, err := readRoster(dir)
	require.NoError(t, err)
	for i := range r.Members { // the sample's ports may be another program's by now
		r.Members[i].Listen, err = freePort()
		require.NoError(t, err)
	}
	require.NoError(t, writeJSON(filepath.Join(dir, nodeFile), r))
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	require.NoError(t, Run(ctx, dir, Options{
		Note: func(note string) { assert.NotContains(t, note, "records") },
		Ready: func(_ Member, url string) error {
			defer stop()
			response, err := http.Get(url + "/clips/clip.mp4")
			require.NoError(t, err)
			video, err := io.ReadAll(response.Body)
			require.NoError(t, err)
			assert.Equal(t, sampleSum, fmt.Sprintf("%x", sha256.Sum256(video)), "%.100q", video)
			return response.Body.Close()
		},
	}))
}

func TestALaterFormatIsRefused(t *testing.T) {
	dir := filepath.Join(sample(t), "tv")
	require.NoError(t, os.WriteFile(filepath.Join(dir, nodeFile), []byte(`{"format": 2, "kind": "homenet-node", "nodes": "changed"}`), 0o600))
	_, err := readFolder(t.Context(), dir, nil)
	assert.True(t, input.IsError(err))
	assert.ErrorContains(t, err, "use a newer homenet")
}

func TestAReportNamesOnlyTheLinksThatFellShort(t *testing.T) {
	// The router's link to the tv is believed to carry 10 Mbit/s.
	for pace, want := range map[mesh.Pace][]string{
		{Bytes: 2_500_000, Time: 4}: {"While video waited for them, these links fell short of the rates that admission believed: router → tv carried 5 of 10 Mbit/s over 4 s."},
		{Bytes: 4_750_000, Time: 4}: nil,
		{Bytes: 100_000, Time: 0.5}: nil,
	} {
		dir := sample(t)
		p, err := readPlayed(filepath.Join(dir, "router"))
		require.NoError(t, err)
		p.Paces = map[string]mesh.Pace{"tv": pace}
		require.NoError(t, writeJSON(filepath.Join(dir, "router", playedFile), p))
		found, err := Report(t.Context(), dir, nil)
		require.NoError(t, err)
		assert.ElementsMatch(t, want, found.Joined.Run.Metrics.Warnings)
	}
}

func TestAReportDoesNotMixDeployments(t *testing.T) {
	dir := sample(t)
	require.NoError(t, writeJSON(filepath.Join(dir, "tv", playedFile), played{Stamp: "another"}))
	_, err := Report(t.Context(), dir, nil)
	assert.ErrorContains(t, err, "other settings or videos")
}

func TestEverySettingReachesANode(t *testing.T) {
	index := &library.Index{Clips: []library.Clip{{Name: "a.mp4", Size: 7e6, Length: 33.3}, {Name: "b.mp4", Size: 9e6, Length: 20}}}
	changes := []map[string]string{
		{}, {"medium": "radio", "collision-cost": "2", "ranking": "random", "seed": "7"}, {"broadband": "unlimited", "link-scale": "0.37"},
		{"policy": "dcoord", "dcoord-demotes": "owned", "cache-size": "10MB", "alpha": "0.3", "private": "0.1"}, {"devices": "9"},
		{"ahead": "10s", "patience": "5s", "merge": "3s", "buffer": "1s", "block-length": "60s", "derate": "0.8", "routing": "ap"},
	}
	for _, name := range []string{"uk0.5x", "mesh-home"} {
		for _, change := range changes {
			scenario, err := scenarios.Load(name)
			require.NoError(t, err)
			for key, value := range change {
				require.NoError(t, scenario.Set(key, value))
			}
			experiment, err := scenario.BuildStanding(t.Context(), store.Clips(index))
			if name == "mesh-home" && input.IsError(err) {
				continue // its devices and channels are its own
			}
			require.NoError(t, err)
			dir := t.TempDir()
			members, err := Deploy(dir, Plan{Experiment: experiment, Index: index, Note: func(string) {}})
			require.NoError(t, err)
			f, err := readFolder(t.Context(), filepath.Join(dir, members[1].Folder()), nil)
			require.NoError(t, err)
			want, err := json.Marshal(daemon.NewSettings(experiment, index))
			require.NoError(t, err)
			got, err := json.Marshal(daemon.NewSettings(f.experiment, f.index))
			require.NoError(t, err)
			assert.JSONEq(t, string(want), string(got), "%s with %v", name, change)
		}
	}
}
