package local

import (
	"homenet/media"
	"homenet/proxy/hong"
)

type cc struct {
	cache  Cache
	scorer *hong.Scorer
	scores []hong.Score // by clip, cached or not
}

// CC (Hong, De Vleeschauwer and Baccelli) evicts the lowest score. A request
// adds 2L to its clip's score and takes 1 from all others, where L is how many
// clips of the mean size the cache holds. Clips never requested go first; of
// those at the lowest possible score, the first to reach it.
func CC(cache Cache) Ordering {
	return &cc{cache, hong.NewScorer(hong.PaperScoring(), 0), make([]hong.Score, cache.Catalog().Len())}
}

func (o *cc) Requested(clip media.ClipID) {
	// The private space may have grown or shrunk since the last request.
	catalog := o.cache.Catalog()
	o.scorer.Resize(float64(o.cache.Capacity()) * float64(catalog.Listed()) / float64(catalog.Size()))
	var mean float64
	if o.scores[clip].New() {
		mean = o.cachedMean()
	}
	o.scorer.Request(&o.scores[clip], mean)
}

// cachedMean leaves out the clips that have no score yet: the newcomer itself,
// and those of a warm start.
func (o *cc) cachedMean() float64 {
	var sum, count int64
	for _, clip := range o.cache.Clips() {
		if score := o.scores[clip]; !score.New() {
			sum += o.scorer.Value(score)
			count++
		}
	}
	return float64(sum) / float64(max(count, 1))
}

func (*cc) Evicted(media.ClipID)              {}
func (*cc) Drifts() bool                      { return false }
func (o *cc) Score(clip media.ClipID) float64 { return o.scores[clip].Merit() }
