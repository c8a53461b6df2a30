package people_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/media"
	"homenet/scenarios/internal/people"
	"homenet/units"
)

func home(t *testing.T, viewers, clips int) people.Home {
	t.Helper()
	catalog, err := media.NewCatalog(people.Clips(clips, []units.Rate{5 * units.Mbps}), units.Minute, 1)
	require.NoError(t, err)
	h := people.Home{Catalog: catalog, Days: 365, Zipf: 0.73}
	for id := range viewers {
		h.Viewers = append(h.Viewers, id)
	}
	return h
}

func watch(h people.Home, seed uint64) []media.Request {
	return h.Watch(rand.New(rand.NewPCG(seed, 1))).Requests
}

func lasts(catalog *media.Catalog, r media.Request) units.Seconds {
	if r.Watch == 0 {
		return catalog.Clip(r.Clip).Length - r.Seek
	}
	return catalog.Clip(r.Clip).Length * units.Seconds(r.Watch)
}

// habits measures requests as one would a log: play by play, and minute by minute.
func habits(catalog *media.Catalog, requests []media.Request) map[string]float64 {
	type minute struct {
		clip media.ClipID
		at   int
	}
	const cacheMinutes = 128_000 * 8 / 5 / 60 // 128 GB at 5 Mbit/s
	var moves, toNext, resumes, rewatches, minutes, elsewhere, cached, alone float64
	previous, played := map[int32]media.ClipID{}, map[media.ClipID]bool{}
	seen, streams := map[minute]map[int32]units.Seconds{}, map[int]int{}
	var lru []minute
	for _, r := range requests {
		if last, found := previous[r.Device]; found && last != r.Clip && catalog.Clip(last).Name[0] == 's' {
			moves++
			if catalog.Next(last) == r.Clip {
				toNext++
			}
		}
		if r.Seek > 0 {
			resumes++
		} else if played[r.Clip] {
			rewatches++
		}
		previous[r.Device], played[r.Clip] = r.Clip, true
		for i := range int(lasts(catalog, r) / 60) {
			m := minute{r.Clip, int(r.Seek/60) + i}
			minutes++
			streams[int(r.Time/60)+i]++
			if seen[m] == nil {
				seen[m] = map[int32]units.Seconds{}
			} else if at := slices.Index(lru, m); at >= 0 {
				cached++
				lru = slices.Delete(lru, at, at+1)
			}
			lru = append(lru, m)[max(0, len(lru)+1-cacheMinutes):]
			here, there := false, false
			for device, when := range seen[m] {
				if r.Time-when <= 30*units.Day {
					here, there = here || device == r.Device, there || device != r.Device
				}
			}
			if there && !here {
				elsewhere++
			}
			seen[m][r.Device] = r.Time
		}
	}
	for _, running := range streams {
		if running == 1 {
			alone++
		}
	}
	plays := float64(len(requests))
	return map[string]float64{
		"next": toNext / moves, "resumes": resumes / plays, "rewatches": rewatches / plays,
		"elsewhere": elsewhere / minutes, "cached": cached / minutes, "alone": alone / minutes,
	}
}

// The ranges are those of nine public Netflix accounts.
func TestAYearIsLikeARealHouseholds(t *testing.T) {
	ranges := map[string][2]float64{
		"next": {0.58, 0.85}, "resumes": {0.10, 0.28}, "rewatches": {0.17, 0.61},
		"elsewhere": {0.008, 0.062}, "cached": {0.05, 0.32}, "alone": {0.94, 1},
	}
	for seed, size := range []struct{ people, clips int }{{2, 864}, {4, 2000}, {5, 600}, {6, 864}, {12, 864}} {
		h := home(t, size.people, size.clips)
		requests := watch(h, uint64(seed))
		figures := habits(h.Catalog, requests)
		t.Logf("%v: %d plays, %v", size, len(requests), figures)
		for name, limits := range ranges {
			assert.True(t, figures[name] >= limits[0] && figures[name] <= limits[1], "%v: %s is %.3f", size, name, figures[name])
		}
		evening := slices.DeleteFunc(slices.Clone(requests), func(r media.Request) bool { return int(r.Time/3600)%24 < 18 })
		assert.Greater(t, 2*len(evening), len(requests))
	}
}

func TestAPersonWatchesOneThingAtATimeAndOnlyAtHome(t *testing.T) {
	h := home(t, 3, 100)
	h.Out = map[int][]people.Absence{2: {{From: 0, To: 1e9}}}
	for day := units.Seconds(0); day < 366; day++ {
		h.Out[1] = append(h.Out[1], people.Absence{From: day*units.Day + 20*3600, To: day*units.Day + 21*3600})
	}
	busyUntil, stoppedAt := map[int32]units.Seconds{}, map[[3]int]bool{}
	for _, r := range watch(h, 1) {
		end := r.Time + lasts(h.Catalog, r)
		require.GreaterOrEqual(t, r.Time, busyUntil[r.Device])
		streamEnd := r.Time + h.Catalog.Start(r.Clip, h.Catalog.Watched(r)) - r.Seek
		for _, out := range h.Out[int(r.Device)] {
			require.True(t, streamEnd < out.From || r.Time >= out.To, "%+v overlaps %+v", r, out)
		}
		require.True(t, r.Seek == 0 || stoppedAt[[3]int{int(r.Device), int(r.Clip), int(r.Seek + 0.5)}], "%+v resumes nothing", r)
		stoppedAt[[3]int{int(r.Device), int(r.Clip), int(r.Seek + end - r.Time + 0.5)}] = true
		busyUntil[r.Device] = end
	}
	assert.Len(t, busyUntil, 2)
}

func TestALongerRunBeginsWithAShorterOne(t *testing.T) {
	h := home(t, 4, 864)
	year := watch(h, 1)
	h.Days = 30
	month := watch(h, 1)
	assert.Equal(t, year[:len(month)], month)
	assert.GreaterOrEqual(t, year[len(month)].Time, 30*units.Day)
}

func TestAnyCatalogueWillDo(t *testing.T) {
	catalog, err := media.NewCatalog([]media.Clip{
		{Name: "ring 1", Rate: 8, Length: 12, Next: "ring 2"}, {Name: "ring 2", Rate: 8, Length: 600, Next: "ring 1"},
		{Name: "last", Rate: 8, Length: 0.5, Next: "unwatched"}, {Name: "unwatched", Rate: 8, Length: 60, Invented: true},
	}, 60, 1)
	require.NoError(t, err)
	played := map[media.ClipID]bool{}
	for _, r := range watch(people.Home{Catalog: catalog, Viewers: []int{0}, Days: 30}, 1) {
		played[r.Clip] = true
	}
	assert.Equal(t, map[media.ClipID]bool{0: true, 1: true, 2: true}, played)
}
