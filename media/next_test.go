package media_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/media"
)

// successors lists each clip's, with "?" for an invented one.
func successors(t *testing.T, clips []media.Clip) map[string]string {
	t.Helper()
	catalog, err := media.NewCatalog(clips, 60, 1)
	require.NoError(t, err)
	next := map[string]string{}
	for id := range media.ClipID(catalog.Listed()) {
		switch follows := catalog.Next(id); {
		case follows == media.NoClip:
		case catalog.Invented(follows):
			next[clips[id].Name] = "?"
		default:
			next[clips[id].Name] = clips[follows].Name
		}
	}
	return next
}

func TestACatalogueSaysWhatComesNext(t *testing.T) {
	for _, text := range []string{
		"clip,mbps,minutes,next\none,2,30,two\ntwo,2,30,\nfilm,4,30,\n",
		"Next episode;clip;mbps;minutes\nTWO;one;2;30\n-;two;2;30\nn/a;film;4;30\n",
		"clip,mbps,minutes,series,season,episode\ntwo,2,30,a,2,1\none,2,30,a,1,9\nfilm,4,30,,,\n",
	} {
		clips, err := media.ReadClips(saved(t, text), media.ReadOptions{})
		require.NoError(t, err)
		assert.Equal(t, map[string]string{"one": "two"}, successors(t, clips), text)
	}
	for text, want := range map[string]string{
		"clip,mbps,minutes,next\none,2,30,\ntwo,2,30,tree\n":                `:3: next: "tree" is not a clip`,
		"clip,mbps,minutes,invented\na,2,30,\nb,2,30,yes\nc,2,30,\n":        ":4: the invented clips must come after",
		"clip,mbps,minutes,next,invented\none,2,30,,\ntwo,2,30,,sometime\n": ":3: invented:",
	} {
		_, err := media.ReadClips(saved(t, text), media.ReadOptions{})
		assert.ErrorContains(t, err, want)
	}
}

func TestALogsSuccessorsGoByNumberAndNotByWhatWasWatchedNext(t *testing.T) {
	for text, want := range map[string]map[string]string{
		"time,device,show,season,episode\n0,tv,a,1,1\n10,tv,a,1,4\n20,tv,a,1,2\n30,tv,film,,\n": {
			"a S1 E1": "a S1 E2", "a S1 E2": "?", "a S1 E4": "?",
		},
		"time,device,itemid,show,season,episode\n0,tv,x,a,1,2\n10,tv,y,a,1,1\n": {"y": "x", "x": "?"},
		"time,device,title,episode\n0,tv,a,2\n10,tv,a,1\n":                      {"a E1": "a E2", "a E2": "?"},
		"time,device,title\n0,tv,a: Season 1: b (Episode 2)\n10,tv,a: Season 1: c (Episode 1)\n": {
			"a: Season 1: c (Episode 1)": "a: Season 1: b (Episode 2)", "a: Season 1: b (Episode 2)": "?",
		},
	} {
		path := saved(t, text)
		plain, err := media.ReadRequests(path, media.TraceOptions{Devices: []string{"tv"}})
		require.NoError(t, err)
		trace, err := media.ReadRequests(path, media.TraceOptions{Devices: []string{"tv"}, Successors: true})
		require.NoError(t, err)
		assert.Equal(t, want, successors(t, trace.Clips), text)
		assert.Equal(t, plain.Workload, trace.Workload, "the real clips keep their ids")

		without, err := media.NewCatalog(plain.Clips, 60, 1)
		require.NoError(t, err)
		with, err := media.NewCatalog(trace.Clips, 60, 1)
		require.NoError(t, err)
		assert.Equal(t, without.Size(), with.Size())
		assert.Equal(t, without.Len(), with.Listed())

		var file strings.Builder
		require.NoError(t, media.WriteClips(&file, trace.Clips))
		again, err := media.ReadClips(saved(t, file.String()), media.ReadOptions{})
		require.NoError(t, err)
		assert.Equal(t, trace.Clips, again)

		_, err = media.ReadRequests(saved(t, "time,device,clip\n0,tv,unwatched episode 1\n"), media.TraceOptions{Clips: again})
		assert.ErrorContains(t, err, "not in the catalogue")
	}
}
