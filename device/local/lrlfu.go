package local

import (
	"homenet/media"
	"homenet/proxy/satsiou"
	"homenet/units"
)

type lrlfu struct {
	history
	requests []int // by clip: RF
}

// LRLFU (Satsiou and Paterakis) evicts the lowest RF/(T−T′): a clip's requests
// since it was last evicted, over the time since the latest of them.
func LRLFU(cache Cache) Ordering {
	return &lrlfu{newHistory(cache), make([]int, cache.Catalog().Len())}
}

func (o *lrlfu) Requested(clip media.ClipID) {
	o.history.Requested(clip)
	o.requests[clip]++
}

func (o *lrlfu) Evicted(clip media.ClipID) { o.requests[clip] = 0 }
func (*lrlfu) Drifts() bool                { return true }

// Score values a clip at the next request, which is the one that needs room.
func (o *lrlfu) Score(clip media.ClipID) float64 {
	return satsiou.Value(float64(o.requests[clip]), units.Seconds(o.now+1-o.times[clip][0]))
}
