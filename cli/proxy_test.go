package cli

import (
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestProxyPrintsItsResultsAndItsReportIsRedrawn(t *testing.T) {
	trace, folder := filepath.Join(t.TempDir(), "trace.csv"), t.TempDir()
	require.NoError(t, os.WriteFile(trace, []byte("time,device,clip\n0,tv,a\n1,tv,b\n2,tv,a\n3,tv,b\n"), 0o600))
	status, stdout, stderr := homenet(t, "proxy", trace, "--policy", "lru", "--cache-size", "2,1", "--ignore-size", "--json", "--out", folder)
	require.Zero(t, status, stderr)
	var printed struct{ Results json.RawMessage }
	require.NoError(t, json.Unmarshal([]byte(stdout), &printed))
	assert.JSONEq(t, `[
		{"policy": "lru", "cache_size": 1, "requests": 4, "miss_ratio": 1, "byte_miss_ratio": 1, "delayed_ratio": 1, "score": null, "prefetch_ratio": null},
		{"policy": "lru", "cache_size": 2, "requests": 4, "miss_ratio": 0.5, "byte_miss_ratio": 0.5, "delayed_ratio": 0.5, "score": null, "prefetch_ratio": null}
	]`, string(printed.Results))

	drawn := map[string][]byte{}
	for _, name := range []string{"report.html", "charts/miss-ratio.svg"} {
		path := filepath.Join(folder, name)
		content, err := os.ReadFile(path)
		require.NoError(t, err)
		drawn[path] = content
		require.NoError(t, os.Remove(path))
	}
	status, _, stderr = homenet(t, "report", folder)
	require.Zero(t, status, stderr)
	for path, want := range drawn {
		got, err := os.ReadFile(path)
		require.NoError(t, err)
		assert.Equal(t, string(want), string(got))
	}
	assert.FileExists(t, filepath.Join(folder, proxyTable))
}

func TestProxySavesNothingFromACutOffTrace(t *testing.T) {
	trace, folder := filepath.Join(t.TempDir(), "trace"), filepath.Join(t.TempDir(), "out")
	require.NoError(t, os.WriteFile(trace, make([]byte, 50), 0o600))
	status, stdout, stderr := homenet(t, "proxy", trace, "--out", folder)
	assert.Equal(t, exitBadInput, status)
	assert.Contains(t, stderr, "byte offset 48")
	assert.Empty(t, stdout)
	assert.NoFileExists(t, filepath.Join(folder, "summary.json"))
}

func TestProxyOverwritesAnEvictedVideoBehindItsViewer(t *testing.T) {
	// The second viewer finds A cached, and B evicts it a minute later.
	const requests = "time,device,clip,length,size\n0,a,A,7200,1GB\n7260,b,A,7200,1GB\n7320,c,B,7200,1GB\n"
	trace := filepath.Join(t.TempDir(), "overwrite.csv")
	require.NoError(t, os.WriteFile(trace, []byte(requests), 0o600))
	for flag, want := range map[string]string{"--jobs=1": "0.6667", "--gradual-overwrite=false": "0.9972"} {
		status, stdout, stderr := homenet(t, "proxy", trace, "--policy", "lru-120", "--cache-size", "1GB", "--out", t.TempDir(), flag)
		require.Zero(t, status, stderr)
		assert.Regexp(t, `miss ratio\sis\s`+want, stdout)
	}
}

func TestProxyTableIsPolicyBySize(t *testing.T) {
	trace := filepath.Join(t.TempDir(), "trace.csv")
	require.NoError(t, os.WriteFile(trace, []byte("time,device,clip\n0,tv,a\n1,tv,b\n2,tv,a\n3,tv,b\n"), 0o600))
	status, stdout, stderr := homenet(t, "proxy", trace, "--policy", "lru,lfu", "--cache-size", "2,1", "--ignore-size", "--out", t.TempDir())
	require.Zero(t, status, stderr)
	assert.Regexp(t, `Policy +1 +2\n +lru +1.0000 +0.5000\n +lfu +1.0000 +0.5000\n`, stdout)
}
