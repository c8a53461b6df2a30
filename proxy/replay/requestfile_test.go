package replay

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/internal/input"
	"homenet/internal/testenv"
)

func TestStreamingAndLoadingGiveTheSameRequests(t *testing.T) {
	catalog := write(t, "clips.csv", "clip,mbps,minutes\nA,2,1\nB,4,3\n")
	for _, file := range []struct{ text, catalog string }{
		{text: "time,device,clip\n5,tv,a\n5,pc,b\n70.5,tv,a\n"},
		{text: "time (s),clip,watched\n1700000000.1,a,0.5\n1700000060.3,b,\n1700000061,a,1\n"},
		{text: "time (ms),clip,size\n0,a,3MB\n1500,b,70000\n"},
		{text: "time,clip,mbps,minutes\n0,a,2,1\n1,b,0.5,90\n"},
		{text: "time,clip,minutes,size\n0,a,1,3MB\n1,b,2,5MB\n"},
		{text: "round,device,clip\n0,0,863\n0,1,2\n1,0,863\n"},
		{text: "round,device,clip\n0,0,863\n0,1,2\n1,0,864\n"},
		{text: "time,device,clip\n0,tv,b\n1,tv,A\n2,tv,a\n", catalog: catalog},
	} {
		c := configure(write(t, "trace", file.text), "lru", "1MB")
		c.Catalog, c.Seed = file.catalog, 7
		opened, err := newRequestFile(&c, lengthColumn)
		require.NoError(t, err)
		f := opened.(*requestFile)
		scan := func() (all []request) {
			require.NoError(t, f.scan(t.Context(), func(batch []request) error {
				all = append(all, batch...)
				return nil
			}), file.text)
			return all
		}
		streamed, notes := scan(), f.notes()
		require.Nil(t, f.loaded, file.text)
		require.NoError(t, f.load())
		assert.Equal(t, scan(), streamed, file.text)
		assert.Len(t, notes, len(f.notes()), file.text)
	}
}

func TestALateRowOutOfOrderStartsTheReplayAgain(t *testing.T) {
	// Sorted, the requests are b, a, a, ..., a, b, so a cache of one object misses three.
	text := "time,clip,size\n" + strings.Repeat("5,a,1\n", 2*batchSize) + "6,b,1\n0,b,1\n"
	r := run(t, configure(write(t, "trace", text), "lru", "1")).Results[0]
	assert.EqualValues(t, 2*batchSize+2, r.Requests)
	assert.InDelta(t, 3, float64(r.MissRatio)*float64(r.Requests), 1e-9)
}

func TestFaultyRowsNameTheirLine(t *testing.T) {
	for text, want := range map[string]string{
		"time,clip,size\n0,a,1\nsoon,a,1\n":                   ":3:",
		"time,clip,mbps\n0,a,1\n1,a,2\n":                      ":3:",
		"time,clip,size\n0,a,1\n1\n":                          ":3:",
		"time,clip,minutes\n0,a,1\n1,b,0\n":                   ":3:",
		"round,clip\n0,1\n0.5,1\n":                            ":3:",
		"time,clip\n":                                         "no requests",
		"time,clip,mbps,minutes,seek\n9,a,2,1,0\n0,a,2,1,60":  ":3: the seek",
		"time,clip,mbps,minutes,seek\n0,a,2,1,0\n1,a,2,1,end": ":3:",
	} {
		for _, policy := range []string{"lru", All} {
			if policy == "lru" && strings.Contains(text, "seek") {
				continue
			}
			_, err := Run(t.Context(), configure(write(t, "trace", text), policy, "1MB"))
			require.ErrorContains(t, err, want, text)
			assert.True(t, input.IsError(err), text)
		}
	}
}

func TestRealRequestFilesMissEachClipOnceInAFullCache(t *testing.T) {
	for name, want := range map[string]string{"youtube.parsed.061807.24.dat": "4513 of 5771", "movielens-ratings.csv": "4841 of 19999"} {
		r := run(t, configure(testenv.DataFile(t, "requests/"+name), "lru", "100%")).Results[0]
		assert.Equal(t, want, fmt.Sprintf("%.0f of %d", float64(r.MissRatio)*float64(r.Requests), r.Requests))
	}
}

func TestNoBreakSpaceDoesNotMakeAnotherClip(t *testing.T) {
	r := run(t, configure(write(t, "trace", "time,clip,size\n0,News 9,1\n1,News\u00a09,1\n"), "lru", "1")).Results[0]
	assert.InDelta(t, 0.5, float64(r.MissRatio), 1e-9)
}
