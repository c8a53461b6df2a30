package replay

import (
	"bytes"
	"encoding/binary"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/internal/input"
)

func asSaved(name string) string { return filepath.Join("testdata", "as-saved", name) }

func TestTracesAsProgramsSaveThem(t *testing.T) {
	for _, c := range []struct {
		file, columns string
		requests      int64
		misses        float64
		note          string
	}{
		{"episodes.csv", "", 4, 0.75, "each episode is a clip"},
		{"episodes.csv", "season=none,episode=none", 4, 0.25, ""},
		{"size-changes.csv", "", 4, 0.5, "two sizes"},
		{"squid.log", "time=1,device=3,size=5,clip=7", 4, 0.5, ""},
		{"squid.log", "", 4, 0.5, "Squid"},
		{"zero-size.csv", "", 2, 0.5, "line 3 is left out"},
		{"blank-title.csv", "", 2, 0.5, "line 3 is left out"},
		{"ids.txt", "", 5, 0.6, ""},
		{"ids.txt", "clip=1", 5, 0.6, ""},
		{"time-heading.csv", "time=seen", 2, 0.5, ""},
		{"comment-header.csv", "", 4, 0.75, ""},
		{"wide-header.txt", "", 4, 0.75, "client ip"},
		{"umass.dat", "", 4, 0.5, ""},
		{"no-next.oracleGeneral.bin", "", 5, 0.6, ""},
		{"ruled.txt", "", 2, 0.5, ""},
		{"time-id-size.tr", "", 4, 0.75, "time,clip,size"},
	} {
		config := configure(asSaved(c.file), "lru,belady", "100GB")
		config.Columns = c.columns
		outcome := run(t, config)
		for _, r := range outcome.Results {
			assert.Equal(t, c.requests, r.Requests, c)
			assert.InDelta(t, c.misses, float64(r.MissRatio), 1e-9, c)
		}
		assert.Contains(t, strings.Join(outcome.Warnings(), "\n"), c.note, c)
	}
	assert.InDelta(t, 17.0/26, float64(run(t, configure(asSaved("comment-header.csv"), "lru", "1GB")).Results[0].ByteMissRatio), 1e-9)
}

func TestAnObjectKeepsTheSizeAtWhichItCameIn(t *testing.T) {
	// Both fit in 8,192 bytes only if a stays at 4,096. Of the 20,480 bytes asked for, the first 8,192 miss.
	r := run(t, configure(asSaved("size-changes.csv"), "lru", "8192")).Results[0]
	assert.InDelta(t, 0.5, float64(r.MissRatio), 1e-9)
	assert.InDelta(t, 0.4, float64(r.ByteMissRatio), 1e-9)
	run(t, configure(asSaved("size-changes.csv"), All, "8192"))
}

func TestBeladyWorksOutAnUnknownFuture(t *testing.T) {
	objects := zipfObjects(2000, 100)
	blank := oracleGeneral(objects)
	for at := 16; at < len(blank); at += 24 {
		binary.LittleEndian.PutUint64(blank[at:], ^uint64(1)) // −2
	}
	want := run(t, configure(write(t, "known", oracleGeneral(objects)), "belady", "40KiB"))
	assert.Equal(t, csvOf(t, want), csvOf(t, run(t, configure(write(t, "unknown", blank), "belady", "40KiB"))))

	_, err := Run(t.Context(), configure(write(t, "both", append(oracleGeneral(objects), blank...)), "belady", "40KiB"))
	assert.ErrorContains(t, err, "later ones do not")
}

func TestFilesOfOtherKindsAreNamed(t *testing.T) {
	vscsi, err := os.ReadFile(asSaved("disk.vscsi"))
	require.NoError(t, err)
	second, unknown := make([]byte, 40), make([]byte, 20)
	second[3], second[8] = 2, 9
	unknown[0], unknown[4], unknown[3] = 200, 7, 101 // records of 20 bytes
	for path, want := range map[string]string{
		asSaved("disk.vscsi"):                                                "vscsi",
		write(t, "t", vscsi[:5*32]):                                          "vscsi",
		write(t, "t", compress(t, bytes.Repeat(vscsi, 99))):                  "vscsi",
		write(t, "t", bytes.Repeat(second, 3)):                               "vscsi",
		write(t, "t", append(make([]byte, 24), bytes.Repeat(unknown, 6)...)): "not oracleGeneral's",
		asSaved("trace.lcs"):                                                 "lcs format",
		asSaved("watch-history.json"):                                        "this is JSON",
		asSaved("time-heading.csv"):                                          "--columns time=seen",
		write(t, "t", "time remote addr video size\n0 tv a 10\n"):            "the header has 5 cells and no row has more than 4",
	} {
		_, err := Run(t.Context(), configure(path, "lru", "1GB"))
		assert.ErrorContains(t, err, want)
		assert.True(t, input.IsError(err), want)
	}
}
