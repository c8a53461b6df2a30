package home

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"homenet/internal/stats"
	"homenet/linkmodel"
	"homenet/results"
	"homenet/units"
)

func waited(mean results.Number) results.Service {
	return results.Service{Wait: results.Latency{Mean: mean}}
}

// saved is a saving on a wait of 100 s, so its seconds are also per cent.
func saved(seconds, half float64) saving {
	return saving{without: 100, seconds: stats.Interval{Mean: seconds, Half: half}}
}

func TestEffectCountsOnlyClearDifferences(t *testing.T) {
	for want, savings := range map[string][]saving{
		"shortens the wait by 0.4% to 80% in all 2 homes": {saved(80, 1), saved(0.4, 0.1)},
		"shortens the wait by 20% in 1 of 2 homes":        {saved(20, 1), saved(90, 95)},
		"lengthens the wait by 120% in 1 of 1 home":       {saved(-120, 1)},
		"makes no clear difference":                       {saved(30, 31), saved(-30, 31), saved(0, 0)},
		"shortens the wait by 9% in 1 of 3 homes, and lengthens it by 5% to 7% in 2 of 3 homes": {
			saved(-7, 1), saved(9, 1), saved(-5, 1),
		},
		"cannot be judged, for want of a home to try it in": nil,
	} {
		assert.Equal(t, want, effect(savings))
	}
}

func TestAnIdeaPaysIfItClearlySavesEnoughInMostHomes(t *testing.T) {
	enough, little, unclear := saved(5, 1), saved(4, 1), saved(50, 60)
	assert.True(t, pays([]saving{enough, enough, little}))
	assert.False(t, pays([]saving{enough, little}))
	assert.False(t, pays([]saving{enough, unclear, unclear}))
	assert.False(t, pays(nil))
}

// The figures here are the reverse of what the study finds.
func TestTheAnswerFollowsTheFigures(t *testing.T) {
	house := func(name string, uncached results.Number, ahead saving) *household {
		alone, with := waited(2), waited(3)
		alone.OriginBytes, with.OriginBytes = 200*units.GB, 230*units.GB
		with.Ahead = &results.Ahead{FetchedBytes: 50 * units.GB, UsedBytes: 10 * units.GB}
		return &household{name: name, measured: measured{
			served:  map[string]results.Service{noCache: waited(uncached), greedy: alone, withAhead(greedy): with},
			savings: map[string]saving{aheadIdea(greedy).name: ahead},
		}}
	}
	place := func(medium linkmodel.Medium, name string, wait results.Number, cooperation saving) *setting {
		return &setting{medium: medium, demand: demand{name: name}, measured: measured{
			served:  map[string]results.Service{greedy: waited(wait)},
			savings: map[string]saving{cooperationIdea().name: cooperation},
		}}
	}
	e := experiments{
		households: []*household{house("slow", 4.1, saved(10, 20)), house("fast", 4, saved(-50, 1))},
		settings: []*setting{
			place(linkmodel.Independent, steady, 100, saved(-30, 1)),
			place(linkmodel.Independent, catchUp, 100, saved(70, 1)),
			place(linkmodel.Radio, steady, 100, saved(40, 1)),
			place(linkmodel.Radio, steady, 2*hopelessWait, saved(-90, 1)),
		},
	}
	assert.Equal(t, "Where a household's network keeps up with its video, fetching ahead lengthens the wait by 50% in 1 of 1 home. "+
		"Where it does not, fetching ahead makes no clear difference. "+
		"When everyone watches at once and tastes are steady, "+
		"Domical's cooperation on independent links lengthens the wait by 30% in 1 of 1 home. "+
		"On one radio channel it shortens the wait by 40% in 1 of 1 home.", e.answer())
	assert.Contains(t, e.aheadFinding(), "keeps up in fast, where mean waits of 2.00 s become 3.00 s. It falls behind in slow,")
	assert.Contains(t, e.aheadFinding(), "carries 15% more bytes, and 80% of what is fetched ahead is never played")
	assert.Contains(t, e.mediumFinding(linkmodel.Independent), ": Domical vs greedy (catch-up).")
}
